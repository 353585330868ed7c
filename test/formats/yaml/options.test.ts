import {
  CalendarDate,
  Complex,
  DateTime,
  Decimal,
  IndifferentHash,
  PackError,
  Range,
  Rational,
  RubyClass,
  RubyObject,
  RubyStruct,
  RubySubclass,
  Struct,
  SymbolHash,
  Time,
  TimeWithZone,
  UnsupportedType,
  Yaml,
} from "packrail";
import { describe, expect, test } from "vitest";
import { expectFailure, expectSame } from "../../support/assertions.js";

const refused = { code: "CLASS_NOT_PERMITTED" };
const nothing = Yaml.with({ permittedClasses: [] });
class Point extends Struct("Geo::Point", ["x"]) {}

describe.each<[string, any, unknown]>([
  ["Symbol", Symbol, Symbol.for("a")],
  ["Symbol", Symbol, Symbol.for("a: b")],
  ["Symbol", Symbol, SymbolHash.from({ a: 1 })],
  ["Time", Date, Time.at(1)],
  ["Date", CalendarDate, new CalendarDate(2024, 1, 2)],
  ["DateTime", DateTime, DateTime.at(1)],
  ["BigDecimal", Decimal, new Decimal(1)],
  ["Rational", Rational, new Rational(1, 2)],
  ["Complex", Complex, new Complex(1, 2)],
  ["Range", Range, new Range(1, 2)],
  ["Regexp", RegExp, /a/],
  ["Set", Set, new Set([1])],
  ["ActiveSupport::HashWithIndifferentAccess", IndifferentHash, IndifferentHash.from({ a: 1 })],
  ["ActiveSupport::TimeWithZone", TimeWithZone, TimeWithZone.at(1, 0, "Tokyo")],
  ["Geo::Point", Point, new Point({ x: 1 })],
  ["A", "A", new RubyObject("A")],
  ["A", "A", new RubyStruct("A")],
  ["A", "A", new RubyClass("A")],
  ["A", "A", new RubySubclass("A", "text")],
  ["A", "A", new RubySubclass("A", [1])],
  ["A", "A", new RubySubclass("A", { a: 1 })],
])("%s (%#)", (name, entry, value) => {
  const permitting = Yaml.with({ permittedClasses: [entry] });
  const yaml = permitting.dump([value]);

  test("passes when permitted", () => expectSame(permitting.load(yaml), [value]));

  test("is refused by name when not", () => {
    expect(expectFailure(() => nothing.dump([value]), PackError, refused).message).toContain(`"${name}"`);
    expect(expectFailure(() => nothing.load(yaml), UnsupportedType, refused).message).toContain(`"${name}"`);
  });

  test.each([nothing, Yaml])("is only loaded when deprecated", (base) => {
    const coder = base.with({ deprecatedClasses: [entry] });
    expectSame(coder.load(yaml), [value]);
    expect(expectFailure(() => coder.dump([value]), PackError, refused).message).toContain("deprecated");
  });
});

test("JSON's types, bytes and maps need no permission", () => {
  const value = [null, true, 1, 2n ** 70n, 1.5, ":a", Uint8Array.of(255), { a: [] }, new Map([[1, 2]])];
  expectSame(nothing.load(nothing.dump(value)), value);
});

test("a refusal says where", () => {
  const error = expectFailure(() => nothing.load("a:\n- 1\n- :secret\n"), UnsupportedType, { path: "a[1]" });
  expect(error.message).toBe('The class "Symbol" is not in permittedClasses at line 3, column 3 (at a[1])');
});

test("a class is refused inside a merge, a key and a permitted class", () => {
  const coder = Yaml.with({ permittedClasses: ["A"] });
  for (const yaml of [
    "<<: !ruby/hash:B { a: 1 }",
    "? !ruby/object:B {}\n: 1",
    "!ruby/object:A { b: !ruby/object:B {} }",
  ]) {
    expectFailure(() => coder.load(yaml), UnsupportedType, refused);
  }
});

test("a constructor stands for the name that classes gives it", () => {
  const coder = Yaml.with({ classes: { Spot: Point }, permittedClasses: [Point] });
  expect(coder.dump(new Point({ x: 1 }))).toBe("--- !ruby/struct:Spot\nx: 1\n");
  expectFailure(() => coder.load("!ruby/struct:Geo::Point { x: 1 }"), UnsupportedType, refused);
});

test("without aliases, shared references are written out and aliases are refused", () => {
  const coder = Yaml.with({ aliases: false });
  const list = [1];
  expect(coder.dump([list, list])).toBe("---\n- - 1\n- - 1\n");
  expectSame(coder.load("&unused [a*b]"), ["a*b"]);
  expect(expectFailure(() => coder.load("- &a 1\n- *a"), UnsupportedType).message).toContain("line 2, column 3");
});

test.each<any>([
  { permittedClasses: "Symbol" },
  { permittedClasses: [1] },
  { deprecatedClasses: [RubyObject] },
  { permitted: [] },
])("%j is refused when the coder is built", (options) => expect(() => Yaml.with(options)).toThrow(TypeError));
