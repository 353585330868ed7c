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

/** @internal The key of a source's way to fit a coder to the form in which it keeps payloads. */
export const RECODE: unique symbol = Symbol("recode");

/** @internal */
export interface Recoding {
  readonly [RECODE]?: (coder: object) => object;
}
