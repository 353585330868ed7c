import { Base64, CodecFactory, Json, PackError, UnpackError } from "packrail";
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
