import { PackError, UnpackError } from "packrail";
import { Bytepack } from "packrail/bytepack";
import { expect, test } from "vitest";
import { doublingLists, expectFailure, expectSame, expectSurvivesDamage } from "../../support/assertions.js";
import { fromHex, vectors } from "../../support/vectors.js";

test.each([
  ["nothing", "", "TRUNCATED", 0],
  ["a cut integer", "05 0001", "TRUNCATED", 1],
  ["trailing bytes", "0301 00", "TRAILING_BYTES", 2],
  ["an unknown type", "1a 00", "UNSUPPORTED_TYPE", 1],
  ["an empty array of an unknown type", "9e 1a 0300", "UNSUPPORTED_TYPE", 2],
  ["a Null with a value", "01 05", "MALFORMED", 1],
  ["a string as a length", "09 09030161", "MALFORMED", 1],
  ["a null length", "09 0380", "MALFORMED", 1],
  ["a negative count", "9d 03ff", "MALFORMED", 1],
  ["a huge string", "09 067fffffffffffffff", "TRUNCATED", 10],
  ["a huge array", "9e 01 057fffffff", "TRUNCATED", 7],
  ["a hash of scalars", "a7 0301 0301", "MALFORMED", 1],
  ["a hash with a value missing", "a7 9e03030101 9e010300", "MALFORMED", 1],
  ["a hash of null arrays", "a7 9e80 9e80", "MALFORMED", 1],
  ["a time past the range of Date", "0b 7fffffffffffffff", "MALFORMED", 9],
])("refuses %s", (_name, hex, code, offset) => {
  expectFailure(() => Bytepack.load(fromHex(hex)), UnpackError, { code, offset });
});

test("a null type code is null, as in the gem", () => {
  expectSame(Bytepack.load(fromHex("9d 0302 80 9e80")), [null, null]);
});

test.each(["9d0301", "9d041000", "a79d0301"])("refuses %s nested without end", (hex) => {
  expectFailure(() => Bytepack.load(fromHex(hex.repeat(20_000))), UnpackError, { code: "TOO_DEEP" });
});

test("dump and load agree on the depth limit", () => {
  const shallow = Bytepack.with({ limits: { maxDepth: 2 } });
  expectSame(shallow.load(shallow.dump({ a: [1] })), { a: [1] });
  expectFailure(() => shallow.dump({ a: [{}] }), PackError, { code: "TOO_DEEP" });
  expectFailure(() => shallow.load(Bytepack.dump({ a: [{}] })), UnpackError, { code: "TOO_DEEP" });
});

test("nesting past the call stack is refused whatever the limit", () => {
  const deep = Bytepack.with({ limits: { maxDepth: 1e6 } });
  expectFailure(() => deep.load(fromHex("9d0301".repeat(100_000))), UnpackError, { code: "TOO_DEEP" });
});

test("refuses cycles, and values that would blow up", () => {
  const cycle: unknown[] = [];
  cycle.push({ cycle });
  expectFailure(() => Bytepack.dump(cycle), PackError, { code: "TOO_DEEP" });
  const square = new Array(100_000).fill(new Array(100_000).fill(1));
  for (const bomb of [doublingLists(40), square, [new Array(2 ** 32 - 1)]]) {
    expectFailure(() => Bytepack.dump(bomb), PackError, { code: "TOO_LARGE" });
  }
  expectFailure(() => Bytepack.with({ limits: { maxBytes: 8 } }).dump("123456"), PackError, { code: "TOO_LARGE" });
});

test("loads a large payload", () => {
  const rows = Array.from({ length: 40_000 }, (_, id) => ({ id, name: `row ${id}` }));
  expectSame(Bytepack.load(Bytepack.dump(rows)), rows);
});

test("damage gives a value or an UnpackError of its own", () => {
  const payloads = vectors("values").flatMap((row) => (row.bytepack ? [fromHex(row.bytepack)] : []));
  expectSurvivesDamage((payload) => {
    try {
      Bytepack.load(payload);
    } catch (error) {
      expect(error.code).not.toBe("FOREIGN_ERROR");
      throw error;
    }
  }, payloads);
});
