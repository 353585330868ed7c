import { readFileSync } from "node:fs";
import { deflateSync, gzipSync } from "node:zlib";
import {
  CodecFactory,
  Compact,
  firstOf,
  Json,
  javascriptTypes,
  Lz4,
  Struct,
  UnpackError,
  UnsupportedCodec,
  Utf8,
} from "packrail";
import { expect, test } from "vitest";
import { compactDictionaryId, compactDictionaryNeeded, isCompact } from "../../../src/formats/compact/header.js";
import { expectFailure, expectSame } from "../../support/assertions.js";
import { fromHex, toHex } from "../../support/notation.js";

// The fixture's bytes are spelt out from docs/reference/compact.md. Bars divide the header, the values and the two texts.
const pinned = JSON.parse(readFileSync(new URL("../../fixtures/compact.json", import.meta.url), "utf8"));
const dictionary = fromHex(pinned["a dictionary"]);

class Point {
  x = 1;
}
class Money {
  cents = 3;
}
class Coded {
  number = 4;
}
const Unit = Struct("Unit", ["x"]);
const types = [
  ...[Point, Unit, { type: Money, pack: ({ cents }) => cents, unpack: () => new Money() }],
  { code: 100, type: Coded, pack: ({ number }) => number, unpack: () => new Coded() },
];

const stackless = new TypeError("a");
delete stackless.stack;
const cycle: unknown[] = Array(2).fill({});
cycle.push(cycle);

const cases: Record<string, [value: unknown, options?: object]> = {
  constants: [[null, false, true, undefined]],
  integers: [[0, 63, 64, 300, -1, 2 ** 53 - 1]],
  decimals: [[0.5, -19.99, 1e-7]],
  floats: [[-0, Number.NaN, 2 ** 53, 1 / 3]],
  "narrow strings": [["", "a", "Zoë", "x".repeat(64)]],
  "wide strings": [["世", "😀", "ж".repeat(32)]],
  repeats: [["a", "ab", "a", "ab", "ab"]],
  "a long array": [Array(16).fill(0)],
  shapes: [[{ id: 1, a: 2 }, {}, { id: 3, a: 4 }, {}]],
  "an object with no shape": [{ "\ud800": 1 }],
  bytes: [[Uint8Array.of(1), Buffer.of(2), Int16Array.of(0x102)]],
  "scalar types": [[Symbol.for("s"), -12n, new Date(5), new Date(Number.NaN), /a/g, Object(1)]],
  collections: [
    [
      ...[new Set([1]), new Map([[1, 2]]), Object.assign(Object.create(null), { a: 1 })],
      ...[Object.assign([], { 1: 7 }), { [Symbol.for("s")]: 1 }],
    ],
  ],
  "an error": [stackless],
  classes: [[new Point(), new Unit({ x: 2 }), new Money(), new Coded()], { types }],
  references: [cycle, { references: true }],
  "a dictionary": [[[["id"]], ["new"]]],
  "with that dictionary": [[{ id: "new" }, { a: "ab" }, "ab", { a: 1 }], { dictionary }],
};

test.each(Object.keys(pinned))("%s", (name) => {
  const [value, options = {}] = cases[name];
  const { dump, load } = Compact.with(options);
  expect(toHex(dump(value))).toBe(toHex(fromHex(pinned[name])));
  expect(load(fromHex(pinned[name]))).toStrictEqual(value);
});

test("training writes the pinned dictionary", () => {
  expect(toHex(Compact.train([{ id: "new" }, { id: "new" }, "once"]))).toBe(toHex(dictionary));
});

test("numbers past the short forms take the long ones", () => {
  const texts = Array.from({ length: 4097 }, (_, i) => `#${i}`);
  const objects = Array.from({ length: 33 }, (_, i) => ({ [`k${i}`]: 7 }));
  const value = [...texts, ...objects, texts[4095], texts[4096], objects[31], objects[32]];
  expect(toHex(Compact.dump(value))).toContain("afffec8020df07e02007");
  expectSame(Compact.load(Compact.dump(value)), value);
});

test.each([
  ["an unknown tag", "f710 01 00 f3", "MALFORMED"],
  ["a number past 53 bits", "f710 09 00 e7 8080808080808010", "MALFORMED"],
  ["a repeat of nothing", "f710 02 00 a000", "MALFORMED"],
  ["an object of no shape", "f710 01 00 c0", "MALFORMED"],
  ["a name twice in a shape", "f710 08 00 e104 0161 0161 01 02", "MALFORMED"],
  ["an index twice in a shape", "f710 08 00 e104 0131 0131 01 02", "MALFORMED"],
  ["a name twice without a shape", "f710 06 02 e202 41 41 01 02 6161", "MALFORMED"],
  ["a name that is a number", "f710 04 00 e201 01 02", "MALFORMED"],
  ["a name that is not UTF-8", "f710 06 00 e103 02c181 01", "INVALID_TEXT"],
  ["a shape of 129 names", `f710 8401 00 e1 8101 ${"00".repeat(129)}`, "MALFORMED"],
  ["a string past the narrow text", "f710 01 01 42 61 0161", "MALFORMED"],
  ["overlong UTF-8", "f710 01 00 81 02c181", "INVALID_TEXT"],
  ["half a character", "f710 03 00 b2 81 81 04f09f9880", "INVALID_TEXT"],
  ["a string across two blocks", "f710 03 00 b2 81 82 026161 026161", "MALFORMED"],
  ["a long block of two strings", `f710 05 00 b2 81 eb8040 8140${"61".repeat(8193)}`, "MALFORMED"],
  ["a set of a number", "f710 03 00 ef09 01", "MALFORMED"],
  ["a date of text", "f710 03 00 ef0b 40", "MALFORMED"],
  ["an unknown type", "f710 03 00 ef65 01", "UNSUPPORTED_TYPE"],
  ["an unknown class", "f710 05 01 f05a 41 e100 41", "CLASS_MISSING"],
  ["a shared object", "f710 02 00 f1b0", "UNSUPPORTED_TYPE"],
  ["a second value", "f710 02 00 01 02", "TRAILING_BYTES"],
  ["narrow text that no string takes", "f710 01 02 41 6161", "TRAILING_BYTES"],
  ["wide text that no string takes", "f710 01 00 81 026161", "TRAILING_BYTES"],
  ["a byte after the text", "f710 01 00 01 00", "TRAILING_BYTES"],
  ["a later version", "f720 01 00 01", "UNSUPPORTED_CODEC"],
  ["an unknown flag", "f712 01 00 01", "UNSUPPORTED_CODEC"],
])("%s is refused", (_, hex, code) => {
  expectFailure(() => Compact.load(fromHex(hex)), UnpackError, { code });
});

test("every cut of a payload is truncated", () => {
  const { dump, load } = Compact.with({ dictionary });
  const payload = dump([{ id: "Zoë", at: new Date(5) }, "世界", 1 / 3]);
  for (let end = 0; end < payload.length; end++)
    expectFailure(() => load(payload.subarray(0, end)), UnpackError, { code: "TRUNCATED" });
});

test("no other data passes for a payload, nor a payload for other data", () => {
  const codec = CodecFactory.build(javascriptTypes);
  const others = [codec.dump(-9), codec.dump([]), Buffer.from("{}"), deflateSync("a"), gzipSync("a"), Lz4.dump("a")];
  for (const other of [...others, fromHex("c1 20"), fromHex("28b52ffd")]) {
    expect(isCompact(other)).toBe(false);
    expectFailure(() => Compact.load(other), other.length > 1 || other[0] !== 0xf7 ? UnsupportedCodec : UnpackError);
  }
  const payload = Compact.dump(null);
  expect(isCompact(payload)).toBe(true);
  for (const { load } of [codec, Json, Utf8, Lz4]) expectFailure(() => load(payload as never), UnpackError);
  expect([-9, [-9]].map(codec.dump).map(firstOf(Compact, codec).load)).toEqual([-9, [-9]]);
});

test("a payload tells which dictionary it needs", () => {
  const ids = [Compact, Compact.with({ dictionary })].map(({ dump }) => compactDictionaryNeeded(dump(1)));
  expect(ids).toEqual([undefined, compactDictionaryId(dictionary)]);
});
