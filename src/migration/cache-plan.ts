import { isBareCounter } from "../cache/counters.js";
import { decoding, type EntryFormat, entryIn, keptUntil, openEntry } from "../cache/entry-format.js";
import { isExpired } from "../cache/expiry.js";
import type { CacheParts } from "../cache/parts.js";
import { lacks } from "../cache/store.js";
import type { StoreSource } from "../cache/sweepable.js";
import { valueBytes } from "../core/bytes/arrays.js";
import { PackError } from "../core/errors.js";
import { watchLoad } from "../core/load-notes.js";
import { loadString } from "../core/text/decoding.js";
import { loadWithNotes, type Plan, redump } from "./plan.js";

/** The keys of a cache's namespace. */
export function cacheSource({ store, format, prefix }: CacheParts): StoreSource<unknown> {
  if (!store.sourceUnder) throw lacks(store, "list its keys, so it cannot be swept");
  const source = store.sourceUnder(prefix);
  if (!format.dumpBare) return source;
  return {
    rows: source.rows,
    reread: (row) => source.reread(row),
    // A bare payload has only the store's expiry, which is later than the entry's own if that had a stale window.
    write(row, payload) {
      const expiresAt = entryIn(format, row.payload)?.expiresAt ?? null;
      const key = row.key instanceof Uint8Array ? loadString(row.key) : row.key;
      if (expiresAt === null || typeof key !== "string" || !store.swap) return source.write(row, payload);
      return store.swap(key, row.payload, valueBytes(payload), { expiresAt, raw: true });
    },
  };
}

/** Rewrites a cache's entries as the cache would write them today, with all that their headers hold. */
export function cachePlan({ read, dump, dumpBare }: EntryFormat, refresh: boolean): Plan {
  const load = (payload: unknown): unknown => openEntry(read(payload as Uint8Array));
  return {
    rewrite(payload) {
      if (isBareCounter(payload as Uint8Array)) return undefined;
      // Some layouts load the value together with the header, and so make their notes here.
      const { value: entry, ...early } = watchLoad(() => decoding(read, payload as Uint8Array));
      const { raw, isLegacy = false, layout } = entry;
      // Leases and the records of tags are raw too.
      if (raw || (isLegacy && dumpBare)) return undefined;
      if (dumpBare && isExpired(entry.expiresAt))
        throw new PackError("The entry has expired, and would be live again if it were bare; the store drops it soon");
      if (isExpired(keptUntil(entry))) return undefined;
      const late = loadWithNotes(() => openEntry(entry));
      const loaded = { ...early, ...late, outdated: early.outdated || late.outdated };
      const mustChange = isLegacy || layout === "later" || Boolean(dumpBare || loaded.otherVersion);
      const changesLayout = refresh && layout === "earlier";
      if (!mustChange && !changesLayout && !(refresh && loaded.outdated)) return undefined;
      const write = (value: unknown): Uint8Array => (dumpBare ?? dump)({ ...entry, value });
      return redump(loaded, { dump: write, load }, !mustChange && !changesLayout);
    },
  };
}
