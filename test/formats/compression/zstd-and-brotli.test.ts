import zlib from "node:zlib";
import fc from "fast-check";
import { Brotli, missOnError, PackError, PackrailError, TranslateErrors, UnpackError, Zstd } from "packrail";
import { describe, expect, test } from "vitest";
import { bytes } from "../../support/arbitraries.js";
import { expectFailure, expectSurvivesDamage } from "../../support/assertions.js";
import { fromHex, toHex } from "../../support/vectors.js";
import { expectBytes, hasZstd, hasZstdDictionaries, isOutdated, noise, onNode, records } from "./support.js";

const text = records(20).join("");

for (const [name, coder, runs, compress, decompress, [lowest, highest]] of [
  ["Zstd", Zstd, hasZstd, zlib.zstdCompressSync, zlib.zstdDecompressSync, [1, 22]],
  ["Brotli", Brotli, onNode, zlib.brotliCompressSync, zlib.brotliDecompressSync, [0, 11]],
] as const) {
  describe.skipIf(!runs)(name, () => {
    test("agrees with Node in both directions, at every level", () => {
      const levels = fc.integer({ min: lowest, max: highest });
      fc.assert(
        fc.property(bytes, fc.constantFrom(1, 3, 70), levels, (piece, times, level) => {
          const data = Buffer.concat(Array(times).fill(piece));
          expectBytes(decompress(coder.with({ level }).dump(data)), data);
          expectBytes(coder.load(compress(data)), data);
        }),
        { numRuns: 40 },
      );
      const [fast, small] = [lowest, highest].map((level) => coder.with({ level }).dump(text).length);
      expect(small).toBeLessThan(fast);
    });

    test("keeps data of any length, also where a stream ends with a buffer", () => {
      const lengths = [0, 63, 64, 65, 2 ** 18 - 1, 2 ** 18, 2 ** 19, ...Array.from({ length: 30 }, (_, i) => 1000 + i)];
      for (const data of lengths.flatMap((length) => [noise(length), new Uint8Array(length)]))
        expectBytes(coder.load(coder.dump(data)), data);
    });

    test("notices a cut and trailing bytes", () => {
      const payload = compress(text);
      for (let end = 0; end < payload.length; end++)
        expectFailure(() => coder.load(payload.subarray(0, end)), UnpackError, { code: "TRUNCATED" });
      for (const extra of ["\0", "more junk"]) {
        expectFailure(() => coder.load(Buffer.concat([payload, Buffer.from(extra)])), UnpackError, {
          code: "TRAILING_BYTES",
          offset: payload.length,
        });
      }
    });

    test("stops at maxBytes", () => {
      const limited = coder.with({ limits: { maxBytes: 1000 } });
      expect(limited.load(limited.dump(new Uint8Array(1000)))).toHaveLength(1000);
      for (const size of [1001, 5e6])
        expectFailure(() => limited.load(coder.dump(new Uint8Array(size))), UnpackError, { code: "TOO_LARGE" });
      expectFailure(() => limited.dump(new Uint8Array(1001)), PackError, { code: "TOO_LARGE" });
    });

    test("survives damage", () => expectSurvivesDamage(coder.load, [compress("abc"), coder.dump(text)], 600));
  });

  test(`${name} refuses a wrong level when it is built`, () => {
    for (const level of [lowest - 1, highest + 1]) expect(() => coder.with({ level })).toThrow(RangeError);
  });
}

// The frames are spelt out from RFC 8878.
describe.skipIf(!hasZstd)("zstd's frames", () => {
  const x = "28b52ffd 20 01 090000 78";
  const threeYs = "28b52ffd 00 00 1b0000 79";
  const skippable = "502a4d18 02000000 abcd";

  test("several load as one, and skippable ones are skipped", () => {
    expectBytes(Zstd.load(fromHex(skippable + x + skippable + threeYs + x + skippable)), "xyyyx");
  });

  test.each([
    ["a cut second frame", x + x.slice(0, -2), "TRUNCATED"],
    ["nothing but a skippable frame", skippable, "TRUNCATED"],
    ["a dictionary's label with no frame", `${x} 5b2a4d18 04000000 01000000`, "TRUNCATED"],
    ["another format", "1f8b0800000000000003", "MALFORMED"],
    ["a reserved block", "28b52ffd 20 01 0f0000 78", "MALFORMED"],
    ["a wrong size", "28b52ffd 20 02 090000 78", "MALFORMED"],
    ["a wrong checksum", "28b52ffd 24 01 090000 78 00000000", "MALFORMED"],
    ["a huge size", "28b52ffd e0 ffffffffffffffff 010000", "TOO_LARGE"],
    ["a flood of frames", x.repeat(10_001), "TOO_LARGE"],
    ["a huge window", "28b52ffd 00 a8 010000", "TOO_LARGE"],
  ])("%s is refused", (_, hex, code) => {
    expectFailure(() => Zstd.load(fromHex(hex)), UnpackError, { code });
  });

  test("maxBytes counts all frames together, and holds while a frame of no declared size is read", () => {
    const limited = Zstd.with({ limits: { maxBytes: 7 } });
    expectBytes(limited.load(fromHex(threeYs + x + threeYs)), "yyyxyyy");
    const thirteenGigabytes = `28b52ffd 00 58 ${"02001000".repeat(100_000)} 010000`;
    for (const hex of [threeYs.repeat(3), x.repeat(8), thirteenGigabytes])
      expectFailure(() => limited.load(fromHex(hex)), UnpackError, { code: "TOO_LARGE" });
  });

  test("a dump is one frame, also when it exactly fills Node's buffer", () => {
    // A header of 7 bytes, a block's header, and a checksum.
    for (let length = 1000; length < 1030; length++) expect(Zstd.dump(noise(length))).toHaveLength(length + 14);
  });
});

describe.skipIf(!hasZstdDictionaries)("Zstd and dictionaries of plain content", () => {
  const [right, wrong] = [Buffer.from(text), Buffer.from(text.replaceAll("e", "E"))];
  const unnamed = (checksum: number) =>
    zlib.zstdCompressSync(text, { dictionary: right, params: { [zlib.constants.ZSTD_c_checksumFlag]: checksum } });

  test("a skippable frame holds the dictionary's Adler-32", () => {
    const payload = Zstd.with({ dictionary: "Wikipedia" }).dump("x");
    expect(toHex(payload.subarray(0, 16))).toBe("5b2a4d18040000009803e61128b52ffd");
    // The frame after the label is from the zstd command.
    const stored = fromHex("5b2a4d18 04000000 f70bfac1 28b52ffd04588d0000582c2057696b6970656469610100f84d20a6bf16b0");
    const coder = Zstd.with({ dictionary: "Wikipedia, the free encyclopedia" });
    expectBytes(coder.load(stored), "the free encyclopedia, Wikipedia");
    expect(isOutdated(coder, stored)).toBe(false);
  });

  test("a frame that names none is matched to its dictionary by its checksum", () => {
    const coder = Zstd.with({ dictionary: wrong, earlierDictionaries: [right] });
    expectBytes(coder.load(unnamed(1)), text);
    expect(isOutdated(coder, unnamed(1))).toBe(true);
    expectFailure(() => Zstd.with({ dictionary: wrong }).load(unnamed(1)), UnpackError);
  });

  test("a frame with neither a name nor a checksum is refused, where Node gives wrong bytes", () => {
    expect(String(zlib.zstdDecompressSync(unnamed(0), { dictionary: wrong }))).not.toBe(text);
    for (const dictionary of [right, wrong])
      expect(() => Zstd.with({ dictionary }).load(unnamed(0))).toThrow(/dictionary that it does not name/);
  });

  test("a dictionary with damaged tables is refused when the coder is built", () => {
    const damaged = fromHex(`37a430ec 01020304 ${"ff".repeat(100)}`);
    for (const options of [{ dictionary: damaged }, { earlierDictionaries: [damaged] }])
      expect(() => Zstd.with(options)).toThrow(/id is 67305985 is damaged/);
  });
});

for (const [name, coder, runs, needs] of [
  ["Brotli", Brotli, onNode, /Node 20\.19/],
  ["Zstd", Zstd, hasZstd, /Node 22\.15/],
  ["Zstd with a dictionary", Zstd.with({ dictionary: text }), hasZstdDictionaries, /Node 22\.19, 24\.6/],
  ["Zstd with earlier ones", Zstd.with({ earlierDictionaries: [text] }), hasZstdDictionaries, /Node 22\.19, 24\.6/],
] as const) {
  test.skipIf(runs)(`where the runtime lacks ${name}, using it names the Node needed, and is no miss`, () => {
    const { dump, load } = missOnError(new TranslateErrors(coder));
    for (const use of [() => dump("x"), () => load(Uint8Array.of(1)), () => load(new Uint8Array())]) {
      const error = expectFailure(use, PackrailError, { name: "PackrailError", code: "UNSUPPORTED_RUNTIME" });
      expect(error.message).toMatch(needs);
    }
  });
}
