import { deepStrictEqual } from "node:assert";
import { readFileSync } from "node:fs";
import { joinEntry, splitEntry } from "../../dist/cache/entry-layout.js";
import { recordIn } from "../../dist/cache/records.js";

const rows = JSON.parse(readFileSync(new URL("../fixtures/cache-entries-2.json", import.meta.url), "utf8"));

/** Fields may come in any order, so it is the header that must come back, and not its bytes. */
function keepsItsFields(payload) {
  recordIn(payload);
  const entry = splitEntry(payload);
  deepStrictEqual(splitEntry(joinEntry(entry, entry.body)), entry);
}

export const cacheTargets = {
  "cache-entries-2": () => ({
    samples: rows
      .flatMap(({ payload, beside = {} }) => [payload, ...Object.values(beside)])
      .map((hex) => Buffer.from(hex.replaceAll(" ", ""), "hex")),
    readers: [keepsItsFields],
  }),
};
