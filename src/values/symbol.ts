import { PackError } from "../core/errors.js";
import { INSPECT } from "./inspect.js";

/** The name of a Ruby symbol. Only a registered symbol can come back as itself. */
export function symbolName(symbol: symbol): string {
  const name = Symbol.keyFor(symbol);
  if (name !== undefined) return name;
  throw new PackError("Only symbols made with Symbol.for can be stored", { code: "UNSUPPORTED_TYPE" });
}

/** A hook for `util.inspect` says how to print an object, and is not part of its data. */
export function isInspectHook(object: object, key: PropertyKey): boolean {
  return key === INSPECT && typeof (object as Record<symbol, unknown>)[key] === "function";
}

const NONE: readonly symbol[] = [];

/** An object's enumerable `Symbol.for` properties that have a value, which dump as symbol keys. */
export function symbolProperties(object: object): readonly symbol[] {
  const symbols = Object.getOwnPropertySymbols(object);
  if (symbols.length === 0) return NONE;
  return symbols.filter(
    (symbol) =>
      Symbol.keyFor(symbol) !== undefined &&
      Object.prototype.propertyIsEnumerable.call(object, symbol) &&
      (object as Record<symbol, unknown>)[symbol] !== undefined &&
      !isInspectHook(object, symbol),
  );
}
