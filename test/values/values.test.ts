import { inspect } from "node:util";
import fc from "fast-check";
import {
  CalendarDate,
  Complex,
  DateTime,
  Decimal,
  EncodedString,
  Float,
  IndifferentHash,
  PackError,
  Range,
  Rational,
  RubyObject,
  RubyRegexp,
  SymbolHash,
  Time,
  TimeWithZone,
} from "packrail";
import { expect, test } from "vitest";
import { dateOfJulianDay, julianDayOf } from "../../src/values/calendar-date.js";
import { decodeAs } from "../../src/values/encoded-string.js";
import { equal } from "../../src/values/equality/equal.js";
import { loadRegexp, toRubyRegexp } from "../../src/values/regexp.js";
import { withTraits } from "../../src/values/ruby-traits.js";
import { ianaName } from "../../src/values/zone-names.js";
import { rubyData } from "../support/arbitraries.js";
import { doublingLists } from "../support/assertions.js";
import { fromHex, vectors } from "../support/vectors.js";

test.each([
  [
    Time.at(1_700_000_000, 5, 19_800),
    "Time(2023-11-15T03:43:20.000000005+05:30)",
    '"2023-11-15T03:43:20.000000005+05:30"',
  ],
  [DateTime.at(0), "DateTime(1970-01-01T00:00:00.000Z)", '"1970-01-01T00:00:00.000Z"'],
  [
    TimeWithZone.at(0, 0, "Tokyo"),
    "TimeWithZone(1970-01-01T09:00:00.000+09:00 Tokyo)",
    '"1970-01-01T09:00:00.000+09:00"',
  ],
  [new CalendarDate(2024, 2, 29), "CalendarDate(2024-02-29)", '"2024-02-29"'],
  [new Decimal("0.1999e2"), "Decimal(19.99)", '"19.99"'],
  [new Float(1), "Float { value: 1 }", "1"],
  [new Rational(6, -8), "Rational(-3/4)", '"-3/4"'],
  [new Complex(1, -2.5), "Complex(1-2.5i)", '"1-2.5i"'],
  [new Range(1, 2n), "Range { begin: 1, end: 2n, excludeEnd: false }", '{"begin":1,"end":"2","excludeEnd":false}'],
  [new RubyRegexp("a b", 7), "RubyRegexp(/a b/mix)", '"/a b/mix"'],
  [new EncodedString("ISO-8859-1", fromHex("e9")), 'EncodedString(ISO-8859-1 "é")', '"é"'],
  [SymbolHash.from({ a: 1 }), "SymbolHash { a: 1 }", '{"a":1}'],
  [
    new RubyObject("K", { a: 1 }),
    "RubyObject { className: 'K', fields: { a: 1 } }",
    '{"className":"K","fields":{"a":1}}',
  ],
])("%o prints well", (value, printed, json) => {
  expect([inspect(value), JSON.stringify(value)]).toEqual([printed, json]);
});

test("a Time follows Date's setters", () => {
  const time = Time.at(-1, 500_000_007, 3600);
  expect([time.getTime(), time.seconds, time.nanoseconds]).toEqual([-500, -1, 500_000_007]);
  time.setTime(2001);
  expect([time.seconds, time.nanoseconds, time.utcOffset]).toEqual([2, 1_000_007, 3600]);
});

test("values refuse what they cannot be", () => {
  for (const make of [
    () => Time.at(0.5),
    () => Time.at(0, 1e9),
    () => Time.at(0, 0, 86_400),
    () => Time.at(1e13),
    () => TimeWithZone.at(0, 0, "Nowhere"),
    () => new CalendarDate(2023, 2, 29),
    () => new CalendarDate(1582, 10, 10),
    () => new Decimal("1,5"),
    () => new Decimal(""),
    () => new Decimal("1e999999999"),
    () => new Rational(1, 0),
  ]) {
    expect(make).toThrow(RangeError);
  }
});

test.each([
  ["100.00", "100"],
  ["-.00120", "-0.0012"],
  ["1e3", "1000"],
  ["-0", "-0"],
  [0.1, "0.1"],
  [10n ** 21n, "1000000000000000000000"],
  ["NaN", "NaN"],
])("Decimal(%s) is %s", (given, plain) => {
  expect(String(new Decimal(given))).toBe(plain);
});

test("Julian days follow Ruby's calendar", () => {
  expect([0, 2_299_160, 2_299_161, 2_460_370].map((day) => String(dateOfJulianDay(day)))).toEqual([
    "-4712-01-01",
    "1582-10-04",
    "1582-10-15",
    "2024-02-29",
  ]);
  fc.assert(fc.property(fc.integer({ min: -1e8, max: 1e8 }), (day) => julianDayOf(dateOfJulianDay(day)) === day));
});

test("every Rails zone name has its IANA zone", () => {
  for (const [name, iana] of Object.entries(vectors("time-zones"))) {
    expect(ianaName(name)).toBe(iana);
    expect(TimeWithZone.at(1_700_000_000, 0, name).zone).toBe(name);
  }
  expect(TimeWithZone.at(-3_000_000_000, 0, "Tokyo").utcOffset).toBe(9 * 3600 + 18 * 60 + 59);
});

test("keyed hashes take any key", () => {
  const hash = IndifferentHash.from(JSON.parse('{"__proto__":1,"constructor":2}'));
  expect(Object.entries(hash)).toEqual([
    ["__proto__", 1],
    ["constructor", 2],
  ]);
  expect(hash).toBeInstanceOf(IndifferentHash);
});

test("encodings that the web confuses stay apart", () => {
  expect(["ISO-8859-1", "Windows-1252", "US-ASCII", "no such"].map((name) => decodeAs(name, fromHex("80")))).toEqual([
    "\x80",
    "€",
    undefined,
    undefined,
  ]);
});

test("a pattern is a RegExp only where it means the same", () => {
  expect([loadRegexp("a.c", 5), loadRegexp("^a/$", 0), loadRegexp("", 0)]).toEqual([/a.c/is, /^a\/$/m, /(?:)/]);
  for (const source of ["\\Aa\\z", "\\h", "[[:alpha:]]", "a++", "(?i)a", "\\p{L}", "a{,2}", "[a&&b]", "(", "😀+"])
    expect(loadRegexp(source, 0)).toEqual(new RubyRegexp(source, 0));
  for (const regexp of [/^a/, /a/g, /a/u]) expect(() => toRubyRegexp(regexp)).toThrow(PackError);
});

test("equal tells every difference that matters", () => {
  const values = [
    0,
    -0,
    Number.NaN,
    1,
    1n,
    new Float(1),
    "1",
    null,
    undefined,
    [],
    [null],
    [undefined],
    {},
    { a: 1 },
    SymbolHash.from({ a: 1 }),
    IndifferentHash.from({ a: 1 }),
    new Map([["a", 1]]),
    new Set([1]),
    new Set([2]),
    Time.at(0),
    Time.at(0, 1),
    Time.at(0, 0, 1),
    DateTime.at(0),
    TimeWithZone.at(0, 0, "UTC"),
    TimeWithZone.at(0, 0, "Etc/UTC"),
    Uint8Array.of(1),
    Int8Array.of(1),
    /a/,
    /a/i,
    new Decimal(1),
    new Decimal(2),
    withTraits({}, { defaultValue: 0 }),
  ];
  for (const [i, a] of values.entries())
    for (const [j, b] of values.entries()) expect(equal([a], [b]), `${i} ${j}`).toBe(i === j);
  expect(
    equal({ a: new Date(5), b: Uint8Array.of(1), c: undefined }, { b: Uint8Array.of(1), a: Time.at(0, 5e6) }),
  ).toBe(true);
  expect(equal(doublingLists(60), doublingLists(60))).toBe(true);
  fc.assert(fc.property(fc.clone(rubyData, 2), ([a, b]) => equal(a, b)));
});
