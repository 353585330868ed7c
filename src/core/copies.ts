/** One object of this name for every installed copy of the package. Its members start out unset, and their layout only grows. */
export function sharedByCopies<Shared extends object>(name: string): Partial<Shared> {
  const key = Symbol.for(`packrail.${name}`);
  const shared = Reflect.get(globalThis, key) ?? {};
  Reflect.defineProperty(globalThis, key, { value: shared });
  return shared;
}
