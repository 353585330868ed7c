import { valueBytes } from "../core/bytes.js";
import { type CoderLike, castUnknown } from "../core/cast.js";
import type { Bytes, BytesLike } from "../core/coder.js";
import { UnpackError } from "../core/errors.js";
import { asUnpackError } from "../core/failures.js";
import { checkOptionNames } from "../core/format.js";
import { loadString } from "../core/text.js";
import { CacheEntry, isExpired } from "./cache-entry.js";
import { type CacheKey, keyText, keyVersion } from "./cache-key.js";
import { RailsCacheCoder } from "./rails-cache-coder.js";
import { READ_SEALED, type SealedEntry } from "./sealed-entry.js";
import type { Store } from "./store.js";

export interface EntryOptions {
  readonly namespace?: string | null;
  /** An entry with another version is a miss. One side having none is no mismatch. */
  readonly version?: string | number | null;
  /** Seconds from now. */
  readonly expiresIn?: number | null;
  /** A `Date`, or Unix seconds. */
  readonly expiresAt?: Date | number | null;
  /** Stores a bare string with no entry around it, as Rails' counters are. */
  readonly raw?: boolean;
}

export interface CacheOptions extends Omit<EntryOptions, "expiresAt"> {
  /** Any coder of `CacheEntry`. Default `RailsCacheCoder`. */
  readonly coder?: CoderLike<CacheEntry<never>, string | BytesLike, CacheEntry, Bytes>;
  /** Hears of each entry that could not be read, and so was a miss. */
  readonly onUnreadable?: (key: string, error: UnpackError) => void;
}

const ENTRY_OPTIONS = ["namespace", "version", "expiresIn", "raw"];

/** One call's key and options, with the cache's defaults filled in. */
interface Target {
  readonly key: string;
  readonly version: string | null;
  readonly raw: boolean;
  readonly expiry: () => number | null;
}

/** A cache that Rails can share. A miss is undefined, so a cached null is a hit. A store's outage rejects. */
export class Cache {
  readonly #store: Store;
  readonly #options: CacheOptions;
  readonly #dump: (entry: CacheEntry) => unknown;
  readonly #readSealed: (payload: Uint8Array) => SealedEntry;
  /** The fetches under way, by key and then by version. */
  readonly #fetching = new Map<string, Map<string, Promise<unknown>>>();
  /** The fetch whose function is on the stack. */
  #computing: Promise<unknown> | undefined;

  constructor(store: Store, options: CacheOptions = {}) {
    if (typeof store?.get !== "function") throw new TypeError("A Cache needs a store");
    checkOptionNames(options, [...ENTRY_OPTIONS, "coder", "onUnreadable"]);
    expiryOf(options);
    const coder = options.coder ?? RailsCacheCoder;
    const { dump, load } = castUnknown(coder);
    this.#store = store;
    this.#options = options;
    this.#dump = dump;
    this.#readSealed =
      READ_SEALED in coder ? (coder[READ_SEALED] as () => SealedEntry) : (payload) => sealed(load(payload));
  }

  async read(key: CacheKey, options?: EntryOptions): Promise<unknown> {
    return this.#read(this.#target(key, options));
  }

  /** The hits, under the keys as they were given. */
  async readMulti<Key extends CacheKey>(keys: readonly Key[], options?: EntryOptions): Promise<Map<Key, unknown>> {
    const values = await Promise.all(keys.map((key) => this.read(key, options)));
    return new Map(keys.map((key, i) => [key, values[i]] as const).filter(([, value]) => value !== undefined));
  }

  async write(key: CacheKey, value: unknown, options?: EntryOptions): Promise<void> {
    const target = this.#target(key, options);
    this.#fetching.delete(target.key);
    await this.#write(target, value);
  }

  /** Whether the key was there. */
  async delete(key: CacheKey, options?: EntryOptions): Promise<boolean> {
    const target = this.#target(key, options);
    this.#fetching.delete(target.key);
    return this.#store.delete(target.key);
  }

  /** The cached value, or else the computed one, which it stores. Concurrent calls for one key compute once. */
  async fetch<Value>(key: CacheKey, compute: () => Value | PromiseLike<Value>, options?: EntryOptions): Promise<Value> {
    if (typeof compute !== "function") throw new TypeError("fetch takes a key, a function and then options");
    const target = this.#target(key, options);
    const variant = JSON.stringify([target.version, target.raw]);
    const flights = this.#fetching.get(target.key) ?? new Map<string, Promise<unknown>>();
    const joined = flights.get(variant);
    // Waiting for the flight that is calling would never end.
    if (joined && joined === this.#computing) return compute();
    if (joined) return joined as Promise<Value>;
    // A write or delete in the meantime is newer than what is being computed, and ends this flight's claim.
    const stillWanted = (): boolean => this.#fetching.get(target.key) === flights;
    const flight: Promise<unknown> = this.#read(target).then(async (hit) => {
      if (hit !== undefined) return hit;
      const value = await this.#during(flight, compute);
      if (stillWanted()) await this.#write(target, value);
      return value;
    });
    this.#fetching.set(target.key, flights.set(variant, flight));
    try {
      return (await flight) as Value;
    } finally {
      flights.delete(variant);
      if (flights.size === 0 && stillWanted()) this.#fetching.delete(target.key);
    }
  }

  #during<Result>(flight: Promise<unknown>, compute: () => Result): Result {
    this.#computing = flight;
    try {
      return compute();
    } finally {
      this.#computing = undefined;
    }
  }

  #target(key: CacheKey, given: EntryOptions = {}): Target {
    checkOptionNames(given, [...ENTRY_OPTIONS, "expiresAt"]);
    const defined = Object.entries(given).filter(([, value]) => value !== undefined);
    const options: EntryOptions = { ...this.#options, ...Object.fromEntries(defined) };
    return {
      key: keyText(key, options.namespace),
      version: options.version?.toString() ?? keyVersion(key),
      raw: Boolean(options.raw) && this.#store.holdsRaw !== false,
      expiry: expiryOf(options),
    };
  }

  async #read({ key, version, raw }: Target): Promise<unknown> {
    try {
      const payload = await this.#store.get(key);
      if (payload === undefined) return undefined;
      if (raw) return loadString(payload);
      const entry = decoding(() => this.#readSealed(payload));
      if (isExpired(entry.expiresAt)) return void (await this.#store.discard?.(key, payload));
      const mismatched = version !== null && entry.version !== null && version !== entry.version;
      return mismatched ? undefined : (decoding(entry.open) ?? null);
    } catch (error) {
      if (!(error instanceof UnpackError)) throw error;
      this.#options.onUnreadable?.(key, error);
      return undefined;
    }
  }

  async #write({ key, version, raw, expiry }: Target, value: unknown): Promise<void> {
    const expiresAt = expiry();
    const bare = typeof value === "number" || typeof value === "bigint" ? String(value) : value;
    const bytes = valueBytes(raw ? bare : this.#dump(new CacheEntry(value, { expiresAt, version })));
    if (isExpired(expiresAt)) await this.#store.delete(key);
    else await this.#store.set(key, bytes, { expiresAt, raw });
  }
}

/** A function, because a fetch's lifetime starts when its value is ready. */
function expiryOf({ expiresIn = null, expiresAt = null }: EntryOptions): () => number | null {
  const at = expiresAt instanceof Date ? expiresAt.getTime() / 1000 : expiresAt;
  if (at !== null && !Number.isFinite(at)) throw new RangeError("expiresAt must be a Date or Unix seconds");
  if (expiresIn !== null && !(Number.isFinite(expiresIn) && expiresIn >= 0))
    throw new RangeError("expiresIn must be seconds from now");
  return () => at ?? (expiresIn === null ? null : Date.now() / 1000 + expiresIn);
}

function sealed(entry: unknown): SealedEntry {
  if (!(entry instanceof CacheEntry)) throw new UnpackError("The cache's coder did not load a CacheEntry");
  return { expiresAt: entry.expiresAt, version: entry.version, open: () => entry.value };
}

/** Whatever the coder throws, a foreign one included, the entry is unreadable. */
function decoding<Result>(decode: () => Result): Result {
  try {
    return decode();
  } catch (error) {
    throw asUnpackError(error);
  }
}
