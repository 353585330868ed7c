import fc from "fast-check";
import { CodecFactory, Field, Json, PackError, RubyObject, Struct, TypedStruct, UnpackError } from "packrail";
import { Marshal, parse } from "packrail/marshal";
import { describe, expect, test } from "vitest";
import { rubyData } from "../../support/arbitraries.js";
import { doublingLists, expectFailure, expectSurvivesDamage } from "../../support/assertions.js";
import { fromHex } from "../../support/vectors.js";
import { long, payload, recorded, sized, sym } from "./support.js";

const bignum = (bytes: number) => `l+${long(bytes / 2)}${"\x01".repeat(bytes)}`;
const refuses = (body: string, code: string, coder = Marshal) =>
  expectFailure(() => coder.load(payload(body)), UnpackError, { code });

describe("nesting", () => {
  test.each([
    "[\x06",
    "{\x060",
    "}\0",
    `o${sym("A")}\x06${sym("@a")}`,
    `o${sym("Set")}\x06${sym("@hash")}}\x06`,
    `S${sym("A")}\x06${sym("a")}`,
    `U${sym("A")}`,
    `U${sym("Rational")}`,
    `d${sym("A")}`,
    `C${sym("A")}[\x06`,
    `I"\0\x06${sym("@a")}`,
    `I"\0\x06${sym("encoding")}`,
    `Iu${sym("A")}\0\x06${sym("@a")}`,
    `I:\0\x06${sym("encoding")}`,
  ])("of %j is refused", (level) => {
    const body = level.repeat(20_000);
    refuses(body, "TOO_DEEP");
    expectFailure(() => parse(payload(body)), UnpackError, { code: "TOO_DEEP" });
  });

  test("the limit is exact, on dump as on load", () => {
    const nest = (depth: number): unknown => (depth ? [nest(depth - 1)] : "leaf");
    expect(Marshal.clone(nest(512))).toEqual(nest(512));
    expectFailure(() => Marshal.dump(nest(513)), PackError, { code: "TOO_DEEP" });
    refuses(`${"[\x06".repeat(513)}0`, "TOO_DEEP");
  });

  test("what dumps within a limit loads within it", () => {
    const values = fc.oneof(
      rubyData,
      fc.constantFrom(...recorded).map(({ hex }) => Marshal.load(fromHex(hex))),
    );
    const attempt = (action) => {
      try {
        action();
        return "done";
      } catch (error: any) {
        return error.code;
      }
    };
    fc.assert(
      fc.property(values, fc.nat(4), (value, maxDepth) => {
        const coder = Marshal.with({ limits: { maxDepth } });
        expect(attempt(() => coder.load(Marshal.dump(value)))).toBe(attempt(() => coder.dump(value)));
      }),
      { numRuns: 1000 },
    );
  });

  test("a limit beyond the call stack is still a typed error", () => {
    refuses("[\x06".repeat(200_000), "TOO_DEEP", Marshal.with({ limits: { maxDepth: 1e6 } }));
  });
});

describe("declared sizes", () => {
  test.each(["[", "{", '"', ":", "f", "/", "c", "l+", `o${sym("A")}`, `u${sym("A")}`, 'I"\0'])("of %j", (head) => {
    refuses(`${head}\x04\xff\xff\xff\xff`, "TRUNCATED");
  });

  test("nested arrays that each declare the rest", () => {
    refuses(`[${long(60_000)}`.repeat(500) + "0".repeat(70_000), "TRUNCATED");
  });

  test("huge integers, exponents and years", () => {
    refuses(bignum(200_000), "TOO_LARGE");
    refuses(`u${sym("BigDecimal")}${sized("9:0.1e999999999999")}`, "MALFORMED");
    refuses(`u${sym("Time")}${sized(" \xc0\xff\xff\0\0\0\0\n\xff\xff\xff\xff\xff")}`, "MALFORMED");
    refuses(`U${sym("Date")}[\v${bignum(100)}i\0i\0i\0i\0f\f2299161`, "MALFORMED");
    expectFailure(() => Marshal.dump(1n << 2_000_000n), PackError, { code: "TOO_LARGE" });
  });

  test("very many keys that share their lowest 64 bits", () => {
    const keys = Array.from({ length: 60_000 }, (_, i) => `l+\v${"\0".repeat(8)}${long(i + 200).slice(1)}0`);
    refuses(`{${long(keys.length)}${keys.join("")}`, "TOO_LARGE");
    expect(Marshal.load(payload(`{${long(2000)}${keys.slice(0, 2000).join("")}`))).toHaveProperty("size", 2000);
  });

  test("a dump stops at maxBytes", () => {
    expectFailure(() => Marshal.with({ limits: { maxBytes: 9 } }).dump("abc"), PackError, { code: "TOO_LARGE" });
    expectFailure(() => Marshal.dump(new Array(2 ** 31)), PackError, { code: "TOO_LARGE" });
  });
});

describe("links do not amplify", () => {
  test("doubling lists stay shared, and formats without links refuse them", () => {
    const dumped = Marshal.dump(doublingLists(60));
    expect(dumped.length).toBeLessThan(400);
    const lists: any = Marshal.load(dumped);
    expect(lists[0]).toBe(lists[1]);
    for (const coder of [Json, CodecFactory.build([])]) {
      expectFailure(() => coder.dump(lists), PackError, { code: "TOO_LARGE" });
    }
  });

  test.each([
    ["string", `I"${sized("x".repeat(100_000))}\x06:\x06ET`, "@\x06"],
    ["key", `I"${sized("x".repeat(100_000))}\x06:\x06ET`, "{\x06@\x060"],
    ["binary string", `"${sized("x".repeat(100_000))}`, "@\x06"],
    ["bignum", bignum(100_000), "@\x06"],
    ["symbol", sym(`@${"x".repeat(100_000)}`), "o;\0\x06;\0;\0"],
  ])("a huge %s that is repeated dumps back small", (_, huge, repeat) => {
    const value = Marshal.load(payload(`[${long(20_001)}${huge}${repeat.repeat(20_000)}`));
    expect(Marshal.dump(value).length).toBeLessThan(2_000_000);
    expect(Marshal.clone(value)).toHaveLength(20_001);
  });

  test("arithmetic on a repeated bignum is refused", () => {
    refuses(`[${long(20_002)}${sym("Rational")}${bignum(100_000)}${"U;\0[\x07@\x06i\b".repeat(20_000)}`, "TOO_LARGE");
  });

  test("struct fields that each copy one huge array are refused", () => {
    const Loose = Struct("Row", ["items"]);
    const Row = TypedStruct("Row", { items: Field.array(Number) });
    const items = new Array(50_000).fill(1);
    const rows = Marshal.with({ classes: [Loose] }).dump(items.map(() => new Loose({ items })));
    expectFailure(() => Marshal.with({ classes: [Row] }).load(rows), UnpackError, { code: "TOO_LARGE" });
  });

  test("many cyclic hashes load in one more pass", () => {
    const rows = Array.from({ length: 30_000 }, () => new Map());
    for (const row of rows) row.set("me", new RubyObject("A", { row })).set(1, 2);
    expect(Marshal.clone(rows).every((row) => row.get("me").fields.row === row)).toBe(true);
  });
});

test("damaged payloads give a value or an UnpackError of our own", () => {
  const payloads = recorded.map(({ hex }) => fromHex(hex)).filter(({ length }) => length > 12);
  const foreign: unknown[] = [];
  for (const load of [Marshal.load, Marshal.with({ exact: true }).load, parse]) {
    expectSurvivesDamage((damaged) => {
      try {
        load(damaged);
      } catch (error: any) {
        if (error.code === "FOREIGN_ERROR") foreign.push(error.cause);
        throw error;
      }
    }, payloads);
  }
  expect(foreign).toEqual([]);
});
