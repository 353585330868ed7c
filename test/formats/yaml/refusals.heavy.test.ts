import { PackError, RubyClass, RubyStruct, RubySubclass, UnpackError, UnsupportedType, Yaml } from "packrail";
import { Marshal } from "packrail/marshal";
import { expect, test } from "vitest";
import { expectFailure, expectSame } from "../../support/assertions.js";

const unsupported = { code: "UNSUPPORTED_TYPE" };

test("a symbol-named field is kept by an inert object alone", () => {
  class Listed {}
  const fields = { [Symbol.for("a")]: 1 };
  const text = "--- !ruby/object:Foo\n:a: 1\n";
  expect(Yaml.dump(Yaml.load(text))).toBe(text);
  for (const value of [Object.assign(new Listed(), fields), new RubyStruct("Foo", fields)]) {
    expectFailure(() => Yaml.with({ classes: [Listed] }).dump(value), PackError, unsupported);
  }
});

test("a subclass of Range from Marshal is refused", () => {
  const range = Marshal.load("\x04\bo:\bMyR\b:\texclF:\nbegini\x06:\bendi\x07");
  expectFailure(() => Yaml.dump(range), PackError, unsupported);
});

test("an object cannot load as a listed subclass of a built-in", () => {
  class MySet extends Set {}
  const { load } = Yaml.with({ classes: [MySet] });
  expectFailure(() => load("--- !ruby/object:MySet\nhash:\n  1: true\n"), UnsupportedType);
});

test("a listed class stays inert under other tags", () => {
  class List extends Array {}
  const { load } = Yaml.with({ classes: [List] });
  expectSame(load("[!ruby/array:List [1], !ruby/class List]"), [new RubySubclass("List", [1]), new RubyClass("List")]);
});

test("an offset of zero is rewritten as Z", () => {
  expect(Yaml.dump(Yaml.load("2020-01-01 00:00:00 +00:00"))).toBe("--- 2020-01-01 00:00:00.000000000 Z\n");
});

test("text whose tree is too large is neither loaded nor dumped, until maxBytes is raised", () => {
  const list = new Array(50_000).fill(1);
  const tight = Yaml.with({ limits: { maxBytes: 2 ** 20 } });
  const refusal = { code: "TOO_LARGE", message: expect.stringContaining("limits.maxBytes; raise") };
  const text = Yaml.dump(list);
  expectFailure(() => tight.dump(list), PackError, refusal);
  expectFailure(() => tight.load(text), UnpackError, refusal);
  expectSame(Yaml.load(text), list);
});

test("punctuation inside a scalar is not counted as structure", () => {
  const value = ["a,[b]:c-".repeat(100_000)];
  expectSame(Yaml.load(Yaml.dump(value)), value);
});
