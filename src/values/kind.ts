/** The key of a bulky value class's name. A codec recognizes the class by it, so only those who list it bundle it. */
export const KIND: unique symbol = Symbol("kind");

/** The class itself, not a subclass. */
export function findKind<Class>(types: readonly object[], kind: string): Class | undefined {
  return types.find((type) => Object.hasOwn(type, KIND) && (type as { [KIND]: string })[KIND] === kind) as
    | Class
    | undefined;
}
