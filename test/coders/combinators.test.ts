import fc from "fast-check";
import {
  allowNil,
  Base64,
  CodecFactory,
  CoderChain,
  CommentPrefixVersion,
  ConditionalCompressor,
  chain,
  Gzip,
  Json,
  MessagePack,
  missOnError,
  PackError,
  SingleBytePrefixVersion,
  SingleBytePrefixVersionWithStringBypass,
  SymbolHash,
  TranslateErrors,
  UnpackError,
  UnsupportedCodec,
  Utf8,
  upgrading,
  Yaml,
  Zlib,
} from "packrail";
import { describe, expect, test, vi } from "vitest";
import { plainData } from "../support/arbitraries.js";
import { expectFailure, expectSame, expectSurvivesDamage } from "../support/assertions.js";
import { fromHex, toHex } from "../support/vectors.js";

const compressor = new ConditionalCompressor(Zlib, 20);

describe.each(
  Object.entries<any>({
    chain: new CoderChain(Json, Utf8, Gzip, Base64),
    compressor: chain(MessagePack, compressor),
    prefix: new SingleBytePrefixVersion(255, { 0: Json, 255: MessagePack }),
    bypass: new SingleBytePrefixVersionWithStringBypass(1, { 1: Json }, compressor),
    comment: new CommentPrefixVersion(1, { 0: Json, 1: Json }),
    "binary comment": new CommentPrefixVersion(9, { 9: MessagePack }),
    allowNil: allowNil(Json),
    translated: new TranslateErrors(chain(Json, Zlib)),
    missOnError: missOnError(Json),
    upgrading: upgrading(Json, (value) => value),
  }),
)("%s", (_, { dump, load }) => {
  test("keeps the law", () => fc.assert(fc.property(plainData, (value) => expectSame(load(dump(value)), value))));
  test("survives damage", () =>
    expectSurvivesDamage(
      load,
      [{ a: [1, "é"] }, "text ".repeat(20)].map((value) => Buffer.from(dump(value))),
      500,
    ));
});

describe("Paquito's examples", () => {
  const foo = SymbolHash.from({ foo: 42 });
  test("chain", () => expectSame(chain(Yaml, Zlib).load(chain(Yaml, Zlib).dump(foo)), foo));
  test("ConditionalCompressor", () => {
    const coder = new ConditionalCompressor(Zlib, 256);
    expect(toHex(coder.dump("foo"))).toBe("00666f6f");
    expect(coder.dump("foo".repeat(500))[0]).toBe(1);
  });
  test("SingleBytePrefixVersion", () => {
    const coder = new SingleBytePrefixVersion(1, { 0: Yaml, 1: JSON, 2: MessagePack });
    expect(Utf8.load(coder.dump([1]))).toBe("\x01[1]");
    expectSame(coder.load("\x00---\n:foo: 42"), foo);
  });
  test("CommentPrefixVersion", () => {
    const coder = new CommentPrefixVersion(1, { 0: Yaml, 1: JSON });
    expectSame(coder.load("---\n:foo: 42"), foo);
    expect(coder.dump([1])).toBe("#☠1☢\n[1]");
  });
  test("allowNil", () =>
    expect([allowNil(Zlib).dump(null), allowNil(Zlib).load(null), allowNil(Zlib).load(undefined)]).toEqual([
      null,
      null,
      null,
    ]));
  test("TranslateErrors", () =>
    void expectFailure(() => new TranslateErrors(new CoderChain(Yaml, Zlib)).load(fromHex("00")), UnpackError));
  test("CodecFactory", () => {
    const coder = CodecFactory.build([Symbol, Set]);
    const set = new Set([Symbol.for("foo"), Symbol.for("bar")]);
    expectSame(coder.load(coder.dump(set)), set);
  });
});

test("ConditionalCompressor: a null threshold, text in, bad flags, and no aliasing", () => {
  expect(new ConditionalCompressor(Zlib, null).dump("a".repeat(5000))).toHaveLength(5001);
  expect(Utf8.load(compressor.load("\0é"))).toBe("é");
  expectFailure(() => compressor.load("\0\ufffd"), UnpackError, { code: "NOT_BYTES" });
  for (const hex of ["", "02", "01ff"]) expectFailure(() => compressor.load(fromHex(hex)), UnpackError);
  const payload = fromHex("0001");
  const loaded = compressor.load(payload);
  payload.fill(9);
  expect(loaded[0]).toBe(1);
  for (const threshold of [-1, 1.5, undefined])
    expect(() => new ConditionalCompressor(Zlib, threshold as any)).toThrow(RangeError);
});

test("versions are told without decoding, and unknown ones are refused", () => {
  const single = new SingleBytePrefixVersion(1, { 1: Json });
  const bypass = new SingleBytePrefixVersionWithStringBypass(1, { 1: Json });
  const comment = new CommentPrefixVersion(1, { 1: Json });
  expect([
    single.versionOf(fromHex("07ff")),
    bypass.versionOf(fromHex("07")),
    bypass.versionOf(fromHex("ff61")),
    comment.versionOf("#☠7☢\n{"),
    comment.versionOf(fromHex("ff")),
  ]).toEqual([7, 7, 1, 7, 0]);
  for (const coder of [single, bypass, comment])
    for (const payload of ["", fromHex(""), fromHex("0731")])
      expectFailure(() => coder.load(payload), UnsupportedCodec);
});

test("versions are checked when the coder is built", () => {
  expect(() => new SingleBytePrefixVersion(256, { 256: Json })).toThrow(RangeError);
  expect(() => new SingleBytePrefixVersion(1 as any, { 0: Json })).toThrow(RangeError);
  expect(() => new SingleBytePrefixVersionWithStringBypass(0, { 0: Json, 253: Json })).toThrow(RangeError);
  expect(() => new CommentPrefixVersion(10, { 10: Json })).toThrow(RangeError);
});

test("a comment header survives an editor", () => {
  const coder = new CommentPrefixVersion(1, { 0: Yaml, 1: upgrading(Json, (value) => ({ version1: value })) });
  const text = "\ufeff#☠1☢\r\n[1]";
  for (const payload of [
    text,
    Buffer.from(text),
    Buffer.from(text, "utf16le"),
    Buffer.from(text.slice(1), "utf16le").swap16(),
  ]) {
    expect(coder.load(payload)).toEqual({ version1: [1] });
  }
});

test("a bypassed string keeps a leading mark, and invalid text loads as bytes", () => {
  const coder = new SingleBytePrefixVersionWithStringBypass(1, { 1: Json });
  expect(coder.load(coder.dump("\ufeffa"))).toBe("\ufeffa");
  expectSame(coder.load(fromHex("ffc181")), fromHex("c181"));
  expectFailure(() => coder.dump("\ud800"), PackError, { code: "INVALID_TEXT" });
});

test("TranslateErrors keeps the cause, and Packrail's own classes", () => {
  const coder = new TranslateErrors(JSON);
  expect(
    expectFailure(() => coder.load("secret"), UnpackError, { code: "FOREIGN_ERROR", cause: expect.any(SyntaxError) })
      .message,
  ).not.toContain("secret");
  expectFailure(() => coder.dump(1n), PackError, { cause: expect.any(TypeError) });
  expectFailure(() => new TranslateErrors(new SingleBytePrefixVersion(0, { 0: Json })).load("x"), UnsupportedCodec);
});

test("missOnError reports a miss, and lets a programming error through", () => {
  const onMiss = vi.fn();
  expect(missOnError(Json, onMiss).load("{")).toBeUndefined();
  expect(onMiss).toHaveBeenCalledExactlyOnceWith(expect.any(UnpackError), "{");
  expect(() => missOnError(upgrading(Json, (old: any) => old.a.b)).load("{}")).toThrow(TypeError);
  expectFailure(() => missOnError(Json).dump(new Set()), PackError);
});
