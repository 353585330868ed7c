import { isBareCounter } from "../cache/counters.js";
import { decoding, type EntryFormat, openEntry } from "../cache/entry-format.js";
import { isExpired } from "../cache/expiry.js";
import { PackError } from "../core/errors.js";
import { watchLoad } from "../core/load-notes.js";
import { loadWithNotes, type Plan, redump } from "./plan.js";

/** Rewrites a cache's entries as the cache would write them today, with their own expiry and version. */
export function cachePlan({ read, dump, dumpBare }: EntryFormat, refresh: boolean): Plan {
  const load = (payload: unknown): unknown => openEntry(read(payload as Uint8Array));
  return {
    rewrite(payload) {
      if (isBareCounter(payload as Uint8Array)) return undefined;
      // Some layouts load the value together with the header, and so make their notes here.
      const { value: entry, ...early } = watchLoad(() => decoding(read, payload as Uint8Array));
      const { expiresAt, version, raw, isLegacy = false } = entry;
      if (raw || (isLegacy && dumpBare)) return undefined;
      if (isExpired(expiresAt)) {
        if (!dumpBare) return undefined;
        throw new PackError("The entry has expired, and would be live again if it were bare; the store drops it soon");
      }
      const late = loadWithNotes(() => openEntry(entry));
      const loaded = { ...early, ...late, outdated: early.outdated || late.outdated };
      const mustChange = isLegacy || Boolean(dumpBare || loaded.otherVersion);
      if (!mustChange && !(refresh && loaded.outdated)) return undefined;
      const write = (value: unknown): Uint8Array => (dumpBare ?? dump)({ value, expiresAt, version, raw: false });
      return redump(loaded, { dump: write, load }, !mustChange);
    },
  };
}
