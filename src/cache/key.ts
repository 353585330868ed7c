import { encodeUtf8 } from "#platform";
import { isHash } from "../values/hash.js";
import { pairValueText, scalarText } from "./key-spelling.js";

type Scalar = string | number | bigint | boolean | symbol | null;
type PairValue = Scalar | readonly PairValue[];

/** An object that names itself, as an Active Record model does. */
export interface Cacheable {
  cacheKey(): string;
  cacheVersion?(): string | number | null;
}

export type CacheKey = Scalar | Cacheable | readonly CacheKey[] | Readonly<Record<string, PairValue>>;

const isCacheable = (key: unknown): key is Cacheable => typeof (key as Cacheable | null)?.cacheKey === "function";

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
  const pairs = Object.entries(key).map(([name, value]) => `${name}=${pairValueText(value)}`);
  return pairs.sort(compareBytes).join("/");
}

/** A key as Rails spells it, before it gets a namespace and a store escapes or shortens it. */
export function keyText(key: CacheKey): string {
  const text = typeof key === "string" ? key : expand(key);
  if (text === "" || !text.isWellFormed()) throw new TypeError("A cache key must be well-formed text, and not empty");
  return text;
}

/** The version that a key's objects give it. As in Rails, a list always has one, which may be empty or only slashes. */
export function keyVersion(key: unknown): string | null {
  if (typeof key !== "object") return null;
  // Ruby takes nil for an empty list.
  if (key === null) return "";
  if (isCacheable(key)) return scalarText(key.cacheVersion?.() ?? null) || null;
  if (!Array.isArray(key)) return isHash(key) ? keyVersion(Object.entries(key)) : null;
  return key
    .map(keyVersion)
    .filter((version) => version !== null)
    .join("/");
}
