import { runInNewContext } from "node:vm";
import {
  CalendarDate,
  EncodedString,
  Float,
  IndifferentHash,
  PackError,
  RubyObject,
  RubyRegexp,
  RubySubclass,
  StringHash,
  SymbolHash,
  Time,
  TimeWithZone,
  UnpackError,
  UnsupportedCodec,
} from "packrail";
import {
  EncodedRegexp,
  EncodedSymbol,
  Marshal,
  RubyClassOrModule,
  RubyData,
  RubyUserDefined,
  RubyUserMarshal,
  traitsOf,
  withTraits,
} from "packrail/marshal";
import { describe, expect, test } from "vitest";
import { expectFailure, expectSame } from "../../support/assertions.js";
import { bodyOf, payload, sized, sym } from "./support.js";

const exact = Marshal.with({ exact: true });
const load = (body: string, coder = Marshal): any => coder.load(payload(body));
const bytes = (text: string) => payload(text).slice(2);
const LATIN_1 = 'I"\x06\xe9\x06:\rencoding"\x0fISO-8859-1';

describe("inert values dump back unchanged", () => {
  test.each([
    ["M\vKernel", new RubyClassOrModule("Kernel")],
    ["d:\bPtr[\x06i\x06", new RubyData("Ptr", [1])],
    ["Id:\bPtr0\x06:\x07@aT", new RubyData("Ptr", null, { a: true })],
    ["Iu:\x06D\x07\xc3\xa9\x07:\x06ET:\x07@q0", new RubyUserDefined("D", bytes("\xc3\xa9"), "UTF-8", { q: null })],
    [":\x06\xff", new EncodedSymbol(new EncodedString("ASCII-8BIT", bytes("\xff")))],
    [
      'I/\x06\xe9\x10\x06:\rencoding"\x0fISO-8859-1',
      new EncodedRegexp(new EncodedString("ISO-8859-1", bytes("\xe9")), 16),
    ],
    ["/\t\\xff0", new RubyRegexp("\\xff", 48)],
    ["I{\x06:\x06ai\x06\x06:\x06KT", SymbolHash.from({ a: 1 })],
    ['Ie:\x06M"\x06a\x06:\x06ET', new RubySubclass("String", "a")],
    ["o:\x06E\x07:\x06ai\x06:\x07@ai\x07", new RubyObject("E", { a: 1, "@a": 2 })],
    ["U:\tDate[\bi\x06i\x00i\x07", new RubyUserMarshal("Date", [1, 0, 2])],
    [
      "U:\tDate[\vi\x00i\x03fh%i\x00i\x00i\x00f\binf",
      new RubyUserMarshal("Date", [0, 2_451_558, 0, 0, 0, Number.POSITIVE_INFINITY]),
    ],
    [
      "C:-ActiveSupport::HashWithIndifferentAccess{\x06i\x06i\x07",
      new RubySubclass("ActiveSupport::HashWithIndifferentAccess", new Map([[1, 2]])),
    ],
  ])("%j", (body, value) => {
    expectSame(load(body), value);
    expect(bodyOf(Marshal.dump(load(body)))).toBe(body);
  });
});

test("reads what old Rubies wrote", () => {
  expect(Marshal.load("\x04\x07i\x05")).toBe(0);
  expect(load("f\x0f1.5\0abcdef")).toBe(1.5000000000055356);
  expect(load("f\r1.5e+300")).toBe(1.5e300);
  expectSame(load("u:\tTime\r\x05\0\0\0\x07\0\0\0"), Time.at(5, 7000));
  expectSame(load('Iu:\tTime\r \x80\x11\xc0\0\0\0\0\x06:\rsubmicro"\x07\x78\x90'), Time.at(0, 789));
});

test("a time keeps the part of a nanosecond that Ruby compares", () => {
  const fraction = ":\rnano_numi\x03\x1f\x8a8:\rnano_deni\x02\x00\x10";
  const time = load(`Iu:\tTime\r\xd6\xe9\x1e\xc0\x9f\x86A5\x07${fraction}`);
  expectSame(time, Time.at(1_700_000_000, 99_999_904));
  expect(bodyOf(Marshal.dump(time))).toContain(fraction);
});

test("times and dates at the edges", () => {
  for (const seconds of [-8.64e12, -62_135_596_800, -59_011_459_201, 8.64e12]) {
    expectSame(Marshal.clone(Time.at(seconds, 0, 60)), Time.at(seconds, 0, 60));
  }
  for (const year of [-1e9, -5000, 1e9])
    expectSame(Marshal.clone(new CalendarDate(year, 1, 1)), new CalendarDate(year, 1, 1));
  expectSame(Marshal.clone(new Date(5)), Time.at(0, 5_000_000));
  expectFailure(() => Marshal.dump([new Date(Number.NaN)]), PackError, { path: "[0]" });
  expectFailure(() => Marshal.dump(TimeWithZone.at(8.64e12, 0, 3600, "Paris")), PackError, { code: "INVALID_VALUE" });
});

describe("cycles keep their identity", () => {
  const tie = (value, knot) => {
    knot(value);
    return value;
  };
  test.each([
    ["a hash", tie({}, (it) => Object.assign(it, { me: it })), (it) => it.me],
    ["a hash that turns out to be a Map", tie(new Map(), (it) => it.set("me", it).set(1, 2)), (it) => it.get("me")],
    ["a key", tie(new Map(), (it) => it.set(it, 1)), (it) => [...it.keys()][0]],
    ["a Set", tie(new Set(), (it) => it.add([it])), (it) => [...it][0][0]],
    ["an indifferent hash", tie(new IndifferentHash(), (it) => Object.assign(it, { me: it })), (it) => it.me],
    ["a subclass", tie(new RubySubclass("List", []), (it) => it.value.push(it)), (it) => it.value[0]],
    ["a marshal_dump", tie(new RubyUserMarshal("U", []), (it) => it.data.push(it)), (it) => it.data[0]],
    ["a default", tie({}, (it) => withTraits(it, { defaultValue: it })), (it) => traitsOf(it)?.defaultValue],
    ["a pattern's variable", tie(/a/, (it) => withTraits(it, { fields: { it } })), (it) => traitsOf(it)?.fields?.it],
  ])("through %s", (_, value, follow) => {
    const copy = Marshal.clone(value);
    expectSame(copy, value);
    expect(follow(copy)).toBe(copy);
  });

  test("among many objects", () => {
    const rows = Array.from({ length: 100 }, (_, id) => ({ id, at: Time.at(id) }));
    const copy = Marshal.clone([...rows, rows[50].at, ...rows]);
    expect(copy[100]).toBe(copy[50].at);
    for (let i = 0; i < 100; i++) expect(copy[101 + i]).toBe(copy[i]);
  });
});

describe("keys", () => {
  test("names that objects inherit are own properties", () => {
    const fields = JSON.parse('{"__proto__": {"admin": true}, "constructor": 1, "toString": 2}');
    for (const value of [fields, SymbolHash.from(fields), IndifferentHash.from(fields), new RubyObject("A", fields)]) {
      expectSame(Marshal.clone(value), value);
    }
    expect({}).not.toHaveProperty("admin");
  });

  test("a Map keeps the order of numeric names", () => {
    const keys = ["b", "2", "1", null];
    expect([...Marshal.clone(new Map(keys.map((key) => [key, 0]))).keys()]).toEqual(keys);
  });

  test("keys that JavaScript would merge are refused, and exact keeps them", () => {
    for (const body of ["{\x07i\x060f\x0610", `{\x07${LATIN_1}0I"\x07\xc3\xa9\x06:\x06ET0`]) {
      expectFailure(() => load(body), UnpackError, { code: "INVALID_VALUE" });
      expect(load(body, exact).size).toBe(2);
    }
    expectFailure(() => Marshal.dump(new Set([1, 1n])), PackError);
  });

  test("equal strings stay apart under identity", () => {
    const body = 'C:\tHash{\x07I"\x06a\x06:\x06ETi\x06I"\x06a\x06;\x06Ti\x07';
    expect([...load(body).values()]).toEqual([1, 2]);
    expect(bodyOf(Marshal.dump(load(body)))).toBe(body);
  });

  test("undefined properties are left out, and symbol properties are symbol keys", () => {
    expect(bodyOf(Marshal.dump({ a: undefined, [Symbol.for("b")]: undefined }))).toBe("{\0");
    expect(bodyOf(Marshal.dump({ [Symbol.for("b")]: [undefined] }))).toBe("{\x06:\x06b[\x060");
  });

  test.each([122, 123, 256, 2000, 70_000])("%i of them", (count) => {
    const hash = Object.fromEntries(Array.from({ length: count }, (_, i) => [`k${i}`, i]));
    const value = [SymbolHash.from(hash), hash, "text", { ...hash }];
    expectSame(Marshal.clone(value), value);
  });
});

describe("text is the same at every length", () => {
  test.each([0, 11, 38, 39, 40, 41, 120, 121, 254, 300, 65_533])("padded by %i", (length) => {
    const padding = "x".repeat(length);
    for (const text of [`\ufeff${padding}`, `日${padding}`, "日".repeat(length)]) {
      const value = ["first", text, { [text]: Symbol.for(text) }];
      expectSame(Marshal.clone(value), value);
    }
    for (const bad of [`${padding}\ud800`, { [`${padding}\ud800`]: 1 }, Symbol.for(`${padding}\ud800`)]) {
      expectFailure(() => Marshal.dump(["first", bad]), PackError, { code: "INVALID_TEXT" });
    }
    expectSame(load(`I"${sized(`\xc1\x81${padding}`)}\x06:\x06ET`), bytes(`\xc1\x81${padding}`));
  });
});

describe("options", () => {
  const strings = `[\t"\x06aI"\x06b\x06:\x06ET"\x06\xff${LATIN_1}`;

  test("strings", () => {
    expectSame(load(strings), [bytes("a"), "b", bytes("\xff"), "é"]);
    expectSame(load(strings, Marshal.with({ strings: "text" })), ["a", "b", bytes("\xff"), "é"]);
    expectSame(load(strings, Marshal.with({ strings: "bytes" })), ["a", "b", "\xff", "\xe9"].map(bytes));
    const zoned = TimeWithZone.at(0, 1, "Tokyo");
    expectSame(Marshal.with({ strings: "bytes", floats: "wrap", hashes: "map" }).clone(zoned), zoned);
  });

  test("hashes, floats and regexps", () => {
    const wrapping = Marshal.with({ hashes: "map", floats: "wrap", regexps: "wrap" });
    const expected = [new Map([["a", new Float(1.5)]]), new Map(), new RubyRegexp("a", 1), new Set([1])];
    expectSame(wrapping.clone([{ a: 1.5 }, {}, /a/i, new Set([1])]), expected);
    expectSame(wrapping.clone(new Set([1, new Float(1)])), new Set([1, new Float(1)]));
  });

  test("keys", () => {
    const symbolic = Marshal.with({ keys: "symbol" });
    expect(bodyOf(symbolic.dump({ a: 1 }))).toBe("{\x06:\x06ai\x06");
    expectSame(symbolic.load(Marshal.dump([{ a: 1 }, SymbolHash.from({ a: 1 })])), [
      StringHash.from({ a: 1 }),
      { a: 1 },
    ]);
  });

  test("wrong ones are refused when the coder is built", () => {
    expect(() => Marshal.with({ string: "text" } as any)).toThrow(TypeError);
    expect(() => Marshal.with({ strings: "utf8" } as any)).toThrow(RangeError);
    expect(() => Marshal.with({ nameUnlisted: "A" } as any)).toThrow(TypeError);
  });
});

describe("no type is lost silently", () => {
  class Unlisted {}
  class List extends Array {}
  class Moment extends Date {}
  test.each([
    new Unlisted(),
    new Error("secret"),
    new List(),
    new Moment(),
    new Uint16Array(1),
    new WeakMap(),
    new URL("a:b"),
    Symbol("local"),
    () => 1,
  ])("%#", (value) => {
    const error = expectFailure(() => Marshal.dump({ orders: [new RubyObject("A", { total: value })] }), PackError, {
      code: "UNSUPPORTED_TYPE",
      path: "orders[0].total",
    });
    expect(error.message).not.toContain("secret");
  });
});

describe("payloads", () => {
  test("load alike in every shape, and are not aliased", () => {
    const padded = Uint8Array.of(9, 4, 8, 0x22, 6, 7, 9);
    const shapes = [padded.subarray(1, 6), padded.buffer.slice(1, 6), '\x04\b"\x06\x07'];
    const values = shapes.map(Marshal.load);
    padded.fill(0);
    expectSame(values, [Uint8Array.of(7), Uint8Array.of(7), Uint8Array.of(7)]);
  });

  test("values of another realm dump like ours", () => {
    const source = "[{ a: new Map([[1, new Set([2])]]) }, new Date(5), /a/, new Uint8Array(1)]";
    const ours = [{ a: new Map([[1, new Set([2])]]) }, new Date(5), /a/, new Uint8Array(1)];
    expect(Marshal.dump(runInNewContext(source))).toEqual(Marshal.dump(ours));
  });

  test("a dump is not overwritten, and a getter may dump or throw", () => {
    const first = Marshal.dump({ a: "first" });
    const nesting = {
      a: "outer",
      get inner() {
        return Marshal.clone({ a: "inner" });
      },
    };
    expectFailure(() => Marshal.dump([1, () => 1]), PackError);
    expectSame(Marshal.clone(nesting), { a: "outer", inner: { a: "inner" } });
    expectSame(Marshal.load(first), { a: "first" });
  });

  test("that are not Marshal say so", () => {
    expectFailure(() => Marshal.load("\x04\t0"), UnsupportedCodec, { offset: 0 });
    expectFailure(() => Marshal.load("{}"), UnsupportedCodec);
    expectFailure(() => Marshal.load(""), UnpackError, { code: "TRUNCATED" });
    expectFailure(() => Marshal.load(null as any), UnpackError, { code: "NOT_BYTES" });
    expect(() => Marshal.load('\x04\b"\x06\ufffd')).toThrow("decoded the bytes as text");
  });

  test.each([
    ["00", "TRAILING_BYTES"],
    ["?", "MALFORMED"],
    ["@\0", "MALFORMED"],
    ["[\x06;\0", "MALFORMED"],
    ["[\xfa", "MALFORMED"],
    ["l?\0", "MALFORMED"],
    ["f\0", "MALFORMED"],
    ["f\n1.2.3", "MALFORMED"],
    ["oi\0\0", "MALFORMED"],
    ["o:\x06\xff\0", "INVALID_TEXT"],
    ["Ii\0\0", "MALFORMED"],
    [`C${sym("A")}o${sym("A")}\0`, "MALFORMED"],
    ['I"\0\x06:\x06E0', "MALFORMED"],
    [`I"\0\x06${sym("encoding")}0`, "MALFORMED"],
    [`U${sym("Rational")}[\x07i\x06i\0`, "MALFORMED"],
    [`U${sym("Complex")}[\x07@\0i\0`, "MALFORMED"],
    [`u${sym("Time")}\0`, "MALFORMED"],
    [`u${sym("BigDecimal")}${sized("9:x")}`, "MALFORMED"],
    [`S${sym("A")}\x07${sym("a")}0${sym("1")}0`, "INVALID_VALUE"],
  ])("%j is %s", (body, code) => {
    expect(expectFailure(() => load(body), UnpackError, { code }).offset).toBeTypeOf("number");
  });
});
