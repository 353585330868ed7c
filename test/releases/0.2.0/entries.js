// The cache entries and Zstd payloads in entries.json, which version 0.2.0 wrote on Node 24.

const rich = { at: new Date(5), id: 12n, tags: new Set(["a"]), byId: new Map([[1, { note: "é😀" }]]) };
const long = { ...rich, text: "again ".repeat(400) };

/** Each is the key, the value, and the options with which it is written and read. */
export const cacheEntries = {
  "a small value": ["users/7", rich, {}],
  "a compressed value": ["users/8", long, {}],
  "a null": ["nothing", null, {}],
  "an expiry": ["later", rich, { expiresAt: new Date("2200-01-01") }],
  "a version": ["versioned", rich, { version: "v2" }],
  "a date as the version": ["dated", rich, { version: new Date(1_700_000_000_123) }],
  "a list as the key": [["files", "acme", "eu/report", 7], rich, {}],
  "an object as the key": [{ parent: null, page: 2 }, rich, {}],
  "a namespace": ["users/7", rich, { namespace: "shop" }],
  "a raw string": ["text", "plain é", { raw: true }],
};

export const zstdPayloads = ({ chain, Json, Zstd }) => ({
  Zstd: [chain(Json, Zstd), long.text],
  "Zstd with a dictionary": [chain(Json, Zstd.with({ dictionary: "again and again " })), long.text],
});
