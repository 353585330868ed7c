import { runInNewContext } from "node:vm";
import fc from "fast-check";
import {
  CalendarDate,
  DateTime,
  Decimal,
  Float,
  IndifferentHash,
  PackError,
  RubyObject,
  StringHash,
  SymbolHash,
  Time,
  TimeWithZone,
  UnpackError,
} from "packrail";
import { Bytepack } from "packrail/bytepack";
import { describe, expect, test } from "vitest";
import { withTraits } from "../../../src/values/ruby-traits.js";
import { bytes, objectOf, symbol, text, treeOf } from "../../support/arbitraries.js";
import { expectFailure, expectSame } from "../../support/assertions.js";
import { fromHex, toHex, valueFrom, vectors } from "../../support/vectors.js";

const Exact = Bytepack.with({ exact: true });
const roundTrip = (value: unknown, coder = Bytepack) => coder.load(coder.dump(value));

describe("payloads recorded from the gem", () => {
  const rows = vectors("values").map((row) => [JSON.stringify(row.value).slice(0, 60), row]);

  test.each(rows.filter(([, row]) => row.bytepack))("%s", (_name, row) => {
    expect(toHex(Exact.dump(valueFrom(row.value)))).toBe(row.bytepack);
    expectSame(Exact.load(fromHex(row.bytepack)), valueFrom(row.value));
    expectSame(Bytepack.load(fromHex(row.bytepack)), valueFrom(row.value, { exact: false }));
  });

  test.each(rows.filter(([, row]) => !row.bytepack))("%s, which the gem loses, is kept or refused", (_name, row) => {
    const value = valueFrom(row.value);
    let payload: Uint8Array;
    try {
      payload = Exact.dump(value);
    } catch (error) {
      return expect(error).toBeInstanceOf(PackError);
    }
    expectSame(Exact.load(payload), value);
  });
});

describe("values that the gem corrupts", () => {
  // biome-ignore format: one value a line
  const cases: [string, unknown, string][] = [
    ["-128", -128, "04 ff80"],
    ["-32768", -32768, "05 ffff8000"],
    ["-2147483648", -2147483648, "06 ffffffff80000000"],
    ["an array whose widest integer is not its largest", [1, -1000], "9e 04 0302 0001 fc18"],
    ["-128 in an array", [-128, 1], "9e 04 0302 ff80 0001"],
    ["a decimal below 0.1", new Decimal("0.05"), "16 00000000000000000000000ba43b7400"],
    ["a small negative decimal", new Decimal("-0.001"), "16 ffffffffffffffffffffffffc4653600"],
    ["a zero decimal", new Decimal("0"), "16 00000000000000000000000000000000"],
    ["a mixed array after a uniform one", [[1], [1, "a"]], "9e 9d 0302 0301 0301 0302 0301 09030161"],
    ["text beside bytes", ["a", Uint8Array.of(255)], "9d 0302 09030161 190301ff"],
    ["an array that starts with a type's name", ["Hash", "a"], "9e 09 0302 030448617368 030161"],
    ["a symbol that is not ASCII", Symbol.for("é"), "0a 0302 c3a9"],
    ["microseconds that a float rounds", Time.at(1_700_000_000, 123_000_000), "0b 00060a2418202078"],
  ];

  test.each(cases)("%s", (_name, value, hex) => {
    expect(toHex(Bytepack.dump(value))).toBe(toHex(fromHex(hex)));
    expectSame(Bytepack.load(fromHex(hex)), value);
  });
});

describe("the value model", () => {
  const leaves = [
    fc.constant(null),
    fc.maxSafeInteger(),
    fc.integer({ min: -40_000, max: 40_000 }),
    fc.bigInt({ min: 2n ** 53n, max: 2n ** 63n - 1n }),
    fc.double(),
    text,
    symbol,
    bytes,
    fc.bigInt({ min: 1n - 10n ** 38n, max: 10n ** 38n - 1n }).map((units) => new Decimal(`${units}e-12`)),
    fc
      .tuple(fc.integer({ min: -8e12, max: 8e12 }), fc.nat(999_999))
      .map(([seconds, microseconds]) => Time.at(seconds, microseconds * 1000)),
  ];
  const data = treeOf([...leaves, ...leaves.map((leaf) => fc.array(leaf, { maxLength: 4 }))], (tree) => [
    objectOf(tree, 1).map((entries) => SymbolHash.from(entries)),
    fc.array(fc.tuple(fc.integer(), tree), { minLength: 1, maxLength: 4 }).map((entries) => new Map(entries)),
  ]);

  test.each(["AnyType", "Int16", "UInt32", "Int64"] as const)("any tree comes back, with %s lengths", (lengthType) => {
    const coder = Bytepack.with({ lengthType });
    fc.assert(fc.property(data, (value) => expectSame(roundTrip(value, coder), value)));
  });

  test("the documented changes", () => {
    expectSame(roundTrip([undefined, 12n, new Float(1), new Date(5)]), [null, 12, 1, Time.at(0, 5_000_000)]);
    expectSame(roundTrip({ gone: undefined, map: new Map([["a", 1]]) }), { map: { a: 1 } });
    expectSame(roundTrip(new Uint8Array([1]).buffer), Uint8Array.of(1));
    expectSame(roundTrip({ [Symbol.for("a")]: 1 }), SymbolHash.from({ a: 1 }));
  });

  test('keys: "symbol"', () => {
    const coder = Bytepack.with({ keys: "symbol" });
    expectSame(Bytepack.load(coder.dump({ a: 1 })), SymbolHash.from({ a: 1 }));
    expectSame(roundTrip({ a: StringHash.from({ b: 1 }) }, coder), { a: StringHash.from({ b: 1 }) });
  });

  // biome-ignore format: one value a line
  test.each([
    ["a boolean", true, "UNSUPPORTED_TYPE"],
    ["a Set", new Set([1]), "UNSUPPORTED_TYPE"],
    ["an Error", new Error("secret"), "UNSUPPORTED_TYPE"],
    ["a function", () => 1, "UNSUPPORTED_TYPE"],
    ["an instance", new (class Thing {})(), "UNSUPPORTED_TYPE"],
    ["a subclass of Map", new (class Table extends Map {})(), "UNSUPPORTED_TYPE"],
    ["an inert object", new RubyObject("Thing"), "UNSUPPORTED_TYPE"],
    ["an IndifferentHash", IndifferentHash.from({ a: 1 }), "UNSUPPORTED_TYPE"],
    ["a hash with a default", withTraits({}, { defaultValue: 0 }), "UNSUPPORTED_TYPE"],
    ["a private symbol", Symbol("secret"), "UNSUPPORTED_TYPE"],
    ["a CalendarDate", new CalendarDate(2024, 2, 29), "UNSUPPORTED_TYPE"],
    ["a DateTime", DateTime.at(0), "UNSUPPORTED_TYPE"],
    ["a TimeWithZone", TimeWithZone.at(0, 0, "UTC"), "UNSUPPORTED_TYPE"],
    ["nanoseconds", Time.at(0, 1), "INVALID_VALUE"],
    ["an offset", Time.at(0, 0, 3600), "INVALID_VALUE"],
    ["an invalid date", new Date(Number.NaN), "INVALID_VALUE"],
    ["2 ** 63", 2n ** 63n, "INVALID_VALUE"],
    ["the integer that stands for null", -(2n ** 63n), "INVALID_VALUE"],
    ["the float that stands for null", -1.7e308, "INVALID_VALUE"],
    ["13 decimal places", new Decimal("1e-13"), "INVALID_VALUE"],
    ["27 whole digits", new Decimal("1e26"), "INVALID_VALUE"],
    ["a NaN decimal", new Decimal("NaN"), "INVALID_VALUE"],
    ["a negative zero decimal", new Decimal("-0"), "INVALID_VALUE"],
    ["keys that would merge", new Map<unknown, number>([[1, 1], [1n, 2]]), "INVALID_VALUE"],
  ])("refuses %s, with its path", (_name, value, code) => {
    const error = expectFailure(() => Bytepack.dump({ rows: [value] }), PackError, { code, path: "rows[0]" });
    expect(error.message).not.toContain("secret");
  });

  test("1 and 1.0 as keys need exact", () => {
    const value = new Map<unknown, string>().set(1, "a").set(new Float(1), "b");
    expectSame(roundTrip(value, Exact), value);
    expectFailure(() => Bytepack.load(Exact.dump(value)), UnpackError, { code: "INVALID_VALUE" });
  });

  test("inherited names are keys like any other", () => {
    const value = JSON.parse('{"__proto__":{"admin":1},"constructor":2}');
    expectSame(roundTrip(value), value);
    expect(Object.getPrototypeOf(roundTrip(value))).toBe(Object.prototype);
  });

  test.each([0, 300])("text behaves alike when padded by %i", (padding) => {
    const pad = "x".repeat(padding);
    expectFailure(() => Bytepack.dump(`\ud800${pad}`), PackError, { code: "INVALID_TEXT" });
    expect(roundTrip(`\ufeff${pad}`)).toBe(`\ufeff${pad}`);
    const overlong = fromHex(`c181${"78".repeat(padding)}`);
    const sized = Bytepack.types.Varbinary.dump(overlong);
    expectSame(Bytepack.load(Uint8Array.of(9, ...sized)), overlong);
    expectFailure(() => Bytepack.load(Uint8Array.of(10, ...sized)), UnpackError, { code: "INVALID_TEXT" });
  });
});

describe("payloads", () => {
  test("any shape of bytes loads, and text does not", () => {
    const view = fromHex("ff 0422e6 ff").subarray(1, 4);
    const shapes = [view, view.slice().buffer, runInNewContext("Uint8Array.of(0x04, 0x22, 0xe6)")];
    expect(shapes.map(Bytepack.load)).toEqual([8934, 8934, 8934]);
    expectFailure(() => Bytepack.load("\x03\x01" as never), UnpackError, { code: "NOT_BYTES" });
  });

  test("neither a payload nor a loaded value changes afterwards", () => {
    const payload = Bytepack.dump(Uint8Array.of(1, 2));
    Bytepack.dump("something else");
    const loaded = Bytepack.load(payload);
    payload.fill(0);
    expectSame(loaded, Uint8Array.of(1, 2));
  });

  test("a getter may call the coder, also after a call that threw", () => {
    expectFailure(() => Bytepack.dump([[["a", true]]]), PackError);
    const value = {
      get inner() {
        return Bytepack.dump("x");
      },
    };
    expectSame(roundTrip(["before", value]), ["before", { inner: fromHex("09030178") }]);
  });
});
