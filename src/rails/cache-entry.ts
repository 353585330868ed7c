import { isExpired } from "../cache/expiry.js";
import { PackError, UnpackError } from "../core/errors.js";
import { typeName } from "../core/failures.js";
import { loadString } from "../core/text/decoding.js";
import { Float } from "../values/float.js";

export interface CacheEntryOptions {
  /** Unix seconds. */
  readonly expiresAt?: number | null;
  readonly version?: string | null;
}

/**
 * A cached value with its expiry and version, as Rails' ActiveSupport::Cache::Entry.
 *
 * @example
 * ```ts
 * import { CacheEntry } from "packrail/rails";
 *
 * const entry = new CacheEntry("Wax", { version: "v2" });
 * [entry.value, entry.version, entry.expiresAt]; // => ["Wax", "v2", null]
 * ```
 */
export class CacheEntry<Value = unknown> {
  readonly value: Value;
  /** Unix seconds. */
  readonly expiresAt: number | null;
  readonly version: string | null;

  constructor(value: Value, { expiresAt = null, version = null }: CacheEntryOptions = {}) {
    if (expiresAt !== null && !Number.isFinite(expiresAt))
      throw new TypeError("expiresAt must be Unix seconds or null");
    if (version !== null && typeof version !== "string") throw new TypeError("version must be a string or null");
    this.value = value;
    this.expiresAt = expiresAt;
    this.version = version;
  }

  isExpired(): boolean {
    return isExpired(this.expiresAt);
  }
}

export function entryToDump(entry: unknown): CacheEntry {
  if (entry instanceof CacheEntry) return entry;
  throw new PackError(`Expected a CacheEntry, got ${typeName(entry)}`, { code: "TYPE_MISMATCH" });
}

/** Ruby's expiry is a float, even when it is whole. */
export function dumpSeconds(seconds: number | null): Float | null {
  return seconds === null ? null : new Float(seconds);
}

export function loadSeconds(loaded: unknown): number | null {
  const seconds = loaded instanceof Float ? loaded.value : (loaded ?? null);
  if (seconds === null || Number.isFinite(seconds)) return seconds as number | null;
  throw new UnpackError("A cache entry's expiry is not a number");
}

export function loadVersion(loaded: unknown): string | null {
  if (loaded === null || loaded === undefined || typeof loaded === "string") return loaded ?? null;
  // Ruby tags some digests as binary.
  const text = loaded instanceof Uint8Array ? loadString(loaded) : loaded;
  if (typeof text === "string") return text;
  throw new UnpackError("A cache entry's version is not text");
}
