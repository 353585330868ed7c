import { within } from "../../core/failures.js";
import { keyStep } from "../shared/hash-mapping.js";
import type { Reader } from "./reader.js";

/** Reads a map into an object's own properties. No setter runs, and `__proto__` is a name like any other. */
export function readProperties<Target extends object>(reader: Reader, target: Target, enumerable = true): Target {
  const size = reader.mapHeader();
  for (let i = 0; i < size; i++) {
    const key = reader.value();
    if (typeof key !== "string" && typeof key !== "symbol") throw reader.malformed("a property's name");
    try {
      const value = reader.value();
      if (enumerable && !(key in target)) (target as Record<PropertyKey, unknown>)[key] = value;
      else Object.defineProperty(target, key, { value, enumerable, writable: true, configurable: true });
    } catch (error) {
      throw within(error, keyStep(key, i));
    }
  }
  return target;
}
