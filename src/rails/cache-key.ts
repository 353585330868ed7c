import { encodeUtf8 } from "#platform";
import { typeName } from "../core/failures.js";
import { isHash } from "../values/hash.js";

type Scalar = string | number | bigint | boolean | symbol | null;

/** An object that names itself, as an Active Record model does. */
export interface Cacheable {
  cacheKey(): string;
  cacheVersion?(): string | number | null;
}

export type CacheKey = Scalar | Cacheable | readonly CacheKey[] | Readonly<Record<string, Scalar>>;

const isCacheable = (key: unknown): key is Cacheable => typeof (key as Cacheable | null)?.cacheKey === "function";

function scalarText(part: unknown): string {
  if (part === null) return "";
  if (typeof part === "symbol") return part.description ?? "";
  // Undefined is nearly always a bug, and would let different callers share one key.
  if (["string", "number", "bigint", "boolean"].includes(typeof part)) return String(part);
  throw new TypeError(`A cache key cannot hold this ${typeName(part)}`);
}

/** Ruby orders strings by their UTF-8 bytes. */
function compareBytes(left: string, right: string): number {
  const [a, b] = [encodeUtf8(left), encodeUtf8(right)];
  const at = a.findIndex((byte, i) => byte !== b[i]);
  return at < 0 ? a.length - b.length : a[at] - (b[at] ?? -1);
}

function expand(key: unknown): string {
  if (isCacheable(key)) return scalarText(key.cacheKey());
  if (Array.isArray(key)) return Array.from(key, expand).join("/");
  if (!isHash(key)) return scalarText(key);
  const pairs = Object.entries(key).map(([name, value]) => `${name}=${scalarText(value)}`);
  return pairs.sort(compareBytes).join("/");
}

/** A key as Rails spells it, before a store escapes or shortens it. */
export function keyText(key: CacheKey, namespace: string | null | undefined): string {
  const name = expand(key);
  const text = namespace === null || namespace === undefined ? name : `${namespace}:${name}`;
  if (name === "" || !text.isWellFormed()) throw new TypeError("A cache key must be well-formed text, and not empty");
  return text;
}

/** As in Rails, a nested list or pair with no version still leaves its slash. */
function expandVersion(key: unknown): string | null {
  if (isCacheable(key)) return scalarText(key.cacheVersion?.() ?? null) || null;
  if (!Array.isArray(key)) return isHash(key) ? expandVersion(Object.entries(key)) : null;
  return key
    .map(expandVersion)
    .filter((version) => version !== null)
    .join("/");
}

/** The version that a key's objects give it, if any does. */
export function keyVersion(key: CacheKey): string | null {
  const version = expandVersion(key);
  return version !== null && /[^/]/.test(version) ? version : null;
}
