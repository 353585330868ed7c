import {
  CodecFactory,
  CommentPrefixVersion,
  IndifferentHash,
  Json,
  PackError,
  SymbolHash,
  UnpackError,
  Yaml,
} from "packrail";
import { SerializedColumn } from "packrail/rails";
import { expect, test } from "vitest";
import { expectFailure, expectSame } from "../support/assertions.js";

const settings = new SerializedColumn(
  new CommentPrefixVersion(1, { 0: Yaml, 1: CodecFactory.build([Symbol]) }),
  Object,
  { attributeName: "settings" },
);

test("NULL and nil load as a fresh default, and the default dumps as NULL", () => {
  expect([null, undefined, "---\n"].map(settings.load)).toEqual([{}, {}, {}]);
  expect(settings.load(null)).not.toBe(settings.load(null));
  expect([null, undefined, {}, SymbolHash.from({}), IndifferentHash.from({})].map(settings.dump)).toEqual(
    Array(5).fill(null),
  );
  expectSame(settings.load("---\n:theme: :dark\n"), SymbolHash.from({ theme: Symbol.for("dark") }));
  expectSame(settings.load(settings.dump({ a: 1 })), { a: 1 });
});

test("another type is an error that names the attribute", () => {
  expect(expectFailure(() => settings.dump([] as any), PackError, { code: "TYPE_MISMATCH" }).message).toBe(
    "settings must be a hash, not Array",
  );
  for (const payload of ["--- []", "--- false"])
    expect(expectFailure(() => settings.load(payload), UnpackError).message).toContain("settings");
});

test("other types, and none", () => {
  expectSame(
    [Array, Set, Map, String, undefined].map((type) => new SerializedColumn(Yaml, type).load(null)),
    [[], new Set(), new Map(), "", null],
  );
  const untyped = new SerializedColumn(Json);
  expect([untyped.dump(null), untyped.dump({}), untyped.load("false")]).toEqual([null, "{}", false]);
  for (const type of [Number, Date]) expect(() => new SerializedColumn(Json, type)).toThrow(TypeError);
});

test("a value whose state is private is not taken for the default", () => {
  const column = new SerializedColumn(
    { dump: String, load: (text: string) => new URLSearchParams(text) },
    URLSearchParams,
  );
  expect(column.dump(new URLSearchParams("a=1"))).toBe("a=1");
});

test("empty is not NULL", () => {
  const column = new SerializedColumn(Json, Object, { writeDefault: true });
  expect([column.dump({}), column.dump(null)]).toEqual(["{}", "{}"]);
  expectFailure(() => column.load(new Uint8Array()), UnpackError);
});
