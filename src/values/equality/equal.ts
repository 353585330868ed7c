// This folder decides whether two values are the same data.

import { equalBytes } from "../../core/bytes/arrays.js";
import { isA, isBox, localPrototype, RealDate, twinOf } from "../../core/realm.js";
import { type Fields, isHash, isPlainObject, StringHash } from "../hash.js";
import { traitsOf } from "../ruby-traits.js";
import { symbolProperties } from "../symbol.js";
import { Time } from "../time.js";
import { errorFields } from "./error-fields.js";
import { DURATION_FIELDS, temporalName } from "./temporal.js";

/**
 * Whether two values are the same data: same types, same content, cycles allowed. The order of an object's properties
 * does not count, nor do undefined ones; a plain `Date` equals the UTC `Time` of its instant. An instance that shows
 * nothing, neither properties nor `asPack` nor `toJSON`, equals only itself. Which objects are shared does not count.
 */
export function equal(left: unknown, right: unknown): boolean {
  const seen = new Map<object, Set<object>>();
  // A stack of pairs, since a chain of links can be longer than the call stack is deep.
  const pending: unknown[] = [left, right];
  while (pending.length > 0) {
    const b = pending.pop();
    const a = pending.pop();
    if (Object.is(a, b)) continue;
    if (typeof a !== "object" || typeof b !== "object" || a === null || b === null) return false;
    const partners = seen.get(a) ?? new Set();
    if (partners.has(b)) continue;
    seen.set(a, partners.add(b));
    if (kindOf(a) !== kindOf(b) || !compareContent(a, b, pending)) return false;
    pending.push(traitsOf(a), traitsOf(b));
  }
  return true;
}

/** Also one of another installed copy, whose coder a sweep may be given. */
function isTime(value: object): value is Time {
  return Object.hasOwn(value, "extraNanoseconds") && isA(value, Date);
}

function kindOf(value: object): unknown {
  if (Array.isArray(value)) return Array.prototype;
  const prototype = localPrototype(value);
  if (prototype === null) return null;
  if (isPlainObject(value) || value instanceof StringHash) return Object.prototype;
  // Node's own errors have a prototype of their own, but name the built-in as their constructor.
  if (isA(value, Error)) return twinOf(prototype.constructor?.prototype ?? prototype, value);
  const isBareTime = isTime(value) && Object.getPrototypeOf(prototype) === RealDate.prototype;
  return isBareTime || prototype === RealDate.prototype ? Time.prototype : prototype;
}

function bytesOf(value: ArrayBuffer | ArrayBufferView): Uint8Array {
  return ArrayBuffer.isView(value)
    ? new Uint8Array(value.buffer, value.byteOffset, value.byteLength)
    : new Uint8Array(value);
}

/** Everything that makes up a value whose state is not its properties. */
function contentOf(value: object): readonly unknown[] | undefined {
  if (isHash(value)) return undefined;
  if (isA(value, Map) || isA(value, Set)) return [...value];
  if (isTime(value))
    return [value.getTime(), value.nanoseconds % 1e6, value.utcOffset, (value as unknown as Fields).zone];
  if (isA(value, Date)) return [value.getTime(), 0, 0, undefined];
  if ([RegExp, URL, URLSearchParams].some((type) => isA<object>(value, type))) return [String(value)];
  if (isBox(value)) return [value.valueOf(), { ...value }];
  if (isA(value, Error)) return [errorFields(value), { ...value }];
  const temporal = temporalName(value);
  if (temporal === "Duration") return DURATION_FIELDS.map((field) => (value as Fields)[field]);
  return temporal ? [String(value)] : undefined;
}

/** By keys, since an array can have holes and named properties, and its length can be vast. */
function compareArrays(a: unknown[], b: unknown[], pending: unknown[]): boolean {
  const keys = Object.keys(a) as unknown as number[];
  if (a.length !== b.length || keys.length !== Object.keys(b).length) return false;
  for (const key of keys) {
    if (!Object.hasOwn(b, key)) return false;
    pending.push(a[key], b[key]);
  }
  return true;
}

function definedKeys(value: object): (string | symbol)[] {
  return [...Object.keys(value).filter((key) => (value as Fields)[key] !== undefined), ...symbolProperties(value)];
}

/** Compares what it can at once, and leaves the pairs of children on `pending`. */
function compareContent(a: object, b: object, pending: unknown[]): boolean {
  if (ArrayBuffer.isView(a) || isA(a, ArrayBuffer)) return equalBytes(bytesOf(a), bytesOf(b as typeof a));
  if (Array.isArray(a)) return compareArrays(a, b as unknown[], pending);
  const items = contentOf(a);
  if (items) {
    const others = contentOf(b);
    if (items.length !== others?.length) return false;
    for (let i = 0; i < items.length; i++) pending.push(items[i], others[i]);
    return true;
  }
  const keys = definedKeys(a) as string[];
  // Private fields show only in what the class packs.
  const { asPack, toJSON } = Object.getPrototypeOf(a) ?? {};
  if (typeof asPack === "function") pending.push(asPack.call(a), asPack.call(b));
  else if (!isHash(a) && Object.keys(a).length === 0) {
    if (typeof toJSON !== "function") return false;
    pending.push(toJSON.call(a), toJSON.call(b));
  }
  for (const key of keys) {
    if (!Object.hasOwn(b, key)) return false;
    pending.push((a as Fields)[key], (b as Fields)[key]);
  }
  return keys.length === definedKeys(b).length;
}
