import { deflateSync } from "node:zlib";
import { Gzip, trainDictionary, UnpackError, Zlib, Zstd } from "packrail";
import { describe, expect, test } from "vitest";
import { zlibDictionaryId, zlibDictionaryNeeded } from "../../../src/formats/compression/deflate.js";
import { zstdDictionaryId, zstdDictionaryNeeded } from "../../../src/formats/compression/zstd-frames.js";
import { expectFailure } from "../../support/assertions.js";
import { fromHex } from "../../support/vectors.js";
import { expectBytes, hasZstdDictionaries, isOutdated, records } from "./support.js";

const [record] = records(1, 5000);
const kinds = {
  trained: [trainDictionary(records(100)), trainDictionary(records(100, 100))],
  plain: [Buffer.from(records(3).join("")), Buffer.from(records(3, 3).join(""))],
};

for (const [name, compressor, idOf, needed, runs] of [
  ["Zlib", Zlib, zlibDictionaryId, zlibDictionaryNeeded, true],
  ["Zstd", Zstd, zstdDictionaryId, zstdDictionaryNeeded, hasZstdDictionaries],
] as const) {
  describe.skipIf(!runs).each(Object.entries(kinds))(`${name} with %s dictionaries`, (_, [earlier, current]) => {
    const before = compressor.with({ dictionary: earlier });
    const coder = compressor.with({ dictionary: current, earlierDictionaries: [earlier] });

    test("a payload names the dictionary that wrote it", () => {
      const ids = [coder, before, compressor].map(({ dump }) => needed(dump(record)));
      expect(ids).toEqual([idOf(current), idOf(earlier), undefined]);
      expect(coder.dump(record).length).toBeLessThan(compressor.dump(record).length / 2);
    });

    test("each payload loads, and is outdated unless a dump would use the same dictionary", () => {
      const payloads = [coder, before, compressor].map(({ dump }) => dump(record));
      for (const payload of payloads) expectBytes(coder.load(payload), record);
      expect(payloads.map((payload) => isOutdated(coder, payload))).toEqual([false, true, true]);
      const retiring = coder.with({ dictionary: undefined });
      expect(payloads.slice(1).map((payload) => isOutdated(retiring, payload))).toEqual([true, false]);
      expect(isOutdated(coder.with({ earlierDictionaries: [earlier, current] }), payloads[0])).toBe(false);
    });

    test("a missing dictionary is named, beside those that the coder has", () => {
      for (const [other, has] of [
        [compressor, "none"],
        [before, idOf(earlier)],
      ] as const) {
        const { message } = expectFailure(() => other.load(coder.dump(record)), UnpackError, {
          code: "DICTIONARY_MISSING",
        });
        expect(message).toContain("stream needs the dictionary that it was written with");
        expect(message).toContain(`id is ${idOf(current)}; this coder has ${has}`);
      }
    });

    // On Node, a short zlib stream has a reader of its own.
    test.each([
      ["short", record],
      ["long", records(40, 5000).join("")],
    ])("no cut, added byte or flipped bit in a %s stream gives wrong bytes", (length, plain) => {
      const payload = coder.dump(plain);
      expect(payload.length > 256).toBe(length === "long");
      expectBytes(coder.load(payload), plain);
      expectFailure(() => coder.load(Buffer.concat([payload, Buffer.of(0)])), UnpackError);
      expectFailure(() => coder.with({ limits: { maxBytes: 100 } }).load(payload), UnpackError, { code: "TOO_LARGE" });
      for (let end = 0; end < payload.length; end++)
        expectFailure(() => coder.load(payload.subarray(0, end)), UnpackError, { code: "TRUNCATED" });
      for (let bit = 0; bit < payload.length * 8; bit += length === "long" ? 7 : 1) {
        const damaged = Uint8Array.from(payload);
        damaged[bit >> 3] ^= 1 << (bit & 7);
        try {
          expectBytes(coder.load(damaged), plain);
        } catch (error) {
          expect(error).toBeInstanceOf(UnpackError);
        }
      }
    });

    test("later changes to the caller's bytes do not reach the coder", () => {
      const mine = Uint8Array.from(earlier);
      const reader = compressor.with({ earlierDictionaries: [mine] });
      mine.fill(0);
      expectBytes(reader.load(before.dump(record)), record);
    });
  });

  test(`${name} refuses wrong dictionaries when it is built`, () => {
    for (const earlierDictionaries of ["text", Uint8Array.of(1), [undefined], [7], null])
      expect(() => compressor.with({ earlierDictionaries } as never)).toThrow(TypeError);
    // These have the same Adler-32.
    expect(() => compressor.with({ dictionary: "aca", earlierDictionaries: ["bab"] })).toThrow(/Two different/);
  });
}

test("ids are read from headers alone, on any runtime", () => {
  expect(zlibDictionaryId(Buffer.from("Wikipedia"))).toBe(0x11e60398);
  expect(zlibDictionaryNeeded(deflateSync("x", { dictionary: Buffer.from("Wikipedia") }))).toBe(0x11e60398);
  expect(zstdDictionaryId(fromHex("37a430ec 04030201"))).toBe(0x01020304);
  expect(zstdDictionaryNeeded(fromHex("28b52ffd 23 04030201 00"))).toBe(0x01020304);
  expect(zstdDictionaryNeeded(fromHex("5b2a4d18 04000000 9803e611 28b52ffd 20 00"))).toBe(0x11e60398);
  for (const other of [new Uint8Array(), fromHex("78bb01"), fromHex("28b52ffd23"), Gzip.dump("x")])
    expect([zlibDictionaryNeeded(other), zstdDictionaryNeeded(other)]).toEqual([undefined, undefined]);
});
