import fc from "fast-check";
import { CodecFactory, Json, PackError, RubyObject, SymbolHash, Yaml } from "packrail";
import { Jsonish } from "packrail/jsonish";
import { Marshal } from "packrail/marshal";
import { Plist } from "packrail/plist";
import { describe, expect, test } from "vitest";
import { lexemeRuns, libyamlLexer } from "../../src/formats/yaml/lexer.js";
import { expectFailure, expectSame } from "../support/assertions.js";
import { identitiesOf, linkedRows } from "../support/large-values.js";

const binaryPlist = Plist.with({ format: "binary" });
const rows = linkedRows(20_000);

test.each([
  ["CodecFactory", CodecFactory.build()],
  ["Marshal", Marshal],
  ["binary Plist", binaryPlist],
])("%s: a large payload outlives the next dump, and holds little more than itself", (_, { dump, load }) => {
  const payload = dump(rows);
  dump(rows.toReversed());
  expectSame(load(payload), rows);
  expect(payload.length).toBeGreaterThan(2 ** 20);
  expect(payload.buffer.byteLength).toBeLessThan(payload.length * 3);
  // Browsers' APIs refuse a view of a resizable buffer.
  expect(payload.buffer.resizable).toBe(false);
});

test.each([
  ["Marshal", Marshal, rows],
  ["binary Plist", binaryPlist, rows],
  ["Yaml", Yaml, linkedRows(9000)],
])("%s: what a large value shares is shared again, and nothing else is", (_, { dump, load }, value) => {
  const loaded = load(dump(value));
  expectSame(loaded, value);
  expectSame(identitiesOf(loaded), identitiesOf(value));
});

describe.each([
  ["Marshal", Marshal],
  ["binary Plist", binaryPlist],
  ["XML Plist", Plist],
  ["ASCII Plist", Plist.with({ format: "ascii" })],
  ["Yaml", Yaml],
])("%s", (_, coder) => {
  const texts = Array.from({ length: 3000 }, (_, i) => `é${i}`.padEnd(500, "x"));

  test("maxBytes counts every part of a large payload", () => {
    const size = Buffer.byteLength(coder.dump(texts));
    expectSame(coder.load(coder.with({ limits: { maxBytes: size } }).dump(texts)), texts);
    expectFailure(() => coder.with({ limits: { maxBytes: size - 1 } }).dump(texts), PackError, { code: "TOO_LARGE" });
  });

  test("a long scalar has its place among short ones", () => {
    const value = [texts, new Uint8Array(1_500_000).fill(7), { a: "<&>\n".repeat(300_000), b: 1 }, texts.slice(0, 400)];
    expectSame(coder.load(coder.dump(value)), value);
  });
});

test.each([
  ["XML Plist", Plist.with({ gnuDtd: true })],
  ["ASCII Plist", Plist.with({ format: "ascii", encodingComment: true })],
  ["Yaml", Yaml],
])("%s: long text is escaped alike wherever it is sliced", (_, { dump, load }) => {
  for (const pattern of ["😀", "\\U0041", "a\n\nb", "\t😀\\"]) {
    for (let shift = 0; shift < pattern.length; shift++) {
      const value = { text: "<".repeat(shift) + pattern.repeat(20_000) };
      expectSame(load(dump(value)), value);
    }
  }
});

describe("a binary list", () => {
  const trailerOf = (payload) => {
    const trailer = Buffer.from(payload.subarray(-32));
    return { referenceSize: trailer[7], count: Number(trailer.readBigUInt64BE(8)) };
  };

  test.each([
    [255, 1],
    [256, 2],
    [65_535, 2],
    [65_536, 4],
  ])("of %i objects has references of size %i, in open containers too", (count, referenceSize) => {
    const numbers = Array.from({ length: count - 5 }, (_, i) => i);
    const value = { a: [[0, 1], numbers, 1] };
    const payload = binaryPlist.dump(value);
    expect(trailerOf(payload)).toEqual({ referenceSize, count });
    expectSame(binaryPlist.load(payload), value);
  });

  test("stores each of many equal scalars once", () => {
    const scalars = Array.from({ length: 20_000 }, (_, i) => [i, i + 0.5, `${i}`, `é${i}`]).flat();
    const value = [...scalars, ...scalars.toReversed()];
    const payload = binaryPlist.dump(value);
    expect(trailerOf(payload).count).toBe(scalars.length + 1);
    expectSame(binaryPlist.load(payload), value);
  });

  test("names version 1.0 for a null that comes late", () => {
    expect(Buffer.from(binaryPlist.dump([rows, null])).toString("latin1", 0, 8)).toBe("bplist10");
  });
});

test("YAML in pieces has the lexemes of the whole, so a dump and a load agree on its size", () => {
  const values = fc.constantFrom(
    " a",
    " |2-\n\n    a\n  b",
    " |+\n  a\n\n",
    " 'a\n\n  '",
    ' "a"',
    " &1\n  - - b",
    " []",
    "",
  );
  fc.assert(
    fc.property(fc.array(fc.tuple(values, fc.boolean())), (entries) => {
      const pieces = ["---"];
      for (const [text, startsPiece] of entries) pieces.push(`${startsPiece ? "" : pieces.pop()}\nkey:${text}`);
      const lexemes = [];
      for (const run of lexemeRuns(pieces)) lexemes.push(...run);
      expect(lexemes).toEqual([...libyamlLexer().lex(pieces.join(""))]);
    }),
  );
});

describe("Jsonish, encoding in batches,", () => {
  test("writes plain data as JSON.stringify does", () => {
    const byName = Object.fromEntries(rows.slice(0, 2000).map((row) => [row.id % 3 ? `"${row.id}` : row.id, row]));
    const value = [1, rows, 2, [], { a: 1, byName, b: [byName], c: null }, "x".repeat(9000), Array(9000).fill(0)];
    expect(Jsonish.dump(value) === JSON.stringify(value)).toBe(true);
  });

  test("writes the rest as it does through an encoder", () => {
    const fields = { name: ":text", at: new Date(0), wide: 2n ** 70n, zero: -0 };
    const objects = Array.from({ length: 500 }, () => new RubyObject("Item", SymbolHash.from({ ...fields })));
    const value = new RubyObject("List", { 7: objects, objects, last: SymbolHash.from(fields) });
    expect(Jsonish.dump(value)).toBe(Jsonish.with({ encoder: Json }).dump(value));
  });

  test("names the path of a late failure, and keeps to maxBytes", () => {
    expectFailure(() => Jsonish.dump({ rows: [...rows, { a: new Set() }] }), PackError, { path: "rows[20002].a" });
    const { dump } = Jsonish.with({ limits: { maxBytes: 10_000 } });
    expectFailure(() => dump(Array(8000).fill(0)), PackError, { code: "TOO_LARGE" });
  });
});
