import { inspect } from "node:util";
import fc from "fast-check";
import { chain, EncodedString, Gzip, MessagePack, PackError, UnpackError, Yaml, Zlib } from "packrail";
import { EncryptedColumn, RailsMessagePack, SerializedColumn } from "packrail/rails";
import * as pako from "pako";
import { expect, test, vi } from "vitest";
import { pbkdf2 } from "#crypto";
import { watchLoad } from "../../../src/core/load-notes.js";
import { expectFailure, expectSame } from "../../support/assertions.js";

// The recorded rows check the derivation. Here one round stands for 65,536, to keep the tests quick.
vi.mock("#crypto", async (original) => {
  const real: any = await original();
  return { ...real, pbkdf2: vi.fn((digest, secret, salt, _, length) => real.pbkdf2(digest, secret, salt, 1, length)) };
});

const column = (options = {}, secret: any = "hunter2"): any =>
  new EncryptedColumn(secret, { salt: "salt", ...options });
const fails = (action: () => unknown, code: string) => expectFailure(action, UnpackError, { code });
const long = "again ".repeat(50);

function withHeaders(payload: string, headers: object): string {
  const { p, h } = JSON.parse(payload);
  return JSON.stringify({ p, h: { ...h, ...headers } });
}

test("text and bytes come back as they went in", () => {
  const options = fc.record({
    serializer: fc.constantFrom("json", "message_pack"),
    compress: fc.boolean(),
    dataKey: fc.boolean(),
    keyReferences: fc.boolean(),
  });
  const values = fc.oneof(fc.string({ unit: "binary", maxLength: 80, size: "max" }), fc.uint8Array({ size: "medium" }));
  fc.assert(
    fc.property(options, values, (chosen, value) => {
      const { dump, load } = column(chosen);
      expectSame([load(dump(value)), load(Buffer.from(dump(value)))], [value, value]);
    }),
  );
});

test("keys are derived once, when the column is built", () => {
  vi.mocked(pbkdf2).mockClear();
  const { dump, load } = column({ rotations: [{ secret: "old" }] });
  load(dump("a"));
  expect(pbkdf2).toHaveBeenCalledTimes(2);
});

test("NULL stays NULL, also under a serialized column", () => {
  const { dump, load } = column();
  expect([dump(null), dump(undefined), load(null)]).toEqual([null, null, null]);
  const settings = new SerializedColumn(chain(Yaml, column()), Object);
  expect([settings.dump({}), settings.load(null), settings.load(settings.dump({ a: 1 }))]).toEqual([
    null,
    {},
    { a: 1 },
  ]);
});

test("a type says what a column holds", () => {
  const [integer, binary, text] = ["integer", "binary", "string"].map((type) => column({ type }));
  expect([-7, 2n ** 70n].map((value) => integer.load(integer.dump(value)))).toEqual([-7, 2n ** 70n]);
  expect(text.load(integer.dump(7))).toBe("7");
  expectSame(binary.load(text.dump("a")), Uint8Array.of(0x61));
  fails(() => integer.load(text.dump("7 ")), "TYPE_MISMATCH");
  fails(() => text.load(binary.dump(Uint8Array.of(0xff))), "INVALID_TEXT");
  fails(() => text.load(text.dump(new EncodedString("unknown", Uint8Array.of(0xff)))), "INVALID_TEXT");
  for (const [coder, value] of [
    [integer, 1.5],
    [integer, "1"],
    [text, 1],
    [text, Uint8Array.of(1)],
    [column({ deterministic: true }), Uint8Array.of(1)],
  ])
    expectFailure(() => coder.dump(value), PackError, { code: "UNSUPPORTED_TYPE" });
  expectFailure(() => text.dump("\ud800"), PackError, { code: "INVALID_TEXT" });

  const packed = chain(MessagePack, column({ type: "binary", deterministic: true }));
  expect([1, [255]].map((value) => packed.load(packed.dump(value)))).toEqual([1, [255]]);
});

test("a long deterministic value needs a compressor that writes Ruby's bytes", () => {
  const bare = column({ deterministic: true });
  expect(bare.load(bare.dump("x".repeat(140)))).toHaveLength(140);
  expectFailure(() => bare.dump(`é${"x".repeat(139)}`), PackError, { message: expect.stringMatching(/pako/) });
  for (const options of [{ compressor: pako }, { compress: false }])
    expect(bare.load(column({ deterministic: true, ...options }).dump(long))).toBe(long);
  // Some builds of Node link classic zlib, so only another level is sure to give other bytes.
  for (const compressor of [
    Zlib.with({ level: 1 }),
    { deflate: (bytes) => pako.deflate(bytes), inflate: pako.inflate },
  ])
    expect(() => column({ deterministic: true, compressor })).toThrow("classic zlib's bytes");
  const gzipped = column({ deterministic: true, compressor: Gzip });
  expect(gzipped.load(gzipped.dump(long))).toBe(long);
});

test("nothing is decompressed before it is authenticated", () => {
  const load = vi.fn(Zlib.load);
  const reader = column({ compressor: { dump: Zlib.dump, load } });
  fails(() => reader.load(column({}, "other").dump(long)), "NOT_AUTHENTIC");
  expect(load).not.toHaveBeenCalled();
});

test.each(["json", "message_pack"])("no cut or changed %s message loads as another value", (serializer) => {
  const { dump, load } = column({ serializer, dataKey: true, keyReferences: true, type: "string" });
  const payload = Buffer.from(dump("text"));
  for (let at = 0; at < payload.length; at++) {
    fails(() => load(payload.subarray(0, at)), "NOT_AUTHENTIC");
    try {
      // The name of an optional header is not authenticated, and can be lost without harm.
      expect(load(Buffer.from(payload).fill(payload[at] ^ 1, at, at + 1))).toBe("text");
    } catch (error) {
      expect(error).toMatchObject({ name: "UnpackError", code: "NOT_AUTHENTIC" });
    }
  }
});

test.each<object>([
  { at: "" },
  { at: null },
  { iv: "" },
  { iv: "AAAA" },
  { c: "yes" },
  { e: 7 },
  { k: {} },
  { i: "AAAA" },
])("the headers %j are refused", (headers) =>
  fails(() => column().load(withHeaders(column().dump("a"), headers)), "NOT_AUTHENTIC"),
);

test("an unauthenticated message reaches no type but symbols", () => {
  const fields: any = RailsMessagePack.load(column({ serializer: "message_pack" }).dump("a"));
  expect(column().load(RailsMessagePack.dump(fields))).toBe("a");
  fails(() => column().load(RailsMessagePack.dump({ ...fields, more: /a/ })), "NOT_AUTHENTIC");
});

test("only a column with data keys takes a key from a message", () => {
  fails(() => column().load(column({ dataKey: true }).dump("a")), "NOT_AUTHENTIC");
  fails(() => column({ dataKey: true }).load(column().dump("a")), "NOT_AUTHENTIC");
  expect(column({ dataKey: true, rotations: [{ dataKey: false }] }).load(column().dump("a"))).toBe("a");
});

test("a deterministic column is outdated under any key but the one that it writes with", () => {
  const [old, own] = ["old", "hunter2"].map((secret) => column({ deterministic: true }, secret).dump("a"));
  for (const fixed of [true, false]) {
    const { dump, load } = column({ deterministic: true, rotations: [{ secret: "old" }], fixed });
    expect(dump("a")).toBe(fixed ? old : own);
    expect([old, own].map((payload) => watchLoad(() => load(payload)).outdated)).toEqual([!fixed, fixed]);
  }
});

test("unencrypted lets plain values through, and no sweep encrypts a message twice", () => {
  const { load } = column({ unencrypted: true });
  const foreign = column({}, "other").dump("a");
  expect(
    ["", '{"p":1}', Uint8Array.of(0xcc, 0x80, 0xff), foreign].map((stored) => watchLoad(() => load(stored))),
  ).toEqual([
    { value: "", outdated: true },
    { value: '{"p":1}', outdated: true },
    { value: Uint8Array.of(0xcc, 0x80, 0xff), outdated: true },
    { value: foreign, outdated: false },
  ]);
});

test("a column shows no secret", () => {
  const coder = column({}, ["hunter2", "hunter3"]);
  expect(JSON.stringify(coder) + inspect(coder, { depth: null, showHidden: true })).not.toMatch(
    /hunter|salt|Uint8|Buffer/,
  );
});

test.each<[object, unknown?]>([
  [{}, ""],
  [{}, null],
  [{}, []],
  [{}, ["", "hunter2"]],
  [{ salt: "" }],
  [{ salt: undefined }],
  [{ keyDigest: "sha256" }],
  [{ type: "date" }],
  [{ serializer: "marshal" }],
  [{ deterministic: "yes" }],
  [{ deterministic: true }, ["hunter2", "hunter3"]],
  [{ deterministic: true, dataKey: true }],
  [{ deterministic: true, defaults: 7.0 }],
  [{ downcase: true, type: "binary" }],
  [{ compressor: {} }],
  [{ purpose: "a" }],
  [{ rotations: [{ type: "binary" }] }],
])("%j with the secret %j throws when the column is built", (options, secret) => {
  const error = expectFailure(() => column(options, secret), Error);
  expect(`${error}`).toMatch(/^(Type|Range)Error/);
  expect(`${error}`).not.toMatch(/hunter/);
});

test("a row that still holds the column's default loads as that, and no other plain text does", () => {
  for (const stored of ["", new Uint8Array()]) expect(column({ default: "" }).load(stored)).toBe("");
  expect(column({ type: "integer", default: 0 }).load("0")).toBe(0);
  expectSame(column({ type: "binary", default: Uint8Array.of(0xff) }).load(Buffer.of(0xff)), Uint8Array.of(0xff));
  const named = column({ default: "Zoë" });
  expect([named.load("Zoë"), named.load(named.dump("Zoë")), named.dump("Zoë")[0]]).toEqual(["Zoë", "Zoë", "{"]);
  for (const stored of ["", "Zo", "Zoë "]) fails(() => named.load(stored), "NOT_AUTHENTIC");
  fails(() => column().load(""), "NOT_AUTHENTIC");
  expect(() => column({ default: {} })).toThrow(TypeError);
});
