import { runInNewContext } from "node:vm";
import { CodecFactory, Decimal, Float, PackError, RubySubclass, rubyTypes, Struct, UnpackError, Yaml } from "packrail";
import { Bytepack } from "packrail/bytepack";
import { Jsonish } from "packrail/jsonish";
import { Marshal } from "packrail/marshal";
import { OrderedSet, Plist } from "packrail/plist";
import { describe, expect, test } from "vitest";
import { expectFailure, expectSame } from "../support/assertions.js";
import { fromHex, toHex } from "../support/vectors.js";

const unsupported = { code: "UNSUPPORTED_TYPE" };
const tooLarge = { code: "TOO_LARGE" };
const codec = CodecFactory.build(rubyTypes);
const binaryPlist = Plist.with({ format: "binary" });

describe.each<[string, any]>(Object.entries({ Yaml, Jsonish }))("%s and private state", (_, format) => {
  test.each(["marshalDump", "_dump", "asPack"])("an instance that shows it only to %s is refused", (hook) => {
    class Secret {
      #value = 7;
      [hook]() {
        return this.#value;
      }
    }
    const { dump } = format.with({ classes: [Secret] });
    expectFailure(() => dump(new Secret()), PackError, unsupported);
    expectFailure(() => dump(Object.assign(new Secret(), { shown: 1 })), PackError, unsupported);
  });

  test("an instance with no state is kept", () => {
    class Marker {}
    const Empty = Struct("Empty", []);
    const { dump, load } = format.with({ classes: [Marker, Empty] });
    const values = [new Marker(), new Empty({})];
    expectSame(load(dump(values)), values);
  });
});

describe.each<[string, any]>(
  Object.entries({ Yaml, Marshal, Jsonish, Bytepack, Plist, binaryPlist, asciiPlist: Plist.with({ format: "ascii" }) }),
)("%s and subclasses", (_, { dump, load }) => {
  test.each([
    ["Array", new (class extends Array {})()],
    ["Array, with its name", new { Array: class extends Array {} }.Array()],
    ["Array in another realm", runInNewContext("new (class extends Array {})()")],
    ["Map", new (class extends Map {})()],
    ["Set", new (class extends Set {})()],
    ["OrderedSet", new (class extends OrderedSet {})()],
    ["Date", new (class extends Date {})(0)],
    ["Decimal", new (class extends Decimal {})("1")],
  ])("one of %s is refused", (_, value) => {
    expectFailure(() => dump([value]), PackError, { path: "[0]" });
  });

  test("an array of another realm is no subclass", () => {
    expectSame(load(dump(runInNewContext("[['a']]"))), [["a"]]);
  });
});

test("Jsonish refuses listed subclasses of Array and String", () => {
  class List extends Array {}
  class Text extends String {}
  const { dump, load } = Jsonish.with({ classes: [List, Text] });
  for (const value of [List.of(1), new Text("a")]) expectFailure(() => dump(value), PackError, unsupported);
  expectFailure(() => load('{"_ruby_class":"Text"}'), UnpackError, unsupported);
});

test("bytepack's single types refuse subclasses", () => {
  expectFailure(() => Bytepack.types.Array.dump(new (class extends Array {})()), PackError);
  expectFailure(() => Bytepack.types.Decimal.dump(new (class extends Decimal {})("1")), PackError);
});

test("Jsonish with exact dumps the negative zero that it loaded", () => {
  const { dump, load } = Jsonish.with({ exact: true });
  expectSame(load("[-0.0]"), [new Float(-0)]);
  expect(dump(load("[-0.0]"))).toBe("[-0.0]");
});

test("exact keeps the order of an indifferent hash's numeric keys", () => {
  const name = "ActiveSupport::HashWithIndifferentAccess";
  const yaml = Yaml.with({ exact: true });
  const text = `--- !ruby/hash:${name}\n'2': 1\n'1': 2\n`;
  expectSame(yaml.load(text), new RubySubclass(name, new Map().set("2", 1).set("1", 2)));
  expect(yaml.dump(yaml.load(text))).toBe(text);
  const packed = CodecFactory.build(rubyTypes, { exact: true });
  const hex = "c7070782a13201a13102";
  expect(toHex(packed.dump(packed.load(fromHex(hex))))).toBe(hex);
});

describe("integers that share their low 64 bits", () => {
  const integers = Array.from({ length: 4097 }, (_, i) => BigInt(i + 1) << 64n);
  const most = new Set(integers.slice(1));
  const tooMany = new Set(integers);
  const map = new Map(integers.map((key) => [key, 1]));

  test.each<[string, any]>(Object.entries({ Yaml, Marshal, codec, binaryPlist }))(
    "%s loads as many as it dumps",
    (_, { dump, load }) => {
      expectSame([...load(dump(most))], [...most]);
      expectFailure(() => dump(tooMany), PackError, tooLarge);
      expectSame(load(dump(integers)), integers);
    },
  );

  test.each<[string, any]>(Object.entries({ Yaml, Marshal, codec }))("%s refuses too many as keys", (_, { dump }) => {
    expectFailure(() => dump(map), PackError, tooLarge);
  });
});

test.each<[string, any]>(Object.entries({ Plist, Jsonish, Yaml }))(
  "%s keeps a few repeats of a wide integer",
  (_, coder) => {
    const value = new Array(100).fill(1n << 4096n);
    expectSame(coder.load(coder.dump(value)), value);
  },
);

test("XML whose tree is too large is neither loaded nor dumped, until maxBytes is raised", () => {
  const list = new Array(120_000).fill(true);
  const tight = Plist.with({ limits: { maxBytes: 2 ** 22 } });
  const refusal = { ...tooLarge, message: expect.stringContaining("limits.maxBytes; raise") };
  const text = Plist.dump(list);
  expectFailure(() => tight.dump(list), PackError, refusal);
  expectFailure(() => tight.load(text), UnpackError, refusal);
  expectSame(Plist.load(text), list);
});
