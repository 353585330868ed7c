import { Base64, CodecFactory, Json, PackError, SingleBytePrefixVersion, UnpackError, Yaml } from "packrail";
import { drizzleColumn, keyvOptions, prismaColumn, typeormColumn } from "packrail/adapters";
import { SerializedColumn } from "packrail/rails";
import { expect, test } from "vitest";
import { expectFailure, expectSame } from "../support/assertions.js";
import { fromHex } from "../support/vectors.js";

const codec = CodecFactory.build();

test("every shape that a driver gives loads alike", () => {
  const { fromDriver } = drizzleColumn(codec, "bytea");
  const payload = fromHex("c403ff0080");
  for (const stored of [payload, payload.buffer, Buffer.from([9, ...payload]).subarray(1), "\\xc403ff0080"])
    expectSame(fromDriver(stored), fromHex("ff0080"));
  expectFailure(() => fromDriver(new Uint8Array()), UnpackError);
});

test("bytes that came through JSON load, and other lists and objects do not", () => {
  const { fromDriver } = drizzleColumn(codec, "blob");
  const data = [0xc4, 3, 0xff, 0, 0x80];
  for (const stored of [data, { type: "Buffer", data }, "base64:type15:xAP/AIA=", "base64:type252:xAP/\nAIA="])
    expectSame(fromDriver(stored), fromHex("ff0080"));
  for (const stored of [[257], [-1], [1.5], ["1"], [1n], new Array(1), { data }, { type: "Buffer" }, "\ufffd\x01"])
    expectFailure(() => fromDriver(stored), UnpackError, { code: "NOT_BYTES" });
  expectFailure(() => fromDriver("base64:type15:!"), UnpackError, { code: "MALFORMED" });
});

test("bytes that a driver decoded as text load, unless it lost some", () => {
  // The bytes cc 80.
  expect(drizzleColumn(codec, "blob").fromDriver("\u0300")).toBe(128);
  expect(drizzleColumn(Json, "blob").fromDriver('"\ufffd"')).toBe("\ufffd");
  expect(() => drizzleColumn(codec, "blob").fromDriver("\ufffd\x01")).toThrow('"base64"');
});

test("each storage", () => {
  expect(typeormColumn(Json).to([1])).toEqual(Buffer.from("[1]"));
  expect(typeormColumn(Json, "text").to([1])).toBe("[1]");
  expect(prismaColumn("a", codec, "base64").dump([1])).toBe(Base64.dump(fromHex("9101")));
  expectFailure(() => drizzleColumn(codec, "text").toDriver([1]), PackError);
});

test("NULL", () => {
  const plain = typeormColumn(Json);
  const column = typeormColumn(new SerializedColumn(Json, Array));
  expect([plain.to(null), plain.from(null), column.to([]), column.from(null), column.to(undefined)]).toEqual([
    null,
    null,
    null,
    [],
    undefined,
  ]);
});

test("Keyv's envelope stays JSON, with the expiry in the open", () => {
  expect(keyvOptions().serialize({ value: [1], expires: 5 })).toBe('{"packrail":"kQE=","expires":5}');
});

test("a Base64 column that still holds plain JSON is read through unprefixed, and can go back to it", () => {
  const at = (current) => new SingleBytePrefixVersion(current, { 0: Json, 1: codec }, { unprefixed: 0 });
  const [readers, writers] = [0, 1].map((current) => typeormColumn(at(current), "base64"));
  for (const value of [{ a: [1] }, "AQE=", 1234, 12, true, false, 1e21]) {
    expect(readers.to(value)).toBe(Json.dump(value));
    for (const stored of [Json.dump(value), writers.to(value), Base64.dump(Json.dump(value))])
      expect([readers.from(stored), writers.from(stored)]).toEqual([value, value]);
  }
  expect(writers.to([1])).toBe(Base64.dump(fromHex("019101")));
  expect(typeormColumn(new SerializedColumn(at(1), Object), "base64").from('{"a":1}')).toEqual({ a: 1 });
});

test("a json column with another storage is refused when it is defined", () => {
  for (const sqlType of ["json", "jsonb", "JSONB"]) {
    for (const storage of ["binary", "base64", ...(sqlType === "json" ? [] : ["text"])] as any[])
      expect(() => drizzleColumn(Json, sqlType, storage)).toThrow('needs the storage "json"');
  }
});

test('the type json still takes the storage "text", as SQLite and MariaDB keep it', () => {
  const column = drizzleColumn(Json, "json", "text");
  expect(column.toDriver({ a: 1 })).toBe('{"a":1}');
  expect(['{"a":1}', { a: 1 }].map((stored) => column.fromDriver(stored))).toEqual([{ a: 1 }, { a: 1 }]);
});

test("the storage json refuses a coder that writes no JSON, and a driver's value that is none", () => {
  for (const coder of [codec, Yaml]) expectFailure(() => typeormColumn(coder, "json").to({ a: 1 }), PackError);
  expectFailure(() => typeormColumn(Json, "json").from(Buffer.from("[1]")), UnpackError);
});
