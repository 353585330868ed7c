import { createHash } from "node:crypto";
import fc from "fast-check";
import { trainDictionary, Zlib, Zstd } from "packrail";
import { expect, test } from "vitest";
import { countries, halves } from "../../../bench/real-data.js";
import { expectBytes, hasZstdDictionaries, noise, records } from "./support.js";

const total = (compressor, texts) => texts.reduce((sum, text) => sum + compressor.dump(text).length, 0);

test("on real records that it has not seen, it beats samples that are simply joined", () => {
  const { training, measured } = halves(countries().map((country) => JSON.stringify(country)));
  const dictionary = trainDictionary(training, { size: 8192 });
  const joined = Buffer.from(training.join("")).subarray(-8192);
  expect(dictionary.length).toBeLessThanOrEqual(8192);
  expect(total(Zlib.with({ dictionary }), measured)).toBeLessThan(total(Zlib.with({ dictionary: joined }), measured));
});

test("it keeps what recurs across samples, and not what repeats within one", () => {
  const [shared, repeated] = [noise(40, "shared"), noise(40, "repeated")];
  const samples = Array.from({ length: 20 }, (_, i) => Buffer.concat([noise(5000, i), shared, noise(5000, -i - 1)]));
  const dictionary = Buffer.from(trainDictionary([...samples, Buffer.concat(Array(100).fill(repeated))]));
  expect([dictionary.includes(shared), dictionary.includes(repeated)]).toEqual([true, false]);
});

// The digest may change with the trainer. It stands here so that every platform and Node version is held to one result.
test("the same samples give the same bytes, as text, bytes or any iterable", () => {
  const texts = records(300);
  const forms = [texts, new Set(texts), texts.map((text) => new TextEncoder().encode(text).buffer)];
  const digests = forms.map((samples) => createHash("sha1").update(trainDictionary(samples)).digest("hex"));
  expect([...new Set(digests)]).toMatchInlineSnapshot(`
    [
      "7def91bfb46ae67ad01260d5ad4aa3fdf3db9606",
    ]
  `);
});

test("samples that cannot make a dictionary are refused, with the cause", () => {
  expect(() => trainDictionary([...records(7), ""])).toThrow(/at least 8 samples that are not empty, and got 7/);
  for (const length of [3, 100])
    expect(() => trainDictionary(Array.from({ length: 50 }, (_, i) => noise(length, i)))).toThrow(/nothing in common/);
  expect(() => trainDictionary([...records(9), { id: 1 } as never])).toThrow(/Sample 9 must be bytes or text/);
  for (const wrong of ["some long text", undefined, 5]) expect(() => trainDictionary(wrong as never)).toThrow(/list/);
  for (const size of [1023, 2 ** 20 + 1, Number.NaN])
    expect(() => trainDictionary(records(9), { size })).toThrow(RangeError);
  expect(() => trainDictionary(records(9), { bytes: 2048 } as never)).toThrow(/Unknown option/);
});

/** Samples whose bytes are skewed by `power`, which takes the code tables from flat to nearly one symbol. */
const skewedSamples = fc
  .tuple(
    fc.nat(),
    fc.constantFrom(1, 2, 8, 60, 3000),
    fc.constantFrom(0, 9, 700, 5000),
    fc.integer({ min: 6, max: 900 }),
  )
  .map(([seed, power, own, shared]) =>
    Array.from({ length: 8 + (seed % 9) }, (_, i) =>
      Buffer.concat([noise(shared, seed), noise(own, [seed, i]).map((byte) => 256 * (byte / 256) ** power)]),
    ),
  );

for (const [name, compressor, runs] of [
  ["Zlib", Zlib, true],
  ["Zstd", Zstd, hasZstdDictionaries],
] as const) {
  test.skipIf(!runs)(`whatever the samples, a dictionary fits its size and ${name} can use it for any bytes`, () => {
    const everyByte = Buffer.from(Array.from({ length: 256 }, (_, i) => i));
    fc.assert(
      fc.property(skewedSamples, fc.constantFrom(1024, 5000), (samples, size) => {
        const dictionary = trainDictionary(samples, { size });
        expect(dictionary.length).toBeLessThanOrEqual(size);
        const { dump, load } = compressor.with({ dictionary });
        for (const bytes of [samples[0], Buffer.concat([everyByte, ...samples])]) expectBytes(load(dump(bytes)), bytes);
      }),
      { numRuns: Math.ceil(fc.readConfigureGlobal().numRuns / 10) },
    );
  });
}
