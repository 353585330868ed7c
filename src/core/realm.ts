// Tells built-in types apart in any realm. A test runner's sandbox, a `vm` context and a frame each have their own
// `Date`, `Map` and so on, which `instanceof` does not know. For plain objects, `isPlainObject` does the same.

interface BuiltIn<Instance = object> {
  readonly name: string;
  readonly prototype: Instance;
}

const NAMES =
  /^(Object|Array|Map|Set|Date|RegExp|String|Number|Boolean|BigInt|Symbol|ArrayBuffer|DataView|URL|URLSearchParams|DOMException|(Big)?(Int|Uint|Float)\d+(Clamped)?Array|(Aggregate|Eval|Range|Reference|Suppressed|Syntax|Type|URI)?Error)$/;

/** The engine's own `Date`. A test runner's fake clock puts a subclass in its place, before or after this module loads. */
export const RealDate: DateConstructor = /* @__PURE__ */ (() => {
  let type = Date;
  while (Object.getPrototypeOf(type.prototype) !== Object.prototype && Object.getPrototypeOf(type).prototype)
    type = Object.getPrototypeOf(type);
  return type;
})();

/** The same type, unless it is a fake clock's `Date`. */
export function unfaked<Type>(type: Type): Type {
  return type === Date ? (RealDate as Type) : type;
}

/** Its dates may outlive the fake clock, which marks its class. */
function isFakeDate(prototype: object): boolean {
  const isMarked = Object.hasOwn(prototype, "constructor") && "isFake" in Object(prototype.constructor);
  return prototype === Date.prototype || (isMarked && Object.getPrototypeOf(prototype) === RealDate.prototype);
}

/** `Date` for a date and `Object` for an instance of an ordinary class, in any realm. */
export function tagOf(value: unknown): string {
  return Object.prototype.toString.call(value).slice(8, -1);
}

function nameOf(prototype: object): unknown {
  return Object.hasOwn(prototype, "constructor") ? prototype.constructor?.name : undefined;
}

/** A user's class that is only named like a built-in has other ancestors. */
function haveSameAncestry(left: object | null, right: object | null): boolean {
  if (left === null || right === null) return left === right;
  return nameOf(left) === nameOf(right) && haveSameAncestry(Object.getPrototypeOf(left), Object.getPrototypeOf(right));
}

/** This realm's twin of a built-in prototype in the value's chain. Any other prototype is its own twin. */
export function twinOf(prototype: object, value: unknown): object {
  if (isFakeDate(prototype)) return RealDate.prototype;
  const name = nameOf(prototype);
  if (typeof name !== "string" || !NAMES.test(name)) return prototype;
  const local = unfaked((globalThis as unknown as Record<string, BuiltIn | undefined>)[name])?.prototype;
  if (!local || local === prototype || !haveSameAncestry(prototype, local)) return prototype;
  const tag = name.endsWith("Error") ? "Error" : name;
  return name === "Object" || tagOf(value) === tag ? local : prototype;
}

/** `Object.getPrototypeOf`, except that another realm's built-in has the prototype that it would have here. */
export function localPrototype(value: NonNullable<unknown>): object | null {
  const prototype = Object.getPrototypeOf(value);
  return prototype && twinOf(prototype, value);
}

/** Whether the value is of this built-in itself, in any realm. A subclass would come back as its parent. */
export function isExactly(value: object, type: BuiltIn): boolean {
  return Object.getPrototypeOf(value) === type.prototype || localPrototype(value) === unfaked(type).prototype;
}

/** `instanceof` for a built-in of any realm: subclasses count. */
export function isA<Instance extends object>(value: unknown, given: BuiltIn<Instance>): value is Instance {
  if (typeof value !== "object" || value === null) return false;
  const type = unfaked(given);
  if (Object.prototype.isPrototypeOf.call(type.prototype, value)) return true;
  // The tag rules out nearly every value at once.
  if (tagOf(value) !== (type.name.endsWith("Error") ? "Error" : type.name)) return false;
  for (let prototype = Object.getPrototypeOf(value); prototype; prototype = Object.getPrototypeOf(prototype)) {
    if (twinOf(prototype, value) === type.prototype) return true;
  }
  return false;
}

/** A primitive in its box, such as `new Number(1)`. */
export function isBox(value: unknown): value is { valueOf(): boolean | number | string | bigint } {
  return [Boolean, Number, String, BigInt].some((type) => isA<object>(value, type));
}
