/** The hook that Node's `console.log` calls. Other runtimes ignore it. */
export const INSPECT: unique symbol = Symbol.for("nodejs.util.inspect.custom");
