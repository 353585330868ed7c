import { cannotDump } from "../core/failures.js";
import { isPlainObject } from "./hash.js";
import { symbolProperties } from "./symbol.js";

/** Whether the value is of this built-in itself, in any realm. A subclass would come back as its parent. */
export function isExactly(value: object, BuiltIn: { readonly name: string; readonly prototype: object }): boolean {
  const prototype = Object.getPrototypeOf(value);
  if (prototype === BuiltIn.prototype) return true;
  const { name } = BuiltIn;
  return (
    isPlainObject(prototype) &&
    prototype.constructor?.name === name &&
    Object.prototype.toString.call(value) === `[object ${name}]`
  );
}

/** Whether this is, or inherits from, a built-in whose content is not in its properties. */
export function hidesState(object: object): boolean {
  const typedArray = Object.getPrototypeOf(Uint8Array);
  return [Array, Map, Set, Date, RegExp, Error, URL, ArrayBuffer, typedArray, String, Number, Boolean].some(
    (BuiltIn) => object === BuiltIn.prototype || object instanceof BuiltIn,
  );
}

/** Refuses an instance that shows its state only to another format's hook, and would be written empty. */
export function checkVisibleState(format: string, instance: object): void {
  const prototype = Object.getPrototypeOf(instance);
  const hook = ["marshalDump", "_dump", "asPack"].find((name) => typeof prototype[name] === "function");
  if (hook === undefined || Object.values(instance).some((value) => value !== undefined)) return;
  throw cannotDump(format, instance, `, which has no properties and shows its state only to ${hook}`);
}

/** Refuses fields with symbols for names, where a format would drop them or read them back as strings. */
export function checkFieldNames(format: string, fields: object): void {
  if (symbolProperties(fields).length > 0) throw cannotDump(format, fields, " with its symbol properties");
}
