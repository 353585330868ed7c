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

export const isCacheable = (key: unknown): key is Cacheable =>
  typeof (key as Cacheable | null)?.cacheKey === "function";

/** Ruby orders strings by their UTF-8 bytes. */
function compareBytes(left: string, right: string): number {
  const [a, b] = [encodeUtf8(left), encodeUtf8(right)];
  const at = a.findIndex((byte, i) => byte !== b[i]);
  return at < 0 ? a.length - b.length : a[at] - (b[at] ?? -1);
}

const pairText = ([name, value]: [string, unknown]): string => `${name}=${pairValueText(value)}`;

function expand(key: unknown): string {
  if (isCacheable(key)) return scalarText(key.cacheKey());
  if (Array.isArray(key)) return Array.from(key, expand).join("/");
  if (!isHash(key)) return scalarText(key);
  return Object.entries(key).map(pairText).sort(compareBytes).join("/");
}

/** A key as Rails spells it, before it gets a namespace and a store escapes or shortens it. */
export function keyText(key: CacheKey): string {
  const text = typeof key === "string" ? key : expand(key);
  if (text === "" || !text.isWellFormed()) throw new TypeError("A cache key must be well-formed text, and not empty");
  return text;
}

function shapeOf(part: unknown): string {
  if (part === null) return "-";
  if (typeof part !== "object" || isCacheable(part)) return String(expand(part).length);
  if (Array.isArray(part)) return `[${part.map(shapeOf).join()}]`;
  const pairs = Object.entries(part).map((pair) => [pairText(pair), `${pair[0].length}=${shapeOf(pair[1])}`]);
  pairs.sort((a, b) => compareBytes(a[0], b[0]) || compareBytes(a[1], b[1]));
  return `{${pairs.map(([, shape]) => shape).join()}}`;
}

/**
 * What a key's text leaves out: its brackets, where its nulls are, and the length of each other part. So two keys with
 * the same text and shape are the same, with no hash to collide. A key that is only text has none, and matches any.
 */
export function keyShape(key: CacheKey): string | undefined {
  return typeof key !== "object" || isCacheable(key) ? undefined : shapeOf(key);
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
