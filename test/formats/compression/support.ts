import { createHash } from "node:crypto";
import zlib from "node:zlib";
import { Utf8 } from "packrail";
import { expect } from "vitest";
import { watchLoad } from "../../../src/core/load-notes.js";

const [major, minor] = process.versions.node.split(".").map(Number);

// These come from the runtime rather than from the compressors, so one that wrongly refuses cannot skip its own tests.
export const onNode = Buffer.isBuffer(Utf8.dump(""));
export const hasZstd = onNode && "zstdCompressSync" in zlib;
export const hasZstdDictionaries = hasZstd && (major === 22 ? minor >= 19 : major * 100 + minor >= 2406);

/** Bytes that do not compress, and are the same on every run. */
export const noise = (length: number, seed: unknown = 0) =>
  createHash("shake128", { outputLength: length }).update(String(seed)).digest();

const CITIES = ["Lisbon", "Nairobi", "Osaka", "Québec", "Valparaíso"];

export const records = (count: number, first = 0) =>
  Array.from({ length: count }, (_, i) => first + i).map((id) =>
    JSON.stringify({
      id,
      email: `customer${(id * 7919) % 1000}@example.com`,
      status: ["shipped", "awaiting payment", "returned"][id % 3],
      address: { city: CITIES[id % 5], postalCode: String((id * 104_729) % 100_000) },
      preferences: { newsletter: id % 2 === 0, currency: "EUR" },
    }),
  );

export const isOutdated = (coder, payload) => watchLoad(() => coder.load(payload)).outdated;

export const expectBytes = (actual: Uint8Array, expected: Uint8Array | string) =>
  expect(Buffer.from(expected).equals(actual)).toBe(true);
