import { PackError, RubyObject, RubyStruct, RubySubclass, Yaml } from "packrail";
import { Marshal, withTraits } from "packrail/marshal";
import { expect, test } from "vitest";
import { expectFailure, expectSame } from "../../support/assertions.js";

const unsupported = { code: "UNSUPPORTED_TYPE" };
const fields = { [Symbol.for("a")]: 1 };
class Listed {}

test.each([
  ["an inert object", Yaml.load("--- !ruby/object:Foo\n:a: 1\n")],
  ["an extended object", withTraits(new RubyObject("Foo", fields), { extendedBy: ["M"] })],
  ["a struct", new RubyStruct("Foo", fields)],
  ["a subclass", new RubySubclass("Foo", [], fields)],
  ["a listed instance", Object.assign(new Listed(), fields)],
])("a symbol-named field of %s is refused", (_, value) => {
  expectFailure(() => Marshal.with({ classes: [Listed] }).dump([value]), PackError, { ...unsupported, path: "[0]" });
});

test.each([
  "--- !ruby/object:OpenStruct\na: 1\n",
  "--- !ruby/object:OpenStruct {}\n",
  "--- !ruby/encoding UTF-8\n",
  "--- !ruby/object:ActiveSupport::OrderedOptions {}\n",
])("what Ruby would misread is refused: %j", (text) => {
  expectFailure(() => Marshal.dump(Yaml.load(text)), PackError, unsupported);
});

test("an OpenStruct with its real variables is kept", () => {
  const value = Yaml.load("--- !ruby/object:OpenStruct\ntable:\n  :a: 1\n");
  expectSame(Marshal.clone(value), value);
});

test("a class with a hook to dump needs the hook to load", () => {
  class Marshalled {
    marshalDump() {}
  }
  class Dumped {
    _dump() {}
  }
  expect(() => Marshal.with({ classes: [Marshalled] })).toThrow(
    new TypeError("Marshalled has a marshalDump but no marshalLoad"),
  );
  expect(() => Marshal.with({ classes: [Dumped] })).toThrow(new TypeError("Dumped has a _dump but no static _load"));
});
