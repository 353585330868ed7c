// Sets of real records, from the development dependencies and from Debian's iso-codes.
import { existsSync, readFileSync } from "node:fs";
import { createRequire } from "node:module";

const require = createRequire(import.meta.url);

/** GitHub's example payloads for its webhooks: nested objects of about 10 KB. */
export const webhooks = () => require("@octokit/webhooks-examples").flatMap(({ examples }) => examples);

/** The world's countries, with their names in many scripts: about 2 KB each. */
export const countries = () => require("world-countries/countries.json");

/** The rows of one standard, such as "639-3": about 70 bytes each. Undefined where iso-codes is not installed. */
export function isoCodes(standard) {
  const file = `/usr/share/iso-codes/json/iso_${standard}.json`;
  return existsSync(file) ? JSON.parse(readFileSync(file, "utf8"))[standard] : undefined;
}

/** Every set as `{ name, records }`. One that is not installed is left out, with a warning. */
export function realSets() {
  const sets = [
    { name: "Webhooks", records: webhooks() },
    { name: "Countries", records: countries() },
    ...["3166-1", "3166-2", "639-3"].map((standard) => ({ name: `ISO ${standard}`, records: isoCodes(standard) })),
  ];
  for (const { name, records } of sets) if (!records) console.warn(`${name} is left out: install iso-codes`);
  return sets.filter(({ records }) => records);
}

/** Alternate records, so that nothing is measured on what it was trained on. */
export function halves(records) {
  return { training: records.filter((_, i) => i % 2 === 0), measured: records.filter((_, i) => i % 2 === 1) };
}

/** Lists of `length` consecutive records. A last, shorter one is left out. */
function pages(records, length) {
  const count = Math.floor(records.length / length);
  return Array.from({ length: count }, (_, page) => records.slice(page * length, (page + 1) * length));
}

/**
 * Records, and pages of them, of about 0.3, 2, 10, 100 and 1,000 KB as JSON, as `{ name, training, records }`. No row of
 * `training` is among `records`. The values come from `JSON.parse`, so they share no objects.
 */
export function sizedSets() {
  const sets = [
    ["0.3 KB: 5 regions", isoCodes("3166-2"), 5],
    ["2 KB: a country", countries()],
    ["10 KB: a webhook", webhooks()],
    ["100 KB: 40 countries", countries(), 40],
    ["1,000 KB: 100 webhooks", webhooks(), 100],
  ];
  return sets.flatMap(([name, rows, pageLength]) => {
    if (!rows) {
      console.warn(`${name} is left out: install iso-codes`);
      return [];
    }
    const { training, measured } = halves(JSON.parse(JSON.stringify(rows)));
    return [{ name, training, records: pageLength ? pages(measured, pageLength) : measured }];
  });
}
