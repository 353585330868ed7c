import { valueBytes } from "../core/bytes/arrays.js";
import { asUnpackError } from "../core/failures.js";

export interface Entry {
  readonly value: unknown;
  readonly expiresAt: number | null;
  readonly version: string | null;
  /** The value is a counter or a `raw` string, in a store that needs an entry around it. */
  readonly raw: boolean;
}

/** An entry whose expiry and version are read, and whose value is not yet. */
export interface SealedEntry {
  readonly expiresAt: number | null;
  readonly version: string | null;
  /** Absent in a layout that does not tell. */
  readonly raw?: boolean;
  readonly isLegacy?: boolean;
  readonly open: () => unknown;
  /** The same payload with another expiry, for a layout that can leave the value's bytes alone. */
  readonly withExpiry?: (expiresAt: number) => Uint8Array;
}

/** How one kind of cache lays out its entries. */
export interface EntryFormat {
  readonly dump: (entry: Entry) => Uint8Array;
  /** Where it is set, a value is stored as this makes it, with no entry around it. */
  readonly dumpBare?: (entry: Pick<Entry, "value" | "version">) => Uint8Array;
  readonly read: (payload: Uint8Array) => SealedEntry;
}

/** A payload from before the cache was adopted. Any expiry that it has is the store's. */
export function legacyEntry(open: () => unknown): SealedEntry {
  return { expiresAt: null, version: null, isLegacy: true, open };
}

export function rawBytes(value: unknown): Uint8Array {
  return valueBytes(typeof value === "number" || typeof value === "bigint" ? String(value) : value);
}

/** Whatever a coder throws, a foreign one included, the entry is unreadable. */
export function decoding<Input, Result>(decode: (input: Input) => Result, input: Input): Result {
  try {
    return decode(input);
  } catch (error) {
    throw asUnpackError(error);
  }
}

export function openEntry(entry: SealedEntry): unknown {
  return decoding(entry.open, undefined) ?? null;
}

export function isMismatched(entry: SealedEntry, version: string | null): boolean {
  return version !== null && entry.version !== null && version !== entry.version;
}
