import { decode, encode } from "@msgpack/msgpack";
import { CodecFactory, chain, Float, Json, PackError, Time, UnpackError, UnsupportedType, Zlib } from "packrail";
import { Jsonish } from "packrail/jsonish";
import { expect, test } from "vitest";
import { expectFailure, expectSame } from "../../support/assertions.js";
import { toHex } from "../../support/vectors.js";

const Packed = Jsonish.with({ encoder: CodecFactory.build([]) });
const Native = Jsonish.with({ encoder: JSON });
const Foreign = Jsonish.with({ encoder: { encode, decode } });
const Bare = Jsonish.with({ encoder: { dump: (data: unknown) => data, load: (data: unknown) => data } });

test.each([
  ["JSON", Native],
  ["CodecFactory", Packed],
  ["@msgpack/msgpack", Foreign],
  ["a chain", Jsonish.with({ encoder: chain(Json, Zlib) })],
])("%s can be the encoder", (_name, coder: any) => {
  const value = { kind: Symbol.for("a"), text: ":b", at: [Time.at(5)], ratio: 1.5 };
  expectSame([value].map(coder.dump).map(coder.load), [value]);
});

test("the encoder gets plain data, and its payload is the result", () => {
  expect(toHex(Packed.dump([Symbol.for("a")]))).toBe("91a23a61");
  expectSame(Bare.dump([":a", 1n, new Float(1.5)]), [{ _ruby_class: "String", value: ":a" }, 1, 1.5]);
});

test("later options keep the encoder", () => {
  expect(toHex(Packed.with({ marker: "t" }).dump(":"))).toBe("82a174a6537472696e67a576616c7565a13a");
});

test.each([
  ["integer keys", new Map([[7, Symbol.for("x")]])],
  ["an array as a key", new Map([[[Symbol.for("a")], 1]])],
  ["a key that looks like a symbol", { ":a": 1 }],
  ["NaN", Number.NaN],
  ["a negative zero", -0],
  ["a wide integer", 2n ** 60n + 1n],
])("%s: kept by an encoder that can, and refused where it would be lost", (_name, value) => {
  expectSame(Packed.load(Packed.dump(value)), value);
  expect(expectFailure(() => Native.dump(value), PackError).code).not.toBe("FOREIGN_ERROR");
});

test("a foreign encoder is not handed what it would write as an object", () => {
  for (const value of [new Float(1), new Map([[1, 2]])]) expectFailure(() => Foreign.dump(value), PackError);
});

test("what the encoder loads must be plain data, and is left as it was", () => {
  for (const data of [undefined, Uint8Array.of(1), new Date(0), Symbol.for("a")]) {
    expectFailure(() => Bare.load({ a: [data] }), UnsupportedType, { path: "a[0]" });
  }
  expectFailure(() => Bare.load(new Map<unknown, unknown>().set("_ruby_class", "A").set(1, 2)), UnpackError);
  expect(Bare.load(Object.freeze({ _ruby_class: "String", value: ":a" }))).toBe(":a");
});

test("a foreign encoder's failure is the cause", () => {
  expectFailure(() => Native.load("{"), UnpackError, { code: "FOREIGN_ERROR", cause: expect.any(SyntaxError) });
});
