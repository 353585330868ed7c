// The codec has quick ways of its own with text and keys. Node's text coders and @msgpack/msgpack are the judges.
import { decode, encode } from "@msgpack/msgpack";
import fc from "fast-check";
import { CodecFactory, javascriptTypes, MessagePack, PackError } from "packrail";
import { expect, test } from "vitest";
import { expectFailure } from "../../support/assertions.js";

const codec = CodecFactory.build(javascriptTypes);
const bytesOf = (payload) => new Uint8Array(payload);

test("short strings load as TextDecoder reads them, or else as bytes", () => {
  const edges = [
    0x00, 0x41, 0x7f, 0x80, 0x8f, 0x90, 0x9f, 0xa0, 0xbf, 0xc0, 0xc1, 0xc2, 0xdf, 0xe0, 0xed, 0xef, 0xf0, 0xf4,
  ];
  const decoder = new TextDecoder("utf-8", { fatal: true, ignoreBOM: true });
  for (const lead of [[], [...Buffer.from("é".repeat(7))]]) {
    const bodies = edges.flatMap((a) => edges.flatMap((b) => [[a, b], ...edges.map((c) => [a, b, c])]));
    const wrong = bodies.filter((rest) => {
      const body = Uint8Array.of(...lead, ...rest);
      // The next item would complete a cut sequence, if it were read.
      const [loaded] = MessagePack.load(Uint8Array.of(0x92, 0xa0 | body.length, ...body, 0x80)) as unknown[];
      try {
        return loaded !== decoder.decode(body);
      } catch {
        return !(loaded instanceof Uint8Array);
      }
    });
    expect(wrong).toEqual([]);
  }
});

test("text of every width and length has the usual bytes", () => {
  const unit = fc.constantFrom(
    "a",
    "\x7f",
    "\x80",
    "é",
    "\u07ff",
    "\u0800",
    "\ud7ff",
    "\ue000",
    "\ufeff",
    "\ufffd",
    "😀",
  );
  fc.assert(
    fc.property(fc.string({ unit, maxLength: 40, size: "max" }), fc.constantFrom(1, 1, 9, 300), (piece, times) => {
      const text = piece.repeat(times);
      expect(Buffer.compare(codec.dump(text), encode(text))).toBe(0);
      expect(codec.load(encode(text))).toBe(text);
    }),
    { numRuns: 1000 },
  );
});

test.each([1, 31, 3000, 200_000])("a lone surrogate beside %i wide characters is never replaced", (length) => {
  const wide = "日".repeat(length);
  for (const text of [`${wide}\ud800`, `\ud800${wide}`, `${wide}\udc00a`]) {
    expect(codec.load(codec.dump(text)) === text).toBe(true);
    expectFailure(() => MessagePack.dump(text), PackError);
  }
});

test("keys that differ only in their last character are told apart, at every length", () => {
  for (let length = 0; length < 40; length++) {
    const records = [..."aabacab"].map((last) => ({ id: 1, ["k".repeat(length) + last]: 2, tail: "x".repeat(40) }));
    expect(bytesOf(codec.dump(records))).toEqual(encode(records));
    expect(codec.load(encode(records))).toEqual(records);
  }
});

test("a codec that has met more keys than it remembers still gets them right", () => {
  const records = Array.from({ length: 10_000 }, (_, i) => ({ id: i, [`key${i}`]: i }));
  expect(decode(codec.dump(records))).toEqual(records);
  expect(codec.load(encode(records))).toEqual(records);
});

test.each([
  [16, 15],
  [17, 16],
  [200, 0],
  [65_536, 65_535],
  [65_536, 3],
])("an object with %i properties, %i of them defined, has the shortest header", (size, defined) => {
  const value = [Object.fromEntries(Array.from({ length: size }, (_, i) => [`k${i}`, i < defined ? i : undefined])), 1];
  expect(Buffer.compare(codec.dump(value), encode(value, { ignoreUndefined: true }))).toBe(0);
});
