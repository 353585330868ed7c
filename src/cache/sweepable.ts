/** One stored payload, as a sweep sees it. */
export interface StoredRow<Key> {
  readonly key: Key;
  readonly payload: Uint8Array;
}

/** A store's side of `migrate`. */
export interface StoreSource<Key> {
  readonly rows: AsyncIterable<StoredRow<Key>>;
  /** Replaces the payload if it is still `row.payload`, keeping its expiry, and tells whether it did. */
  write(row: StoredRow<Key>, payload: Uint8Array | string): Promise<boolean>;
  /** The row as it is now, or undefined if it is gone. */
  reread(row: StoredRow<Key>): Promise<StoredRow<Key> | undefined>;
}
