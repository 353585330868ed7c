import { equalBytes } from "../core/bytes.js";
import { type Fields, isHash, isPlainObject, StringHash } from "./hash.js";
import { symbolProperties } from "./symbol.js";
import { Time } from "./time.js";
import { traitsOf } from "./traits.js";

/**
 * Whether two values are the same data: same types, same content, cycles allowed. The order of an object's properties
 * does not count, nor do undefined ones; a plain `Date` equals the UTC `Time` of its instant. An instance that shows
 * nothing, neither properties nor `asPack`, equals only itself.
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

function kindOf(value: object): unknown {
  if (Array.isArray(value)) return Array.prototype;
  if (isPlainObject(value) || value instanceof StringHash) return Object.prototype;
  if (value instanceof Uint8Array) return Uint8Array.prototype;
  const prototype = Object.getPrototypeOf(value);
  return prototype === Date.prototype ? Time.prototype : prototype;
}

function bytesOf(value: ArrayBuffer | ArrayBufferView): Uint8Array {
  return ArrayBuffer.isView(value)
    ? new Uint8Array(value.buffer, value.byteOffset, value.byteLength)
    : new Uint8Array(value);
}

/** Everything that makes up a value whose state is not its properties. */
function contentOf(value: object): readonly unknown[] | undefined {
  if (Array.isArray(value)) return value;
  if (value instanceof Map || value instanceof Set) return [...value];
  if (value instanceof Time)
    return [value.getTime(), value.nanoseconds % 1e6, value.utcOffset, (value as unknown as Fields).zone];
  if (value instanceof Date) return [value.getTime(), 0, 0, undefined];
  if (value instanceof RegExp || value instanceof URL) return [String(value)];
  return value instanceof Error ? [value.name, value.message, { ...value }] : undefined;
}

/** An array's properties that are not items. Those come last. */
function namedItems(array: unknown[]): [string, unknown][] {
  const keys = Object.keys(array);
  return keys
    .slice(keys.findLastIndex((key) => /^\d+$/.test(key)) + 1)
    .map((key) => [key, (array as unknown as Fields)[key]]);
}

function definedKeys(value: object): (string | symbol)[] {
  return [...Object.keys(value).filter((key) => (value as Fields)[key] !== undefined), ...symbolProperties(value)];
}

/** Compares what it can at once, and leaves the pairs of children on `pending`. */
function compareContent(a: object, b: object, pending: unknown[]): boolean {
  if (ArrayBuffer.isView(a) || a instanceof ArrayBuffer) return equalBytes(bytesOf(a), bytesOf(b as typeof a));
  const items = contentOf(a);
  if (items) {
    const others = contentOf(b);
    if (items.length !== others?.length) return false;
    for (let i = 0; i < items.length; i++) pending.push(items[i], others[i]);
    const named = Array.isArray(a) ? [a, b as unknown[]].map(namedItems) : [];
    if (named.some((entries) => entries.length > 0)) pending.push(...named);
    return true;
  }
  const keys = definedKeys(a) as string[];
  // Private fields show only in what the class packs.
  const { asPack } = Object.getPrototypeOf(a) ?? {};
  if (typeof asPack === "function") pending.push(asPack.call(a), asPack.call(b));
  else if (!isHash(a) && Object.keys(a).length === 0) return false;
  for (const key of keys) {
    if (!Object.hasOwn(b, key)) return false;
    pending.push((a as Fields)[key], (b as Fields)[key]);
  }
  return keys.length === definedKeys(b).length;
}
