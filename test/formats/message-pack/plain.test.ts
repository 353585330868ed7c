import { decode, ExtensionCodec, encode } from "@msgpack/msgpack";
import fc from "fast-check";
import { CodecFactory, DateTime, MessagePack, PackError, SymbolHash, Time } from "packrail";
import { expect, test } from "vitest";
import { bytes, jsonLeaves, treeOf } from "../../support/arbitraries.js";
import { expectFailure, expectSame } from "../../support/assertions.js";
import { fromHex, toHex } from "../../support/vectors.js";

/** That library writes -0 as 0, refuses `__proto__` and drops a long string's leading U+FEFF. */
const agreed = (value) =>
  !/"__proto__"|"\ufeff|minus zero/.test(
    JSON.stringify(value, (_, item) => (Object.is(item, -0) ? "minus zero" : item)),
  );

test.each([
  ["MessagePack", MessagePack, treeOf([...jsonLeaves, bytes, fc.date({ noInvalidDate: true })])],
  ["CodecFactory", CodecFactory.build([Symbol]), treeOf([...jsonLeaves, bytes])],
] as const)("%s agrees with @msgpack/msgpack", (_, coder, values) => {
  fc.assert(
    fc.property(values.filter(agreed), (value) => {
      expect(toHex(coder.dump(value))).toBe(toHex(encode(value)));
      expectSame(coder.load(encode(value)), decode(Uint8Array.from(coder.dump(value))));
    }),
    { numRuns: 500 },
  );
});

test("every header size agrees too", () => {
  for (const size of [0, 15, 16, 31, 32, 255, 256, 65_535, 65_536]) {
    const keys = Array.from({ length: size }, (_, i) => [`k${i}`, i]);
    for (const value of [
      "x".repeat(size),
      "é".repeat(size),
      "日".repeat(size >> 1),
      new Uint8Array(size),
      Array(size).fill(0),
      Object.fromEntries(keys),
    ]) {
      expect(Buffer.compare(MessagePack.dump([value, 1]), encode([value, 1]))).toBe(0);
      expectSame(MessagePack.load(encode([value, 1])), [value, 1]);
    }
  }
});

test("is right where that library is not", () => {
  for (const [value, hex] of [
    [new Map([[7, "x"]]), "8107a178"],
    [9_007_199_254_740_993n, "cf0020000000000001"],
    [-(2n ** 63n), "d38000000000000000"],
    [2 ** 40, "cf0000010000000000"],
    [-0, "cb8000000000000000"],
  ] as const) {
    expect(toHex(MessagePack.dump(value))).toBe(hex);
    expectSame(MessagePack.load(fromHex(hex)), value);
  }
});

test.each(
  [
    new Set(),
    new Map([["k", 1]]),
    new Map(),
    2n ** 64n,
    Symbol.for("a"),
    SymbolHash.from({}),
    Time.at(0, 0, 60),
    DateTime.at(0),
    Float32Array.of(1),
    new Error("x"),
  ].map((value) => [value]),
)("points to CodecFactory for %o", (value) => {
  expect(expectFailure(() => MessagePack.dump([value]), PackError, { path: "[0]" }).message).toContain("CodecFactory");
});

test("takes an ExtensionCodec", () => {
  const extensions = new ExtensionCodec();
  extensions.register({
    type: 0,
    encode: (value) => (value instanceof Set ? encode([...value]) : null),
    decode: (data) => new Set(decode(data) as any),
  });
  const coder = MessagePack.with({ extensions });
  expect(toHex(coder.dump([new Set([1])]))).toBe(toHex(encode([new Set([1])], { extensionCodec: extensions })));
  expectSame(coder.load(coder.dump(new Set([1]))), new Set([1]));
});
