import { runInNewContext } from "node:vm";
import { decode, decodeMultiStream, ExtensionCodec, encode } from "@msgpack/msgpack";
import fc from "fast-check";
import {
  CalendarDate,
  ClassMissingError,
  CodecFactory,
  DateTime,
  Float,
  javascriptTypes,
  PackError,
  RubySubclass,
  rubyTypes,
  StringHash,
  SymbolHash,
  Time,
  TimeWithZone,
  UnpackError,
  UnsupportedType,
} from "packrail";
import { describe, expect, test } from "vitest";
import { jsonLeaves, rubyData, symbol, treeOf } from "../../support/arbitraries.js";
import { doublingLists, expectFailure, expectSame, expectSurvivesDamage } from "../../support/assertions.js";
import { Money } from "../../support/shop.js";
import { fromHex, toHex } from "../../support/vectors.js";

const ruby = CodecFactory.build(rubyTypes);
const javascript = CodecFactory.build(javascriptTypes);
const bare = CodecFactory.build([]);
const again = (coder, value) => coder.load(coder.dump(value));

describe("the law", () => {
  test("for Ruby's types", () =>
    fc.assert(
      fc.property(rubyData, (value) => expectSame(again(ruby, value), value)),
      { numRuns: 500 },
    ));

  test("for JavaScript's types", () => {
    const typed = [
      fc.int8Array(),
      fc.uint8ClampedArray(),
      fc.int16Array(),
      fc.uint16Array(),
      fc.int32Array(),
      fc.uint32Array(),
      fc.float32Array(),
      fc.float64Array(),
      fc.bigInt64Array(),
      fc.bigUint64Array(),
    ];
    const leaves = [
      ...jsonLeaves,
      ...typed,
      symbol,
      fc.bigInt(),
      fc.maxSafeInteger().map(BigInt),
      fc.date({ noInvalidDate: true }),
      fc.uint8Array().map((bytes) => bytes.buffer),
      fc.constantFrom(/a\/b/giu, /(?:)/, new URL("https://example.com/é?a=1")),
    ];
    const values = treeOf(leaves, (tree) => [
      fc
        .array(fc.tuple(fc.oneof(fc.string(), fc.integer(), fc.array(tree, { maxLength: 1 })), tree), { maxLength: 3 })
        .map((entries) => new Map(entries)),
      fc.array(fc.array(tree, { maxLength: 2 }), { maxLength: 3 }).map((members) => new Set(members)),
    ]);
    fc.assert(
      fc.property(values, (value) => expectSame(again(javascript, value), value)),
      { numRuns: 300 },
    );
    expectSurvivesDamage(javascript.load, fc.sample(values, 50).map(javascript.dump));
  });

  test("at every size of extension", () => {
    for (const size of [0, 1, 2, 3, 4, 8, 16, 17, 255, 256, 65_535, 65_536]) {
      const value = [new Set([Symbol.for("s".repeat(size))]), 1];
      expectSame(again(ruby, value), value);
    }
  });
});

describe("types", () => {
  test("an unlisted one is refused with its path and what to add", () => {
    class Cart {}
    for (const [value, advice] of [
      [new Set(), "add Set"],
      [new Date(0), "add Date"],
      [Symbol.for("a"), "add Symbol"],
      [SymbolHash.from({}), "add Symbol"],
      [2n ** 64n, "add BigInt"],
      [new Money({}), "add Money"],
      [new Cart(), "add Cart"],
      [new Error("x"), "add Error"],
      [() => {}, "function"],
      [new (class List extends Array {})(), "List"],
    ] as const) {
      expect(
        expectFailure(() => bare.dump({ orders: [{ total: value }] }), PackError, {
          code: "UNSUPPORTED_TYPE",
          path: "orders[0].total",
        }).message,
      ).toContain(advice);
    }
    for (const value of [new (class Tags extends Set {})(), Symbol("local"), Time.at(0, 1), DateTime.at(0)])
      expectFailure(() => javascript.dump(value), PackError);
  });

  test("an unlisted code or class is refused", () => {
    expectFailure(() => bare.load(ruby.dump({ a: [new Set()] })), UnsupportedType, { path: "a[0]", offset: 6 });
    expectFailure(() => bare.load(CodecFactory.build([], { classes: [Money] }).dump(new Money({}))), ClassMissingError);
  });

  test("a Map is a Ruby Hash unless it is listed", () => {
    expect(toHex(ruby.dump(new Map([[7, "x"]])))).toBe("8107a178");
    expectSame(ruby.load(fromHex("81c001")), new Map([[null, 1]]));
    const rich = { at: new Date(5), id: 12n, tags: new Map([["k", 1]]) };
    expectSame(again(javascript, rich), rich);
  });

  test("Date writes Time's bytes, and 12n takes the extension", () => {
    expect(toHex(javascript.dump(new Date(1_700_000_000_123)))).toBe("c70b0bce6553f100ce0754d4c000");
    expect([toHex(ruby.dump(12n)), toHex(bare.dump(12n))]).toEqual(["c7050a000000000c", "0c"]);
    expectSame(again(CodecFactory.build([...rubyTypes, ...javascriptTypes]), new Date(5)), Time.at(0, 5e6));
  });

  test("the standard timestamp is always read", () => {
    expectSame(
      [ruby, javascript, bare].map((codec) => codec.load(encode(new Date(1500)))),
      [Time.at(1, 5e8), new Date(1500), new Date(1500)],
    );
  });

  test("built-ins of another realm", () => {
    expectSame(
      again(javascript, runInNewContext("({ a: [new Map([[1, new Set([new Date(5)])]]), new Uint8Array(1)] })")),
      { a: [new Map([[1, new Set([new Date(5)])]]), new Uint8Array(1)] },
    );
  });

  test("times that a layout cannot hold", () => {
    const old = CodecFactory.build(rubyTypes, { formatVersion: 0 });
    for (const value of [new Date(Number.NaN), new CalendarDate(40_000, 1, 1), TimeWithZone.at(0, 0, 0, "Nowhere")])
      for (const codec of [ruby, old]) expectFailure(() => codec.dump(value), PackError);
    for (const value of [Time.at(1e10, 1), Time.at(0, 0, 3600), DateTime.at(0, 0, 61)])
      expectFailure(() => old.dump(value), PackError);
    for (const hex of [
      "c70c01 0100000000000000 00000000",
      "c70b0b cf7fffffffffffffff 0000",
      "d603 e807021e",
      "d50b 0000",
      "d60b 00000000",
    ])
      expectFailure(() => ruby.load(fromHex(hex)), UnpackError);
  });

  test("an indifferent hash with an integer key stays whole", () => {
    const loaded = ruby.load(fromHex("c70307810102"));
    expectSame(loaded, new RubySubclass("ActiveSupport::HashWithIndifferentAccess", new Map([[1, 2]])));
    expect(toHex(ruby.dump(loaded))).toBe("c70307810102");
  });

  test("a user's own codes", () => {
    class Point {
      constructor(
        public x: number,
        public at: Date,
      ) {}
    }
    class Id {
      constructor(public bytes: Uint8Array) {}
    }
    const point = { code: 100, type: Point, pack: ({ x, at }) => [x, at], unpack: ([x, at]) => new Point(x, at) };
    const codec = CodecFactory.build([
      Date,
      point,
      { code: 101, type: Id, raw: true, pack: (id: Id) => id.bytes, unpack: (bytes: Uint8Array) => new Id(bytes) },
    ]);
    expect(toHex(codec.dump(new Id(fromHex("0102"))))).toBe("d5650102");
    const value = [new Point(1, new Date(0)), new Id(fromHex("ff"))];
    expectSame(again(codec, value), value);
    expectFailure(() => codec.load(fromHex("d46401")), UnpackError, {
      code: "FOREIGN_ERROR",
      cause: expect.any(TypeError),
    });
    expect(() => CodecFactory.build([{ ...point, code: 9 }, Set])).toThrow(TypeError);
    expect(() => CodecFactory.build([{ ...point, code: 64 }])).toThrow(RangeError);
    for (const types of [[class extends Set {}], [undefined], "Set"])
      expect(() => CodecFactory.build(types as any)).toThrow(TypeError);
  });
});

describe("hashes", () => {
  test("keys: symbol", () => {
    const codec = CodecFactory.build([Symbol], { keys: "symbol" });
    expect(toHex(codec.dump({ a: 1 }))).toBe("81d4006101");
    expectSame(codec.load(fromHex("81d4006101")), { a: 1 });
    expectSame(codec.load(fromHex("81a16101")), StringHash.from({ a: 1 }));
    expect(toHex(codec.dump(StringHash.from({ a: 1 })))).toBe("81a16101");
    expect(() => CodecFactory.build([], { keys: "symbol" })).toThrow(TypeError);
  });

  test("symbol properties and undefined", () => {
    const value = { a: undefined, b: [undefined], [Symbol.for("c")]: 1, [Symbol("local")]: 2 };
    expect([toHex(ruby.dump(value)), toHex(bare.dump(value))]).toEqual(["82a16291c0d4006301", "81a16291c0"]);
  });

  test("keys that would merge are refused", () => {
    const merging = new Map<unknown, number>([
      [1, 1],
      [new Float(1), 2],
    ]);
    const exact = CodecFactory.build([], { exact: true });
    expectSame(again(exact, merging), merging);
    expectFailure(() => bare.load(exact.dump(merging)), UnpackError);
    for (const value of [merging, new Set([null, undefined]), new Set([new Float(1.5), new Float(1.5)])])
      expectFailure(() => ruby.dump(value), PackError);
  });

  test("similar keys are not confused", () => {
    fc.assert(
      fc.property(fc.array(fc.array(fc.stringMatching(/^a[abé]{0,2}x{0,13}[ab]?$/), { maxLength: 4 })), (shapes) => {
        const rows = shapes.map((keys) => Object.fromEntries(keys.map((key, i) => [key, i])));
        const value = [rows, rows.map((row) => SymbolHash.from({ ...row, z: 1 })), rows];
        expectSame(again(ruby, value), value);
      }),
    );
  });

  test("freeze", () => {
    const loaded = again(CodecFactory.build([Set, Money], { freeze: true }), {
      a: [new Money({ cents: {} })],
      b: new Set(),
      c: Uint8Array.of(1),
    });
    expect([loaded, loaded.a, loaded.a[0], loaded.a[0].cents, loaded.b].map(Object.isFrozen)).toEqual(
      Array(5).fill(true),
    );
    expect("aa".replace(again(CodecFactory.build([RegExp], { freeze: true }), /a/g), "b")).toBe("bb");
  });
});

describe("safety", () => {
  test("results are never overwritten, and share nothing with the payload", () => {
    const values = Array.from({ length: 400 }, (_, i) => ({
      text: "x".repeat(i * 7),
      bytes: new Uint8Array(i).fill(1),
    }));
    const payloads = values.map(bare.dump);
    const loaded = payloads.map(bare.load);
    for (const payload of payloads) payload.fill(0);
    expectSame(loaded, values);
  });

  test("re-entry, and a call after one that threw", () => {
    class Box {
      constructor(public content: unknown) {}
      asPack() {
        return codec.dump(this.content);
      }
      static fromPack(packed) {
        return new Box(codec.load(packed));
      }
    }
    const codec = CodecFactory.build([Set, Box]);
    expect(() => codec.dump(["before", new Box([new Error("x")])])).toThrow(PackError);
    const value = ["a", new Box({ b: new Box(new Set([new Set(["c"])])) }), "d"];
    expectSame(again(codec, value), value);
    expectSame(
      again(codec, {
        first: "x",
        get inner() {
          return toHex(codec.dump("y"));
        },
      }),
      { first: "x", inner: "a179" },
    );
  });

  test.each([0, 20, 300, 70_000])("text behaves the same with %i more characters", (length) => {
    const padding = "x".repeat(length);
    for (const text of [`\ud800${padding}`, `${padding}\udc00`])
      for (const value of [text, { [text]: 1 }, Symbol.for(text)])
        expectFailure(() => ruby.dump(value), PackError, { code: "INVALID_TEXT" });
    expectSame(again(ruby, { [`\ufeff${padding}`]: `\ufeff${padding}` }), { [`\ufeff${padding}`]: `\ufeff${padding}` });
    const payload = Buffer.from(ruby.dump(`AB${padding}`));
    payload.set([0xc1, 0x81], payload.indexOf("AB"));
    expectSame(ruby.load(payload), Uint8Array.from(payload.subarray(-length - 2)));
  });

  test("declared lengths, trailing bytes and depth", () => {
    for (const hex of [
      "",
      "dd02000000",
      "dfffffffff",
      "dbffffffff",
      "c6ffffffff",
      "c9ffffffff09",
      "c70509dd02000000",
      "81a161",
      "81a5616263",
    ])
      expectFailure(() => ruby.load(fromHex(hex)), UnpackError, { code: "TRUNCATED" });
    expectFailure(() => ruby.load(fromHex("dcffff".repeat(24_000))), UnpackError, { code: "TOO_DEEP" });
    for (const hex of ["0101", "d5099001"])
      expectFailure(() => ruby.load(fromHex(hex)), UnpackError, { code: "TRAILING_BYTES" });
    const shallow = CodecFactory.build(rubyTypes, { limits: { maxDepth: 5 } });
    for (const wrap of [
      (inner) => [inner],
      (inner) => ({ inner }),
      (inner) => new Set([inner]),
      (inner) => new Map([[1, inner]]),
    ]) {
      const nested = (depth) => (depth ? wrap(nested(depth - 1)) : Time.at(0));
      expectSame(again(shallow, nested(5)), nested(5));
      expectFailure(() => shallow.dump(nested(6)), PackError, { code: "TOO_DEEP" });
      expectFailure(() => shallow.load(ruby.dump(nested(6))), UnpackError, { code: "TOO_DEEP" });
    }
  });

  test("cycles and exponential sharing", () => {
    const cycle: any = [];
    cycle.push(cycle);
    for (const codec of [bare, CodecFactory.build([], { limits: { maxDepth: 1e8 } })])
      expectFailure(() => codec.dump(cycle), PackError, { code: "TOO_DEEP" });
    expectFailure(() => bare.dump(doublingLists(30)), PackError, { code: "TOO_LARGE" });
    const row = { text: "x".repeat(100) };
    expect(again(bare, Array(60_000).fill(row))).toHaveLength(60_000);
  });
});

describe("bridges to @msgpack/msgpack", () => {
  test("extensions", () => {
    const extensions = new ExtensionCodec();
    extensions.register({
      type: 9,
      encode: (value) => (value instanceof Error ? encode(value.message) : null),
      decode: (data) => new Error(decode(data) as string),
    });
    const codec = CodecFactory.build([Symbol], { extensions });
    expectSame(
      again(codec, SymbolHash.from({ a: new Error("x"), b: new Date(5) })),
      SymbolHash.from({ a: new Error("x"), b: new Date(5) }),
    );
    expectFailure(() => codec.load(fromHex("d42001")), UnsupportedType);
    expect(() => CodecFactory.build([Set], { extensions }).dump(new Error("x"))).toThrow(/taken/);
  });

  test("extensionCodec, with a stream decoder", async () => {
    const types = [...javascriptTypes, Money];
    const extensionCodec = CodecFactory.extensionCodec(types);
    const value = {
      a: new Set([Symbol.for("s")]),
      at: new Date(5),
      id: 12n,
      money: new Money({ cents: new Map([[1, 2]]) }),
      bytes: Uint8Array.of(1),
    };
    const payload = encode(value, { extensionCodec });
    expect(toHex(payload)).toBe(toHex(CodecFactory.build(types).dump(value)));
    async function* chunks() {
      for (const byte of [...payload, ...payload]) yield Uint8Array.of(byte);
    }
    const loaded: unknown[] = [];
    for await (const item of decodeMultiStream(chunks(), { extensionCodec })) loaded.push(item);
    expectSame(loaded, [value, value]);
    expectSame(decode(encode(2n ** 60n, { extensionCodec }), { extensionCodec }), 2n ** 60n);
    expect(() => encode(new Map([[1, 2]]), { extensionCodec: CodecFactory.extensionCodec([]) })).toThrow(PackError);
  });
});
