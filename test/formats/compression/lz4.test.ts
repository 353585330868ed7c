import fc from "fast-check";
import { Lz4, trainDictionary, UnpackError } from "packrail";
import { expect, test } from "vitest";
import { descriptionOf } from "../../../src/core/description.js";
import { fromHex, toHex } from "../../support/vectors.js";
import { expectBytes, isOutdated, noise, records } from "./support.js";

const failure = (load: () => unknown) => {
  try {
    load();
  } catch (error) {
    return error instanceof UnpackError ? error.code : error;
  }
  return "loaded";
};

// Each is what lz4 1.9.4 wrote with --content-size.
test.each([
  ["abc", "04224d186c400300000000000000290300008061626300000000ff53d132"],
  ["a".repeat(40), "04224d186c4028000000000000008f0b0000001f6101000f50616161616100000000d616966a"],
])("%s is written as the lz4 command writes it", (text, hex) => {
  expect(toHex(Lz4.dump(text))).toBe(hex);
  expectBytes(Lz4.load(fromHex(hex)), text);
});

test("any bytes come back, with any dictionary", () => {
  const piece = fc.tuple(fc.uint8Array({ max: 3, maxLength: 20 }), fc.nat(40));
  const repeating = fc
    .array(piece, { maxLength: 12 })
    .map((pieces) => Buffer.concat(pieces.flatMap(([bytes, times]) => Array(times).fill(bytes))));
  fc.assert(
    fc.property(repeating, repeating, (bytes, dictionary) => {
      for (const coder of [Lz4, Lz4.with({ dictionary })]) expectBytes(coder.load(coder.dump(bytes)), bytes);
    }),
  );
});

test("bytes that do not compress grow by the frame alone, and a dump is not changed by the next", () => {
  const payloads = [0, 1, 12, 13, 65_536, 65_537, 200_000].map((length) => [length, Lz4.dump(noise(length))] as const);
  for (const [length, payload] of payloads) {
    expect(payload.length).toBe(length === 0 ? 23 : length + 27);
    expectBytes(Lz4.load(payload), noise(length));
  }
});

test("earlier dumps do not change the bytes", () => {
  const text = records(20).join();
  const first = Lz4.dump(text);
  Lz4.with({ dictionary: text }).dump(records(500).join());
  expectBytes(Lz4.dump(text), first);
});

const text = records(4).join();
const payload = Buffer.from(Lz4.dump(text));

test("every cut is noticed, and no flipped bit gives other bytes", () => {
  for (let length = 0; length < payload.length; length++)
    expect(failure(() => Lz4.load(payload.subarray(0, length)))).toBe("TRUNCATED");
  for (let bit = 0; bit < payload.length * 8; bit++) {
    const damaged = Buffer.from(payload);
    damaged[bit >> 3] ^= 1 << (bit & 7);
    const outcome = failure(() => expectBytes(Lz4.load(damaged), text));
    expect(outcome).toMatch(/^(loaded|MALFORMED|TRUNCATED)$/);
  }
});

test("frames in a row load as one, and other bytes after them are refused", () => {
  const skippable = fromHex("5f2a4d18 02000000 0102".replaceAll(" ", ""));
  expectBytes(Lz4.load(Buffer.concat([skippable, Lz4.dump("x"), skippable, Lz4.dump("yz"), skippable])), "xyz");
  for (const tail of ["\0", "more text"])
    expect(failure(() => Lz4.load(Buffer.concat([payload, Buffer.from(tail)])))).toBe("TRAILING_BYTES");
  expect(failure(() => Lz4.load(skippable))).toBe("TRUNCATED");
  expect(failure(() => Lz4.load("text" as never))).toBe("NOT_BYTES");
});

test("maxBytes holds for a dump, a frame and all frames together", () => {
  const limited = Lz4.with({ limits: { maxBytes: Buffer.byteLength(text) } });
  expectBytes(limited.load(payload), text);
  expect(() => limited.dump(`${text}!`)).toThrow(expect.objectContaining({ name: "PackError", code: "TOO_LARGE" }));
  for (const large of [Lz4.dump(`${text}!`), Buffer.concat([payload, Lz4.dump("!")])])
    expect(failure(() => limited.load(large))).toBe("TOO_LARGE");
});

test("a dictionary shrinks a small record, and is named, replaced and described as in the other compressors", () => {
  const [old, next] = [trainDictionary(records(200)), trainDictionary(records(200, 300))];
  const [record] = records(1, 9000);
  const stored = Lz4.with({ dictionary: old }).dump(record);
  expect(stored.length).toBeLessThan(record.length / 2);
  for (const coder of [Lz4, Lz4.with({ dictionary: next })])
    expect(failure(() => coder.load(stored))).toBe("DICTIONARY_MISSING");

  const coder = Lz4.with({ dictionary: next, earlierDictionaries: [old] });
  expectBytes(coder.load(stored), record);
  const payloads = [stored, Lz4.dump(record), coder.dump(record)];
  expect(payloads.map((each) => isOutdated(coder, each))).toEqual([true, true, false]);
  const facts = [payloads[2], stored].map((each) => ({
    kind: "dictionary",
    name: String(Buffer.from(each).readUInt32LE(14)),
  }));
  expect(descriptionOf(coder)).toEqual({ name: "Lz4", role: "compressor", writes: [facts[0]], reads: facts });
});
