import fc from "fast-check";
import { Decimal, Float, Json, PackError, SymbolHash, UnpackError } from "packrail";
import { expect, test } from "vitest";
import { plainData, treeOf, wideInteger } from "../support/arbitraries.js";
import { doublingLists, expectFailure, expectSame, expectSurvivesDamage } from "../support/assertions.js";

const exact = Json.with({ exact: true });

test("keeps the law", () => {
  fc.assert(
    fc.property(fc.tuple(plainData, treeOf([wideInteger])), (value) => expectSame(Json.load(Json.dump(value)), value)),
  );
});

test("its two readers agree with JSON.parse on any text", () => {
  const pieces = fc.array(
    fc.constantFrom(
      ..."[]{},: \n".split(""),
      '"a"',
      '"\\',
      '"\\u00e9"',
      '"\t"',
      "1",
      "-",
      "0",
      ".5",
      "true",
      "nul",
      "null",
    ),
    { maxLength: 9 },
  );
  fc.assert(
    fc.property(
      fc.oneof(
        pieces.map((parts) => parts.join("")),
        fc.json().filter((text) => !/\d{16}/.test(text)),
      ),
      (text) => {
        let expected;
        try {
          expected = JSON.stringify(JSON.parse(text));
        } catch {
          expectFailure(() => Json.load(text), UnpackError);
          return;
        }
        expect([Json, exact].map((coder) => JSON.stringify(coder.load(text)))).toEqual([expected, expected]);
      },
    ),
    { numRuns: 3000 },
  );
});

test.each(
  [
    new Map(),
    new Set(),
    Number.NaN,
    Infinity,
    new Date(0),
    Uint8Array.of(1),
    Symbol.for("a"),
    () => {},
    new Error("x"),
    new Decimal(1),
    /a/,
    new (class List extends Array {})(),
    new Float(Number.NaN),
  ].map((value) => [value]),
)("refuses %o", (value) => {
  expectFailure(() => Json.dump({ orders: [0, { "a b": value }] }), PackError, {
    code: "UNSUPPORTED_TYPE",
    path: 'orders[1]["a b"]',
  });
});

test("numbers come back as they went", () => {
  expect(Json.dump([9_007_199_254_740_993n, 2 ** 60, -0, new Float(1), 1e21, undefined, { a: undefined }])).toBe(
    "[9007199254740993,1152921504606847000.0,-0.0,1.0,1.0e+21,null,{}]",
  );
  expectSame(
    Json.load('{"id":9007199254740993,"__proto__":1.0}'),
    JSON.parse('{"id":0,"__proto__":1}', (key, value) => (key === "id" ? 9_007_199_254_740_993n : value)),
  );
  expectSame(exact.load("[1.0,1,1.5]"), [new Float(1), 1, 1.5]);
  expectFailure(() => Json.load("1e999"), UnpackError);
  expectFailure(() => Json.load("9".repeat(400_000)), UnpackError, { code: "TOO_LARGE" });
});

test("a symbol-keyed hash is written by its names", () => expect(Json.dump(SymbolHash.from({ a: 1 }))).toBe('{"a":1}'));

test("files as people save them", () => {
  const text = '{\r\n  "é": "😀"\r\n}\r\n';
  for (const mark of ["", "\ufeff"]) {
    for (const payload of [
      mark + text,
      Buffer.from(mark + text),
      Buffer.from(mark + text, "utf16le"),
      Buffer.from(mark + text, "utf16le").swap16(),
    ]) {
      expect(Json.load(payload)).toEqual({ é: "😀" });
    }
  }
  for (const payload of [
    Buffer.from('"é"', "latin1"),
    Buffer.from('\ufeff"\ud800"', "utf16le"),
    Buffer.from("1\0\0\0", "latin1"),
  ]) {
    expect(expectFailure(() => Json.load(payload), UnpackError, { code: "INVALID_TEXT" }).message).toMatch(
      /UTF-(8|16).*encoding/,
    );
  }
});

test("a syntax error has its line and column, and quotes nothing", () => {
  expect(() => Json.load('{\r\n  "a": secret\r\n}')).toThrow(/^Invalid JSON at line 2, column 8$/);
  expect(() => Json.load("")).toThrow(/line 1, column 1/);
});

test.each(["// settings\n{}", "/* settings */ {}", "# settings\n{}"])("%j is said to have a comment", (text) => {
  expect(() => Json.load(`\n  ${text}`)).toThrow("JSON allows no comments, but one starts at line 2, column 3");
});

test("only whole numbers outside strings become wide integers", () => {
  const wide = "9007199254740993";
  const text = `{"${wide}":"\\\\","b":-${wide},"\\"${wide}":[${wide}.0,0.${wide},${wide}e0,1e-0000000000000000002],"2":[${wide},"${wide}"],"1":[9007199254740992,9007199254740991],"__proto__":${wide}}`;
  const expected = Object.assign(JSON.parse(text), {
    b: -BigInt(wide),
    2: [BigInt(wide), wide],
    1: [2n ** 53n, 2 ** 53 - 1],
  });
  Object.defineProperty(expected, "__proto__", { value: BigInt(wide) });
  expectSame(Json.load(text), expected);
  expect(Json.load(wide)).toBe(BigInt(wide));
  expectFailure(() => Json.load(`[${wide},[1e999,"1"]]`), UnpackError);
});

test("a large part that holds a wide integer may be shared", () => {
  const part = { id: 2n ** 60n, text: "x".repeat(5000) };
  expectSame(Json.load(Json.dump([[part], [part]])), [[part], [part]]);
});

test("limits", () => {
  const nested = (depth) => "[".repeat(depth) + "]".repeat(depth);
  expect(Json.dump(Json.load(nested(512)))).toBe(nested(512));
  for (const depth of [513, 1e6]) expectFailure(() => Json.load(nested(depth)), UnpackError, { code: "TOO_DEEP" });
  expectFailure(() => Json.with({ limits: { maxDepth: 1e7 } }).load(nested(1e6)), UnpackError, { code: "TOO_DEEP" });
  const cycle: any = {};
  cycle.self = cycle;
  for (const value of [cycle, JSON.parse(nested(513))])
    expectFailure(() => Json.dump(value), PackError, { code: "TOO_DEEP" });
  for (const levels of [24, 30, 200])
    expectFailure(() => Json.dump(doublingLists(levels)), PackError, { code: "TOO_LARGE" });
  expectFailure(() => Json.dump(Array(500).fill(10n ** 100_000n)), PackError, { code: "TOO_LARGE" });
  expectFailure(() => Json.dump(new Array(2 ** 32 - 1)), PackError, { code: "TOO_LARGE" });
  expect(Json.dump(doublingLists(14))).toBe(JSON.stringify(doublingLists(14)));
});

test("large values that are no bombs", () => {
  const escaped = { id: 2n ** 60n, text: `${"\n".repeat(5e6)}\\`, more: '\\"' };
  expectSame(Json.load(Json.dump(escaped)), escaped);
  expect(Json.dump(Array(4000).fill({ text: "x".repeat(5000) })).length).toBeGreaterThan(2e7);
});

test("survives damage", () =>
  expectSurvivesDamage(Json.load, [Buffer.from('{"a":[1.5e3,"é\\n",null],"b":12345678901234567890}')]));
