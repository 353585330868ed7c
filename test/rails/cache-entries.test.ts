import { deflateSync, gzipSync } from "node:zlib";
import fc from "fast-check";
import {
  CodecFactory,
  chain,
  Gzip,
  Json,
  PackError,
  rubyTypes,
  Struct,
  SymbolHash,
  UnpackError,
  VersionMismatchError,
} from "packrail";
import { CacheEntry, CacheEntryCoder, FlatCacheEntryCoder, RailsCacheCoder } from "packrail/rails";
import { describe, expect, test } from "vitest";
import { rubyData, text } from "../support/arbitraries.js";
import { expectFailure, expectSame, expectSurvivesDamage } from "../support/assertions.js";
import { MyStruct } from "../support/shop.js";
import { fromHex, toHex, valueFrom, vectors } from "../support/vectors.js";

const paquito = CodecFactory.build(rubyTypes);
const coders = {
  "chain(CacheEntryCoder, paquito)": chain(CacheEntryCoder, paquito),
  "new FlatCacheEntryCoder(paquito)": new FlatCacheEntryCoder(paquito),
  "rails 6.1": RailsCacheCoder.with({ format: 6.1 }),
  "rails 7.0": RailsCacheCoder.with({ format: 7.0 }),
  "rails 7.1": RailsCacheCoder,
  "rails 7.1 message_pack": RailsCacheCoder.with({ serializer: "message_pack" }),
};
const rows = [...vectors("cache-entries"), ...vectors("cache-entries-6.1")];
const partsOf = ({ value, expiresAt, version }) => ({ value, expiresAt, version });

test.each<any>(rows)("$format (%#)", (row) => {
  const value = valueFrom(row.value);
  const coder = coders[row.format];
  for (const reader of row.format.startsWith("rails") ? [coder, RailsCacheCoder] : [coder]) {
    expectSame(partsOf(reader.load(fromHex(row.payload))), { value, expiresAt: row.expiresAt, version: row.version });
  }
  const written = toHex(coder.dump(new CacheEntry(value, row)));
  if (!row.format.startsWith("rails")) expect(written).toBe(row.payload);
  // Marshal's bytes depend on identity and zlib's on the library, and JavaScript has no ASCII strings.
  else if (/^0011(0[234]|01.*cc80)/.test(row.payload)) expect(written).toBe(row.payload.replace(/^001104/, "001102"));
  else if (row.format !== "rails 6.1")
    expect(written.slice(0, 6)).toBe(row.payload.slice(0, 6).replace("001184", "001182"));
});

describe.each(Object.entries<any>(coders))("%s", (format, coder) => {
  test("keeps the law", () => {
    const options = fc.record({
      expiresAt: fc.option(fc.double({ min: 1, max: 5e9, noNaN: true })),
      version: fc.option(fc.oneof(text, fc.constant("\x04\x08"))),
    });
    fc.assert(
      fc.property(
        fc.oneof(
          rubyData,
          rubyData.map((value) => [value, "long ".repeat(300)]),
        ),
        options,
        (value, given) => {
          expectSame(partsOf(coder.load(coder.dump(new CacheEntry(value, given)))), { value, ...given });
        },
      ),
      { numRuns: 60 },
    );
  });

  test("survives damage", () =>
    expectSurvivesDamage(
      (payload) => coder.load(payload).value,
      rows.filter((row) => row.format === format).map((row) => fromHex(row.payload)),
      800,
    ));

  test("takes only entries", () => void expectFailure(() => coder.dump("value"), PackError));
});

test("Paquito's example, with JSON", () => {
  for (const coder of [chain(CacheEntryCoder, JSON), chain(CacheEntryCoder, Json)]) {
    const entry = new CacheEntry({ a: 1 }, { expiresAt: 4e9, version: "v" });
    expectSame(coder.load(coder.dump(entry)), entry);
  }
});

test("a cut or stale entry fails in load", () => {
  expectFailure(() => RailsCacheCoder.load(fromHex("001101")), UnpackError, { code: "TRUNCATED" });
  class Changed extends Struct("MyStruct", ["other"]) {}
  for (const coder of Object.values<any>(coders).slice(2)) {
    for (const foo of ["short", "long ".repeat(400)]) {
      const payload = coder.with({ classes: [MyStruct] }).dump(new CacheEntry(new MyStruct({ foo })));
      expectSame(coder.with({ classes: [MyStruct] }).load(payload).value, new MyStruct({ foo }));
      expectFailure(() => coder.with({ classes: [Changed] }).load(payload), VersionMismatchError);
    }
  }
});

test("an expired entry is decoded only if its value is asked for", () => {
  const entry = RailsCacheCoder.load(RailsCacheCoder.dump(new CacheEntry([1], { expiresAt: 1 })).subarray(0, -1));
  expect(entry.isExpired()).toBe(true);
  expectFailure(() => entry.value, UnpackError);
});

test("compresses from the threshold on, with a custom serializer and compressor", () => {
  expect([1023, 1024].map((length) => RailsCacheCoder.dump(new CacheEntry("x".repeat(length)))[2])).toEqual([
    0x02, 0x82,
  ]);
  const coder = RailsCacheCoder.with({ serializer: Json, compressor: Gzip, compressThreshold: 10 });
  const value = Array(50).fill("x");
  const header = fromHex("001181 000000000000f0bf ffffffff");
  expect(toHex(coder.dump(new CacheEntry(value)))).toContain(`${toHex(header)}1f8b`);
  expect(coder.load(Buffer.concat([header, gzipSync(JSON.stringify(value))])).value).toEqual(value);
  expect(coder.load(Buffer.concat([fromHex("01"), deflateSync(fromHex("04085b066906"))])).value).toBe(1);
  expect(() => RailsCacheCoder.with({ format: 6.1, serializer: "message_pack" })).toThrow(TypeError);
});

test("passes Ruby's options on", () => {
  for (const coder of Object.values<any>(coders).slice(2)) {
    expectSame(
      RailsCacheCoder.load(coder.with({ keys: "symbol" }).dump(new CacheEntry({ a: 1 }))).value,
      SymbolHash.from({ a: 1 }),
    );
  }
});
