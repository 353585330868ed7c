import { deserialize, serialize } from "node:v8";
import { runInNewContext } from "node:vm";
import {
  Base64,
  ClassMissingError,
  CodecFactory,
  ConditionalCompressor,
  cast,
  chain,
  Json,
  MessagePack,
  PackError,
  PackrailError,
  SingleBytePrefixVersion,
  UnpackError,
  UnsupportedCodec,
  UnsupportedType,
  Utf8,
  VersionMismatchError,
  Zlib,
} from "packrail";
import { expect, test } from "vitest";
import { expectFailure } from "../support/assertions.js";

test.each([
  "dump/load",
  "stringify/parse",
  "encode/decode",
  "pack/unpack",
  "serialize/deserialize",
  "deflate/inflate",
  "compress/decompress",
])("cast takes %s and keeps `this`", (pair) => {
  const [write, read] = pair.split("/");
  const source: any = {
    mark: "!",
    [write](value) {
      return value + this.mark;
    },
    [read](payload) {
      return payload.replace(this.mark, "");
    },
  };
  const { dump, load }: any = cast(source);
  expect([dump("a"), load("a!")]).toEqual(["a!", "a"]);
});

test("cast passes on one argument, and refuses what is no coder", () => {
  expect([[1], [2]].map(cast({ encode: (...all) => all.length, decode: Number }).dump)).toEqual([1, 1]);
  for (const wrong of [null, 1, {}, { dump() {} }]) expect(() => cast(wrong as any)).toThrow(TypeError);
});

test("foreign coders chain", () => {
  const json = chain(JSON, Zlib);
  expect(json.load(json.dump({ é: [1] }))).toEqual({ é: [1] });
  const v8 = chain({ serialize, deserialize }, Base64);
  expect(v8.load(v8.dump(new Set([1])))).toEqual(new Set([1]));
});

const coders = {
  Json,
  MessagePack,
  compressed: chain(Json, Zlib),
  prefixed: new SingleBytePrefixVersion(0, { 0: chain(CodecFactory.build(), new ConditionalCompressor(Zlib, 0)) }),
};

test.each(Object.entries(coders))("%s loads every shape of bytes", (_, coder: any) => {
  const bytes = Buffer.from(coder.dump(["é", 1]));
  const view = Buffer.concat([Buffer.from("xx"), bytes, Buffer.from("x")]).subarray(2, -1);
  const foreign = runInNewContext("Uint8Array.from(bytes)", { bytes });
  for (const payload of [view, Uint8Array.from(bytes), Uint8Array.from(bytes).buffer, foreign, foreign.buffer]) {
    expect(coder.load(payload)).toEqual(["é", 1]);
  }
  for (const wrong of [null, undefined, 5, {}, [1]])
    expectFailure(() => coder.load(wrong), UnpackError, { code: "NOT_BYTES" });
});

test("bytes out are a Buffer on Node alone", ({ task }) => {
  for (const payload of [Utf8.dump("a"), Zlib.dump("a"), MessagePack.dump(1), coders.prefixed.dump(1)]) {
    expect(Buffer.isBuffer(payload)).toBe(task.file.projectName === "node");
  }
});

test("a binary format given text blames the client", () => {
  for (const { load } of [MessagePack, Zlib, coders.prefixed])
    expect(() => load("\0\x01x" as any)).toThrow(/decoded the bytes as text/);
});

test("errors have their family, name and code", () => {
  const kinds = {
    UNSUPPORTED_CODEC: UnsupportedCodec,
    UNSUPPORTED_TYPE: UnsupportedType,
    VERSION_MISMATCH: VersionMismatchError,
    CLASS_MISSING: ClassMissingError,
    MALFORMED: UnpackError,
  };
  for (const [code, Kind] of Object.entries(kinds)) {
    expect(new Kind("x")).toBeInstanceOf(UnpackError);
    expect(new Kind("x", { cause: 1, offset: 2 })).toMatchObject({ code, name: Kind.name, cause: 1, offset: 2 });
  }
  expect(new PackError("x")).toBeInstanceOf(PackrailError);
  expect(new PackError("x")).not.toBeInstanceOf(UnpackError);
});

test("a wrong configuration fails when the coder is built", () => {
  expect(() => Zlib.with({ levle: 1 } as any)).toThrow(TypeError);
  expect(() => Zlib.with({ level: 10 })).toThrow(RangeError);
  expect(() => Json.with({ limits: { maxDepth: -1 } })).toThrow(RangeError);
  expect(() => Json.with({ limits: { depth: 1 } as any })).toThrow(TypeError);
});
