import { BaseCache } from "../cache/base-cache.js";
import { entryCoder } from "../cache/describe.js";
import { decoding, type EntryFormat, legacyEntry, type SealedEntry } from "../cache/entry-format.js";
import type { CommonOptions } from "../cache/options.js";
import type { Store } from "../cache/store.js";
import type { InnerCoder } from "../coders/versions.js";
import { valueBytes } from "../core/bytes/arrays.js";
import { type CoderLike, castUnknown } from "../core/cast.js";
import type { Bytes, BytesLike } from "../core/coder.js";
import { described } from "../core/description.js";
import { UnpackError } from "../core/errors.js";
import { CacheEntry } from "./cache-entry.js";
import { RailsCacheCoder } from "./rails-cache-coder.js";
import { READ_SEALED } from "./sealed-entry.js";

/** What `new RailsCache` takes. Rails' entries have no room for `tags` or `lock`. */
export interface RailsCacheSettings extends Omit<CommonOptions, "tags" | "lock"> {
  /** Any coder of `CacheEntry`. Default `RailsCacheCoder`. */
  readonly coder?: CoderLike<CacheEntry<never>, string | BytesLike, CacheEntry, Bytes>;
  /** Reads bare payloads in which the coder finds no entry. */
  readonly legacy?: InnerCoder;
}

/** @deprecated Use `RailsCacheSettings`, whose `expiresIn` can also be a function. */
export interface CacheOptions extends RailsCacheSettings {
  /** Seconds from now. */
  readonly expiresIn?: number | null;
}

function sealed(entry: unknown): SealedEntry {
  if (!(entry instanceof CacheEntry)) throw new UnpackError("The cache's coder did not load a CacheEntry");
  return { expiresAt: entry.expiresAt, version: entry.version, open: () => entry.value };
}

function entryFormat(coder: object, legacy: unknown): EntryFormat {
  const { dump, load } = castUnknown(coder);
  const loadLegacy = legacy === undefined ? undefined : castUnknown(legacy).load;
  const readSealed: EntryFormat["read"] =
    READ_SEALED in coder ? (coder[READ_SEALED] as EntryFormat["read"]) : (payload) => sealed(load(payload));
  return {
    limitedTo: "Rails' entries",
    readsTags: false,
    dump: (entry) => valueBytes(dump(new CacheEntry(entry.value, entry))),
    read(payload) {
      try {
        return decoding(readSealed, payload);
      } catch (error) {
        if (loadLegacy && error instanceof UnpackError) return legacyEntry(() => loadLegacy(payload));
        throw error;
      }
    },
  };
}

/**
 * The cache of `packrail/cache`, with the entries of `Rails.cache`, so that the two can share a store.
 *
 * @example
 * ```ts
 * import { RailsCache } from "packrail/rails";
 * import { MemoryStore } from "packrail/stores";
 *
 * const cache = new RailsCache(new MemoryStore(), { namespace: "app" });
 * await cache.write(["users", 7], { name: "Ann" }, { expiresIn: 60 });
 * await cache.read("users/7"); // => { name: "Ann" }
 * ```
 */
export class RailsCache extends BaseCache<unknown> {
  /** @internal */
  static rejectsFaults = false;

  constructor(store: Store, { coder, legacy, ...options }: RailsCacheSettings = {}) {
    const entries = coder ?? RailsCacheCoder;
    super(store, entryFormat(entries, legacy), options, new.target.rejectsFaults && !options.onError);
    described(this, () => ({
      name: "RailsCache",
      inner: [{ coder: entries }, ...(legacy ? [{ coder: legacy, onlyReads: true }] : [])],
      withInner: ([otherEntries, otherLegacy]) => entryCoder(entryFormat(otherEntries, otherLegacy)),
    }));
  }
}
