export interface StoreWriteOptions {
  /** Unix seconds. The entry holds its own expiry too, so a store may keep it longer. */
  readonly expiresAt?: number | null;
  /** The bytes are a bare string, not an entry. */
  readonly raw?: boolean;
}

/** Where a `Cache` keeps bytes. An outage is a rejection; undefined means only that the key is absent. */
export interface Store {
  /** False for a store that cannot expire a bare string. `Cache` then writes a whole entry, as Rails does. */
  readonly holdsRaw?: boolean;
  get(key: string): Promise<Uint8Array | undefined>;
  set(key: string, bytes: Uint8Array, options?: StoreWriteOptions): Promise<void>;
  /** Whether the key was there. */
  delete(key: string): Promise<boolean>;
  /** For a store with no expiry of its own: deletes an expired entry, unless the key now holds other bytes. */
  discard?(key: string, expired: Uint8Array): Promise<void>;
}
