import fc from "fast-check";
import {
  EncodedString,
  Float,
  Range,
  RubyClass,
  RubyModule,
  RubyObject,
  RubyRegexp,
  RubyStruct,
  RubySubclass,
  SymbolHash,
  Time,
} from "packrail";
import { Marshal, RubyUserDefined, RubyUserMarshal, traitsOf } from "packrail/marshal";
import { describe, expect, test } from "vitest";
import { equal } from "../../../src/values/equality/equal.js";
import { rubyData } from "../../support/arbitraries.js";
import { expectSame } from "../../support/assertions.js";
import { fromHex, toHex, valueFrom, vectors } from "../../support/vectors.js";
import { recorded } from "./support.js";

const exact = Marshal.with({ exact: true });

describe("values recorded from Ruby", () => {
  // Ruby's bytes for these depend on more than the value: US-ASCII marks, links, variables' order, precision hints.
  const spelledOtherwise = /^(time|decimal|indifferent)/;

  test.each(vectors("values").filter((row) => row.marshal))("$name", ({ name, value, marshal }) => {
    expectSame(exact.load(fromHex(marshal)), valueFrom(value));
    expectSame(Marshal.load(fromHex(marshal)), valueFrom(value, { exact: false }));
    expectSame(exact.clone(valueFrom(value)), valueFrom(value));
    if (!spelledOtherwise.test(name) && name !== "nested struct")
      expect(toHex(exact.dump(valueFrom(value)))).toBe(marshal);
  });
});

describe("what only Marshal has", () => {
  const dumped = new RubyUserDefined("Dumped", fromHex("726177ff"));
  const marshalled = new RubyUserMarshal("Marshalled", [1, "two"]);
  const day = Time.at(1_704_153_600);
  const latin1 = (hex) => new EncodedString("ISO-8859-1", fromHex(hex));
  const itself: unknown[] = [];
  itself.push(itself);
  const me = SymbolHash.from({ me: null });
  me.me = me;
  const expected = {
    object: new RubyObject("Klass", { str: "hello\n" }),
    "namespaced object": new RubyObject("Outer::Inner", { a: 1, b: Symbol.for("b") }),
    Struct: new RubyStruct("Point", { x: 1, y: 2.5 }),
    class: new RubyClass("Outer::Inner"),
    module: new RubyModule("Outer::Mixin"),
    "extended object": new RubyObject("Object"),
    _dump: dumped,
    marshal_dump: marshalled,
    "Hash subclass": new RubySubclass("Bag", new Map([[1, 2]])),
    "Array subclass": new RubySubclass("List", [1]),
    "String subclass": new RubySubclass("Name", "n"),
    "hash with a default": new Map([[1, 2]]),
    "hash compared by identity": SymbolHash.from({ a: 1 }),
    "string with an instance variable": new RubySubclass("String", "s", { note: 1 }),
    "array with an instance variable": [1],
    "shared array": [[1], [1]],
    "shared string": ["same", "same"],
    "link after floats": [1.5, 1.5, [1], [1]],
    "link after a bignum": [2n ** 70n, 2 ** 31, [1], [1]],
    "link after a time": [day, day, [1], [1]],
    "link after _dump": [dumped, dumped, [1], [1]],
    "link after marshal_dump": [marshalled, [1], [1]],
    "link after an encoded string": [latin1("e9"), latin1("e8"), [1], [1]],
    "link after a regexp and a range": [/a/, new Range(1, 2), [1], [1]],
    "cyclic array": itself,
    "cyclic hash": me,
    "200 symbols, then a link to a class name": [
      ...Array.from({ length: 200 }, (_, i) => Symbol.for(`s${i}`)),
      new RubyObject("Klass", { str: 1 }),
      new RubyObject("Klass", { str: 2 }),
    ],
    "regexp with Ruby's flags": new RubyRegexp("a b", 7),
    "UTF-16 string": new EncodedString("UTF-16LE", fromHex("6800e900")),
    "invalid UTF-8 string": new EncodedString("UTF-8", fromHex("61ff")),
    exception: new RubyObject("RuntimeError", { mesg: "boom", bt: null }),
    OpenStruct: new RubyUserMarshal("OpenStruct", SymbolHash.from({ a: 1 })),
  };
  const traits = {
    "extended object": { extendedBy: ["Outer::Mixin"] },
    "hash with a default": { defaultValue: 0 },
    "hash compared by identity": { compareByIdentity: true },
    "array with an instance variable": { fields: { note: 1 } },
    exception: { bareFields: ["mesg", "bt"] },
  };
  // JavaScript's strings and numbers have no identity to link by.
  const spelledOtherwise = ["shared string", "link after floats", "link after a time"];

  test.each(vectors("marshal"))("$name", ({ name, payload }) => {
    const value: any = exact.load(fromHex(payload));
    expectSame(value, expected[name]);
    expect(traitsOf(value)).toEqual(traits[name]);
    if (/^(link|shared)/.test(name)) expect(value.at(-1)).toBe(value.at(-2));
    if (!spelledOtherwise.includes(name)) expect(toHex(exact.dump(value))).toBe(payload);
  });
});

test.each(recorded)("dumps back equal: $name", ({ hex }) => {
  for (const coder of [Marshal, exact, Marshal.with({ keys: "symbol" }), Marshal.with({ hashes: "map" })]) {
    const value = coder.load(fromHex(hex));
    expect(equal(coder.clone(value), value)).toBe(true);
  }
});

test("an Active Record graph keeps its cycles", () => {
  const row = vectors("active-record").find(({ name }) => name === "has_many with inverse");
  const old: any = Marshal.load(fromHex(row.marshal61));
  expect(old.fields.association_cache.products.data[1][0][1]).toBe(old);
  const store: any = Marshal.load(fromHex(row.marshal71));
  const [[, products]] = store.data[2];
  expect(products.map((product) => product.data[0].title)).toEqual(["Board", "Wax"]);
  for (const product of products) expect(product.data[2][0][1]).toBe(store);
});

test("random values come back the same", () => {
  fc.assert(fc.property(rubyData, (value) => expectSame(Marshal.clone(value), value)));
});

test("any float comes back the same", () => {
  const prices = fc.tuple(fc.integer(), fc.nat(12)).map(([digits, places]) => digits / 10 ** places);
  fc.assert(
    fc.property(fc.oneof(fc.double(), prices), (number) => expectSame(Marshal.clone(new Float(number)), number)),
    { numRuns: 5000 },
  );
});
