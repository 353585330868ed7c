// V8 turns an object into a slow hash table when a loop assigns it more than about 16 names, unless an object with those
// names in that order already exists. `defineProperty` may go on to 128 names, so one example made that way serves all.

const NARROW_SIZE = 16;
const MAX_FAST_SIZE = 128;

/**
 * While the result is kept, objects that start as `{}` and are assigned these names in order stay fast to fill and to
 * read. It is undefined where there is no need, or no gain. It costs as much as several loads, so call it once a shape.
 */
export function wideExample(names: readonly string[]): object | undefined {
  if (names.length <= NARROW_SIZE || names.length > MAX_FAST_SIZE) return undefined;
  const example = {};
  for (const name of names)
    Object.defineProperty(example, name, { value: null, writable: true, enumerable: true, configurable: true });
  return example;
}
