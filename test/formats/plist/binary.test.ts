import fc from "fast-check";
import { Float, PackError, Time, UnpackError, UnsupportedCodec } from "packrail";
import { OrderedSet, Plist, Uid, Url, Uuid } from "packrail/plist";
import { describe, expect, test } from "vitest";
import { doublingLists, expectFailure, expectSame, expectSurvivesDamage } from "../../support/assertions.js";
import { fromHex, toHex, vectors } from "../../support/vectors.js";
import { binary, binaryList } from "./samples.js";

const back = (value: unknown): any => binary.load(binary.dump(value));

describe("version 1.0, as Ruby's property-list gem writes it", () => {
  const values = {
    null: [null],
    "set of 1, 2": new Set([1, 2]),
    "ordered set of b, a": new OrderedSet(["b", "a"]),
    "uid 300": new Uid(300),
    "uuid 0123456789ABCDEF0123456789ABCDEF": new Uuid("0123456789ABCDEF0123456789ABCDEF"),
    "url http://example.com/a": new Url("http://example.com/a"),
    "url /a": new Url("/a"),
  };
  const rows: { name: string; payload: string }[] = vectors("plist-v1x");

  test.each(rows)("$name", ({ name, payload }) => {
    expectSame(Plist.load(fromHex(payload)), values[name]);
    expect(toHex(binary.dump(values[name]))).toBe(payload);
  });

  test("damage gives a value or an UnpackError", () => {
    const payloads = rows.map(({ payload }) => fromHex(payload));
    expectSurvivesDamage(Plist.load, payloads);
  });

  test("a URL keeps its bases, and a JavaScript URL is a Url", () => {
    const url = new Url("é", new Url("b/", new Url("file:///a/")));
    expectSame(back([url, new URL("file:///a b"), undefined]), [url, new Url("file:///a%20b"), null]);
    expectFailure(() => binary.dump([new Url("a", new Url("\ud800"))]), PackError, { path: "[0]" });
  });

  test("members that would merge are refused", () => {
    for (const twins of [
      [1, 1n],
      [1, new Float(1)],
      [null, undefined],
      ["a", Symbol.for("a")],
    ]) {
      expectFailure(() => binary.dump({ set: new Set<unknown>(twins) }), PackError, { path: "set" });
    }
    const exact = binary.with({ exact: true });
    const set = new Set([1, new Float(1), Time.at(0), Time.at(0), new Set([new Set()])]);
    expectSame(exact.load(exact.dump(set)), set);
    expectFailure(() => binary.load(exact.dump(set)), UnpackError, { code: "INVALID_VALUE" });
  });
});

describe("objects", () => {
  test.each([
    ["10 ff", 255],
    ["11 ffff", 65_535],
    ["12 ffffffff", 2 ** 32 - 1],
    ["13 0000010000000000", 2 ** 40],
    ["13 fffffffffffffed4", -300],
    ["13 0020000000000001", 9007199254740993n],
    ["14 0000000000000000 ffffffffffffffff", 2n ** 64n - 1n],
    ["14 ffffffffffffffff 7fffffffffffffff", -(2n ** 63n) - 1n],
    ["23 3ff8000000000000", 1.5],
    ["33 3fe0000000000000", Time.at(978_307_200, 5e8)],
    ["62 d83d de00", "😀"],
    [`5f 100f ${"61".repeat(15)}`, "a".repeat(15)],
    ["87 ffffffffffffffff", new Uid(2n ** 64n - 1n)],
    ["0d 0c 512f 5161", new Url("a", new Url("/"))],
  ])("%s, in both directions", (hex, value) => {
    expectSame(Plist.load(binaryList([hex])), value);
    expect(toHex(binary.dump(value).subarray(8, -33))).toBe(hex.replaceAll(" ", ""));
  });

  test.each([
    ["22 3fc00000", 1.5],
    ["72 c3a9", "é"],
    ["52 c3a9", "é"],
    ["82 010000", new Uid(65_536)],
    ["61 d83d", "\ud83d"],
    [`6f 11012c ${"d83d".repeat(300)}`, "\ud83d".repeat(300)],
  ])("object %# of other writers", (hex, value) => expectSame(Plist.load(binaryList([hex])), value));

  test("integers reach 128 bytes", () => {
    expectSame(back([2n ** 1023n - 1n, -(2n ** 1023n)]), [2n ** 1023n - 1n, -(2n ** 1023n)]);
    expectFailure(() => binary.dump(2n ** 1023n), PackError, { code: "TOO_LARGE" });
  });

  test("every Date comes back, and so do microseconds in this century", () => {
    fc.assert(fc.property(fc.date({ noInvalidDate: true }), (date) => expectSame(back(date), new Time(date))));
    const time = fc.tuple(fc.nat(4e9), fc.nat(999_999)).map(([seconds, micros]) => Time.at(seconds, micros * 1000));
    fc.assert(fc.property(time, (value) => expectSame(back(value), value)));
  });

  test("a date of any precision is written back with the same bits", () => {
    fc.assert(
      fc.property(fc.double({ min: 1e8, max: 1e11, noNaN: true }), (interval) => {
        const bits = Buffer.alloc(8);
        bits.writeDoubleBE(interval);
        expect(toHex(binary.dump(Plist.load(binaryList([`33${toHex(bits)}`]))).subarray(9, 17))).toBe(toHex(bits));
      }),
    );
  });

  test("truncateDates never moves a date into the next second", () => {
    const loaded: any = binary.load(binary.with({ truncateDates: true }).dump(Time.at(1e12, 999_999_999)));
    expectSame(loaded, Time.at(1e12, 999e6));
  });

  test.each([254, 255, 256, 40_000, 70_000])("a list of %i objects comes back", (length) => {
    const numbers = Array.from({ length }, (_, i) => i);
    expectSame(back(numbers), numbers);
  });
});

describe("references", () => {
  test("shared containers stay shared, so doubling lists stay small", () => {
    const payload = binary.dump(doublingLists(100));
    expect(payload.length).toBeLessThan(1000);
    const [left, right]: any = Plist.load(payload);
    expect(left === right).toBe(true);
  });

  test("depth counts through shared containers", () => {
    const chain: unknown[] = [[]];
    for (let i = 0; i < 10; i++) chain.push(i % 2 ? [chain[i]] : { next: chain[i] });
    for (const exact of [false, true]) {
      const [fits, tight] = [12, 11].map((maxDepth) => binary.with({ exact, limits: { maxDepth } }));
      expectSame(fits.load(fits.dump(chain)), chain);
      expectFailure(() => tight.dump(chain), PackError, { code: "TOO_DEEP" });
      expectFailure(() => tight.load(fits.dump(chain)), UnpackError, { code: "TOO_DEEP" });
    }
  });

  test("many offsets into one long object are refused", () => {
    const references = toHex(Uint8Array.from({ length: 200 }, (_, i) => i + 1));
    const payload = binaryList([`af10c8${references}`, `4f112710${"00".repeat(10_000)}`], [8, ...Array(200).fill(211)]);
    expectFailure(() => Plist.load(payload), UnpackError, { code: "TOO_LARGE" });
  });
});

describe("refusals", () => {
  test.each([
    ["an array in itself", ["a1 00"], "TOO_DEEP"],
    ["a cycle through a dictionary and a set", ["d1 01 02", "51 61", "c1 00"], "TOO_DEEP"],
    ["endless bases", ["0d".repeat(100_000)], "TOO_DEEP"],
    ["a missing object", ["a1 05"], "MALFORMED"],
    ["a key that is a number", ["d1 01 01", "10 07"], "MALFORMED"],
    ["a huge array", ["af 12 02000000"], "TRUNCATED"],
    ["huge data", ["4f 13 7fffffffffffffff"], "TRUNCATED"],
    ["a string that runs into the table", ["53 61"], "TRUNCATED"],
    ["a count that is a real", ["af 23 0000000000000000"], "MALFORMED"],
    ["overlong UTF-8", ["72 c181"], "INVALID_TEXT"],
    ["overlong UTF-8 in a long string", [`7f 11012e c181 ${"61".repeat(300)}`], "INVALID_TEXT"],
    ["a date that is not a number", ["33 7ff8000000000000"], "MALFORMED"],
    ["a date beyond Date", ["33 7fe0000000000000"], "MALFORMED"],
    ["a UID beyond 64 bits", [`88 ${"ff".repeat(9)}`], "MALFORMED"],
    ["a URL that is a number", ["0c 10 01"], "MALFORMED"],
    ["an unknown marker", ["90"], "UNSUPPORTED_TYPE"],
  ])("%s", (_, objects, code) => {
    expectFailure(() => Plist.load(binaryList(objects)), UnpackError, { code, offset: expect.any(Number) });
  });

  test("a cut payload, and one with bytes after it", () => {
    const payload = binary.dump({ a: [1, "two"] });
    for (let length = 8; length < payload.length; length++) {
      expectFailure(() => Plist.load(payload.subarray(0, length)), UnpackError);
    }
    expectFailure(() => Plist.load(Uint8Array.of(...payload, 0)), UnpackError);
  });

  test("more objects than there are bytes", () => {
    expectFailure(() => Plist.load(binaryList(["09"], Array(100).fill(8))), UnpackError, { code: "MALFORMED" });
  });

  test("a later version", () => {
    expectFailure(() => Plist.load(new TextEncoder().encode("bplist17")), UnsupportedCodec);
  });
});
