import { valueBytes } from "../core/bytes/arrays.js";
import { UnpackError } from "../core/errors.js";
import { asUnpackError } from "../core/failures.js";
import { failingOnMiss } from "../core/load-notes.js";

/** Each of an entry's tags, with the token that the tag had before the value was computed. */
export type TagTokens = ReadonlyMap<string, string>;

/** What is known of an entry without decoding its value. A layout leaves out what it has no room for. */
export interface Header {
  readonly expiresAt: number | null;
  readonly version: string | null;
  /** The value is a counter or a `raw` string, in a store that needs an entry around it. */
  readonly raw?: boolean;
  /** See `keyShape`. */
  readonly keyShape?: string;
  /** The seconds past its expiry for which it may be wanted as a stale value. */
  readonly keptFor?: number;
  readonly tags?: TagTokens;
  /** The fields of a later release that this one may pass over. They are written back as they came. */
  readonly laterFields?: readonly Uint8Array[];
}

export interface Entry extends Header {
  readonly value: unknown;
  /** What format 1 holds in place of `version`. */
  readonly coarseVersion?: string;
}

/** An entry whose header is read, and whose value is not yet. */
export interface SealedEntry extends Header {
  readonly isLegacy?: boolean;
  /** The cache reads this layout, but writes another. */
  readonly layout?: "earlier" | "later";
  /** Set if this is a lease, and no entry: a fetch with `lock` is computing the key, which held `covered` before. */
  readonly lease?: { readonly text: string; readonly covered: Uint8Array };
  readonly open: () => unknown;
  /** The same payload with another expiry, for a layout that can leave the value's bytes alone. */
  readonly withExpiry?: (expiresAt: number) => Uint8Array;
}

/** How one kind of cache lays out its entries. */
export interface EntryFormat {
  readonly dump: (entry: Entry) => Uint8Array;
  /** Where it is set, a value is stored as this makes it, with no entry around it. */
  readonly dumpBare?: (entry: Entry) => Uint8Array;
  readonly read: (payload: Uint8Array) => SealedEntry;
  /** Names what it writes, if that has no room for tags and leases. */
  readonly limitedTo?: string;
  /** False if no entry that it reads has tags either. */
  readonly readsTags?: boolean;
}

/** A payload from before the cache was adopted. Any expiry that it has is the store's. */
export function legacyEntry(open: () => unknown): SealedEntry {
  return { expiresAt: null, version: null, isLegacy: true, open };
}

export function rawBytes(value: unknown): Uint8Array {
  return valueBytes(typeof value === "number" || typeof value === "bigint" ? String(value) : value);
}

/** Whatever a coder throws or `missOnError` hides, in a foreign coder too, the entry is unreadable. */
export function decoding<Input, Result>(decode: (input: Input) => Result, input: Input): Result {
  try {
    return failingOnMiss(decode, input);
  } catch (error) {
    throw asUnpackError(error);
  }
}

export function openEntry(entry: SealedEntry): unknown {
  return decoding(entry.open, undefined) ?? null;
}

/** The entry, or undefined for bytes that may be another program's, or a later release's. */
export function entryIn(format: EntryFormat, payload: Uint8Array): SealedEntry | undefined {
  try {
    return decoding(format.read, payload);
  } catch (error) {
    if (error instanceof UnpackError) return undefined;
    throw error;
  }
}

export function isMismatched({ version: stored }: Header, version: string | null, coarseVersion?: string): boolean {
  return version !== null && stored !== null && stored !== version && stored !== coarseVersion;
}

/** When the store may drop the entry. */
export function keptUntil({ expiresAt, keptFor = 0 }: Header): number | null {
  return expiresAt === null ? null : expiresAt + keptFor;
}
