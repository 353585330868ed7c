import {
  CalendarDate,
  CodecFactory,
  Complex,
  DateTime,
  Decimal,
  EncodedString,
  Float,
  IndifferentHash,
  Json,
  javascriptTypes,
  MessagePack,
  PackError,
  Range,
  Rational,
  RubyClass,
  RubyObject,
  RubyRegexp,
  RubyStruct,
  RubySubclass,
  rubyTypes,
  SymbolHash,
  Time,
  TimeWithZone,
  Yaml,
} from "packrail";
import { Bytepack } from "packrail/bytepack";
import { Jsonish } from "packrail/jsonish";
import { Marshal, withTraits } from "packrail/marshal";
import { Plist, Uid, Uuid } from "packrail/plist";
import { ActiveRecord, ActiveRecordCoder, RailsMessagePack } from "packrail/rails";
import { expect, test } from "vitest";
import { equal } from "../../src/values/equality/equal.js";
import { MyStruct } from "../support/shop.js";
import { expectTable } from "./tables.js";

class Point {}

const options = { classes: [MyStruct, Point] };
const formats = {
  Json,
  MessagePack,
  "Ruby codec": CodecFactory.build([...rubyTypes, ActiveRecordCoder], options),
  "JS codec": CodecFactory.build(javascriptTypes, options),
  "Rails MP": RailsMessagePack.with({ classes: [MyStruct] }),
  Marshal: Marshal.with(options),
  Yaml: Yaml.with(options),
  "XML plist": Plist,
  "Binary plist": Plist.with({ format: "binary" }),
  "ASCII plist": Plist.with({ format: "ascii" }),
  Bytepack,
  Jsonish: Jsonish.with(options),
};

const cycle: unknown[] = [];
cycle.push(cycle);

const values = {
  "`null`": null,
  "`undefined` in an array": undefined,
  Boolean: true,
  "Finite number": -1.5,
  "`NaN`, infinities": [Number.NaN, Infinity],
  "`bigint`, safe": 12n,
  "`bigint`, 64 bits": 2n ** 60n,
  "`bigint`, wider": 2n ** 70n,
  "Whole `Float`": new Float(1),
  "`Decimal`": new Decimal("19.99"),
  "`Rational`, `Complex`": [new Rational(1, 3), new Complex(1, 2)],
  String: "é\r\n:a",
  "Lone surrogate": "\ud800",
  "`EncodedString`": new EncodedString("ISO-8859-1", Uint8Array.of(0xe9)),
  "`Uint8Array`": Uint8Array.of(0xff),
  "`Buffer`": Buffer.of(0xff),
  "`ArrayBuffer`": new ArrayBuffer(1),
  "Other typed arrays, `DataView`": [Int16Array.of(1), new DataView(new ArrayBuffer(1))],
  "`Symbol.for`": Symbol.for("a"),
  "Array, plain object": [{ a: 1 }],
  "Array with holes": Object.assign([], { 1: 1 }),
  "Object with no prototype": Object.assign(Object.create(null), { a: 1 }),
  "Boxed primitive": Object(1),
  "`SymbolHash`": SymbolHash.from({ a: 1 }),
  "`IndifferentHash`": IndifferentHash.from({ a: 1 }),
  "`Map`, string keys": new Map([["a", 1]]),
  "`Map`, other keys": new Map([[1, 2]]),
  "Hash with a Ruby default": withTraits({ a: 1 }, { defaultValue: 0 }),
  "`Set`": new Set([1]),
  "`Date`, whole seconds": new Date(1000),
  "`Date`, milliseconds": new Date(1001),
  "`Date`, invalid": new Date(Number.NaN),
  "`Time`, nanoseconds": Time.at(1, 1),
  "`Time`, an offset": Time.at(1, 0, 3600),
  "`DateTime`": DateTime.at(1),
  "`TimeWithZone`": TimeWithZone.at(1, 0, "Tokyo"),
  "`CalendarDate`": new CalendarDate(2024, 2, 29),
  "`Range`": new Range(1, 2),
  "`RegExp` that Ruby shares": /a+/i,
  "Other `RegExp`": /a/g,
  "`RubyRegexp`": new RubyRegexp("\\Aa"),
  "`URL`": new URL("https://example.com/"),
  "`URLSearchParams`": new URLSearchParams("a=1"),
  "`Error`": new TypeError("x"),
  "Listed class": Object.assign(new Point(), { x: 1 }),
  "Listed struct": new MyStruct({ foo: 1, bar: 2 }),
  "`RubyObject`, `RubyClass`": [new RubyObject("A", { a: 1 }), new RubyClass("A")],
  "`RubyStruct`, `RubySubclass`": [new RubyStruct("A", { a: 1 }), new RubySubclass("B", [1])],
  "`ActiveRecord`": new ActiveRecord("A", { id: 1 }),
  "`Uid`": new Uid(1),
  "`Uuid`": new Uuid("0123456789abcdef0123456789abcdef"),
  Cycle: cycle,
  "Unlisted class, function": new (class Unlisted {})(),
};

function outcome({ dump, load }: any, value: unknown) {
  let payload;
  try {
    payload = dump([value]);
  } catch (error) {
    expect(error).toBeInstanceOf(PackError);
    return "refused";
  }
  return equal(load(payload), [value]) ? "kept" : "**changed**";
}

test("the table of types is true", () => {
  const names = Object.keys(formats);
  const rows = Object.entries(values).map(([name, value]) => [
    name,
    ...Object.values(formats).map((format) => outcome(format, value)),
  ]);
  const table = [["Value", ...names], ["---", ...names.map(() => "---")], ...rows]
    .map((cells) => `| ${cells.join(" | ")} |`)
    .join("\n");
  expectTable("docs/types.md", table);
});
