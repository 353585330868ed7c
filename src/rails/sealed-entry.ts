import type { SealedEntry } from "../cache/entry-format.js";
import { isExpired } from "../cache/expiry.js";
import { isWatched } from "../core/load-notes.js";
import { CacheEntry } from "./cache-entry.js";

/** The key of a coder's `(payload) => SealedEntry`, by which `Cache` skips the value of a stale entry. */
export const READ_SEALED: unique symbol = Symbol("readSealed");

/** A live entry is decoded now, so that a damaged one fails in `load`. An expired one is decoded only if asked. */
export function unseal({ open, ...header }: SealedEntry): CacheEntry {
  // A sweep needs to hear what the load discards.
  if (!isExpired(header.expiresAt) || isWatched()) return new CacheEntry(open(), header);
  let opened: [unknown] | undefined;
  const get = (): unknown => {
    opened ??= [open()];
    return opened[0];
  };
  return Object.defineProperty(new CacheEntry(undefined, header), "value", { get });
}
