import type { StoreSource } from "./sweepable.js";

export interface StoreWriteOptions {
  /** When the store should drop the key, in Unix seconds. It may be a little late, since an entry holds its own expiry. */
  readonly expiresAt?: number | null;
  /** The bytes are a bare string, not an entry. */
  readonly raw?: boolean;
}

/** One write of `setEach`. */
export interface StoreItem extends StoreWriteOptions {
  readonly key: string;
  readonly bytes: Uint8Array;
}

/**
 * Where a cache keeps bytes. An outage is a rejection; undefined means only that the key is absent. Three methods are
 * enough to read, write, fetch and delete. Each of the others adds an ability, or saves round trips. `storeContract`, in
 * packrail/testing, checks them all.
 *
 * @example
 * ```ts
 * import { Cache } from "packrail/cache";
 * import { MemoryStore, type Store } from "packrail/stores";
 *
 * const inner = new MemoryStore();
 * const store: Store = {
 *   get: (key) => inner.get(`v2:${key}`),
 *   set: (key, bytes, options) => inner.set(`v2:${key}`, bytes, options),
 *   delete: (key) => inner.delete(`v2:${key}`),
 * };
 * await new Cache(store).write("greeting", "hello", { expiresIn: 60 }); // => true
 * ```
 */
export interface Store {
  /** False for a store that cannot expire a bare string. The cache then writes a whole entry, as Rails does. */
  readonly holdsRaw?: boolean;
  /**
   * True for a store whose calls wait for each other in this process, as for a pool's connections. The cache's timeout
   * then starts again for a call whenever an earlier one is answered.
   */
  readonly queuesCalls?: boolean;
  /** For a store of several servers: names the one that holds a key, so that its outage leaves the other keys alone. */
  serverOf?(key: string): string | undefined;

  get(key: string): Promise<Uint8Array | undefined>;
  set(key: string, bytes: Uint8Array, options?: StoreWriteOptions): Promise<void>;
  /** Whether the key was there. */
  delete(key: string): Promise<boolean>;
  /** For a store with no expiry of its own: deletes an expired entry, unless the key now holds other bytes. */
  discard?(key: string, expired: Uint8Array): Promise<void>;
  /** For a store that drops what is too large without a word: false makes the cache report the write as failed. */
  canHold?(key: string, bytes: Uint8Array): boolean;

  /** One answer for each key, in their order. */
  getEach?(keys: readonly string[]): Promise<(Uint8Array | undefined)[]>;
  setEach?(items: readonly StoreItem[]): Promise<void>;
  /** How many of the keys were there. */
  deleteEach?(keys: readonly string[]): Promise<number>;

  /** Whether it wrote. */
  setIfAbsent?(key: string, bytes: Uint8Array, options?: StoreWriteOptions): Promise<boolean>;
  /**
   * If the key holds exactly `expected`, sets it to `bytes`, and tells whether it did. Undefined stands for an absent key
   * in both. No write or delete, from any process, can come between the comparison and the change. The key's expiry
   * becomes that of `options`. A store that cannot tell whether it did rejects.
   */
  swap?(
    key: string,
    expected: Uint8Array | undefined,
    bytes: Uint8Array | undefined,
    options?: StoreWriteOptions,
  ): Promise<boolean>;
  /** Adds to a bare decimal number, which starts at 0, and gives the sum. A counter keeps the expiry that it has. */
  addToCounter?(key: string, amount: number, options?: StoreWriteOptions): Promise<number>;
  /**
   * For a store with no expiry of its own, in place of the last two: replaces a key's bytes with what `change` makes of
   * them, unless that is undefined, and tells whether it did. It may call `change` again if another writer came between.
   */
  updateAtomically?(key: string, change: (stored: Uint8Array | undefined) => Uint8Array | undefined): Promise<boolean>;

  /** Deletes keys that start with `prefix`, in short steps that each yield how many went. */
  deleteMatching?(prefix: string, matches: (key: string) => boolean): AsyncIterable<number>;
  /** The same for expired entries, in a store that does not reclaim their space by itself. */
  deleteExpired?(prefix: string, hasExpired: (stored: Uint8Array) => boolean): AsyncIterable<number>;
  /** The keys that start with `prefix`, for `migrate`. */
  sourceUnder?(prefix: string): StoreSource<unknown>;
}

export function lacks(store: Store, ability: string): TypeError {
  return new TypeError(
    `This ${store.constructor?.name === "Object" ? "store" : store.constructor?.name} cannot ${ability}`,
  );
}
