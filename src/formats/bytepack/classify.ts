import { viewBytes } from "../../core/bytes/arrays.js";
import { isA, isExactly, localPrototype } from "../../core/realm.js";
import { Float } from "../../values/float.js";
import { type Fields, IndifferentHash, isHash } from "../../values/hash.js";
import { isInteger } from "../../values/integer.js";
import { ARRAY, DECIMAL, FLOAT, HASH, NULL, SINGLE_TYPE_ARRAY, STRING, SYMBOL, TIMESTAMP, VARBINARY } from "./codes.js";
import { integerCode, layoutOf } from "./integers.js";
import type { Settings } from "./options.js";
import { isDecimal, isTimestamp } from "./scalars.js";

/** A hash that comes back as one, which an `IndifferentHash` or a subclass of `Map` would not. */
export function isBareHash(value: unknown): value is Fields | Map<unknown, unknown> {
  if (isHash(value)) return !(value instanceof IndifferentHash);
  return isA(value, Map) && isExactly(value, Map);
}

/** What a custom type is found by. Only an object of another realm needs the slower look. */
export function prototypeOf(value: NonNullable<unknown>): object | null {
  return typeof value !== "object" || value instanceof Object ? Object.getPrototypeOf(value) : localPrototype(value);
}

/** The code to write a value with, or undefined if there is none. Every array is an `ARRAY` until `elementCode` looks. */
export function codeOf(value: unknown, { codeByPrototype }: Settings): number | undefined {
  if (value === null || value === undefined) return NULL;
  const custom = codeByPrototype.size > 0 ? codeByPrototype.get(prototypeOf(value) as object) : undefined;
  if (custom !== undefined) return custom;
  if (typeof value === "string") return STRING;
  if (isInteger(value)) return integerCode(value);
  if (typeof value === "number") return FLOAT;
  if (typeof value === "symbol") return SYMBOL;
  if (Array.isArray(value)) return isExactly(value, Array) ? ARRAY : undefined;
  if (isBareHash(value)) return HASH;
  if (value instanceof Float) return FLOAT;
  if (isDecimal(value)) return DECIMAL;
  if (isTimestamp(value)) return TIMESTAMP;
  return viewBytes(value) ? VARBINARY : undefined;
}

/** The one code that holds every item, or undefined if they are of several types. */
function sharedCode(items: readonly unknown[], settings: Settings): number | undefined {
  // A sparse array can be this long at no cost. The writer refuses it.
  if (items.length > settings.limits.maxBytes) return undefined;
  let shared = codeOf(items[0], settings);
  for (let i = 1; i < items.length && shared !== undefined; i++) {
    const code = codeOf(items[i], settings);
    if (code === shared) continue;
    // The integers' codes rise with their width.
    shared = code !== undefined && layoutOf(code) && layoutOf(shared) ? Math.max(code, shared) : undefined;
  }
  return shared;
}

/** The element type of these items as a single-type array, or undefined if they need a mixed one. */
export function elementCode(items: readonly unknown[], settings: Settings): number | undefined {
  const code = sharedCode(items, settings);
  if (code !== ARRAY) return code;
  // The gem asks the first inner array alone, and then forces the others into its form.
  // A repeated one is asked once: the writer's limits cannot see this loop.
  for (const inner of new Set(items)) if (sharedCode(inner as unknown[], settings) === undefined) return ARRAY;
  return SINGLE_TYPE_ARRAY;
}

/** `elementCode` for items that must have a single type: nulls take their neighbours' type, and integers may be floats. */
export function forcedElementCode(items: readonly unknown[], settings: Settings): number | undefined {
  const present = items.filter((item) => item !== null && item !== undefined);
  const numeric = (item: unknown): boolean => typeof item === "number" || item instanceof Float;
  return elementCode(present, settings) ?? (present.every(numeric) ? FLOAT : undefined);
}
