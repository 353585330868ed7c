import type { PackError } from "../../core/errors.js";
import { cannotDump, typeName } from "../../core/failures.js";
import { isA, tagOf } from "../../core/realm.js";
import { symbolProperties } from "../../values/symbol.js";
import { hasPrivateFields } from "./private-state.js";

/** Whether this is, or inherits from, a built-in whose content is not in its properties. */
export function hidesState(object: object): boolean {
  const typedArray = Object.getPrototypeOf(Uint8Array);
  return (
    ArrayBuffer.isView(object) ||
    [Array, Map, Set, Date, RegExp, Error, URL, ArrayBuffer, typedArray, String, Number, Boolean].some(
      (BuiltIn) => object === BuiltIn.prototype || isA(object, BuiltIn),
    )
  );
}

/** Why an instance would not come back from its properties, to follow its name in a message. Undefined if it would. */
export function whyOpaque(instance: object): string | undefined {
  if (hidesState(instance) || tagOf(instance) !== "Object") return ", whose state is not in its properties";
  return whyInvisible(instance);
}

/** As `whyOpaque`, for a format that has already dealt with the built-in that the instance extends. */
function whyInvisible(instance: object): string | undefined {
  const prototype = Object.getPrototypeOf(instance);
  const hook = ["marshalDump", "_dump", "asPack"].find((name) => typeof prototype[name] === "function");
  if (hook !== undefined && Object.values(instance).every((value) => value === undefined)) {
    return `, which has no properties and shows its state only to ${hook}`;
  }
  return hasPrivateFields(prototype) ? ", which has private fields" : undefined;
}

/** The hooks that work for any class, the user's own or not. `list` is where the format takes its classes. */
export function conversionAdvice(instance: object, list = "classes"): string {
  return `; add the hooks { type: ${typeName(instance)}, pack, unpack } to ${list}`;
}

/** The refusal of an instance that is unlisted or opaque. It advises listing the class only where that is enough. */
export function cannotDumpInstance(format: string, instance: object, list = "classes"): PackError {
  const reason = whyOpaque(instance);
  return cannotDump(
    format,
    instance,
    reason ? reason + conversionAdvice(instance, list) : `; add its class to ${list}`,
  );
}

/** Refuses a listed instance that would be written without its private fields, or what only another format's hook shows. */
export function checkVisibleState(format: string, instance: object, list = "classes"): void {
  const reason = whyInvisible(instance);
  if (reason) throw cannotDump(format, instance, `${reason}${conversionAdvice(instance, list)}, in place of its class`);
}

/** Refuses fields with symbols for names, where a format would drop them or read them back as strings. */
export function checkFieldNames(format: string, fields: object): void {
  if (symbolProperties(fields).length > 0) throw cannotDump(format, fields, " with its symbol properties");
}
