import { decode, ExtData } from "@msgpack/msgpack";
import {
  CalendarDate,
  CodecFactory,
  Compact,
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
  RichJson,
  RubyClass,
  RubyDataStruct,
  RubyObject,
  RubyRegexp,
  RubyStruct,
  RubySubclass,
  rubyTypes,
  SymbolHash,
  Time,
  TimeWithZone,
  TypedStruct,
  temporalTypes,
  Yaml,
  YamlTagged,
} from "packrail";
import { Bytepack } from "packrail/bytepack";
import { Jsonish } from "packrail/jsonish";
import { Marshal, withTraits } from "packrail/marshal";
import { Plist, Uid, Uuid } from "packrail/plist";
import { ActiveRecord, ActiveRecordCoder, RailsMessagePack } from "packrail/rails";
import { Temporal } from "temporal-polyfill";
import { expect, test } from "vitest";
import { equal } from "../../src/values/equality/equal.js";
import { MyStruct } from "../support/shop.js";
import { expectTable } from "./tables.js";

class Point {}
class Named extends TypedStruct("Named", { id: Number }, { named: true }) {}

const options = { classes: [MyStruct, Named, Point] };
const types = [...temporalTypes(Temporal), ...options.classes];
const codecOf = (listed) => (more?: object) => CodecFactory.build(listed, { ...options, ...more });
/** The formats that have the option `references`. */
const builders = {
  Compact: (more?: object) => Compact.with({ types, ...more }),
  CodecFactory: codecOf([...javascriptTypes, ...temporalTypes(Temporal)]),
  "Ruby codec": codecOf([...rubyTypes, ActiveRecordCoder]),
};
const withReferences = (name) => builders[name]({ references: true });
const formats = {
  Compact: builders.Compact(),
  CodecFactory: builders.CodecFactory(),
  RichJson: RichJson.with({ types }),
  Json,
  "Ruby codec": builders["Ruby codec"](),
  RailsMessagePack: RailsMessagePack.with({ classes: [MyStruct, Named] }),
  Marshal: Marshal.with(options),
  Yaml: Yaml.with(options),
  XML: Plist,
  Binary: Plist.with({ format: "binary" }),
  ASCII: Plist.with({ format: "ascii" }),
  MessagePack,
  Bytepack,
  Jsonish: Jsonish.with(options),
};

const cycle: unknown[] = [];
cycle.push(cycle);
const twice = Array(2).fill({ a: 1 });
const namedArray = Object.assign([1], { index: 0 });
const withHidden = Object.defineProperty({ a: 1 }, "hidden", { value: 2 });
const { Float16Array } = globalThis as any;
const float16 = Float16Array ? [Float16Array.of(1.5)] : [];

const javascriptValues = {
  "`null`": null,
  "`undefined` in an array": undefined,
  Boolean: true,
  "Finite number": -1.5,
  "`NaN`, infinities": [Number.NaN, Infinity],
  "`bigint`, safe": 12n,
  "`bigint`, 64 bits": 2n ** 60n,
  "`bigint`, wider": 2n ** 70n,
  String: "é\r\n:a",
  "Lone surrogate": "\ud800",
  "`Uint8Array`": Uint8Array.of(0xff),
  "`Buffer`": Buffer.of(0xff),
  "`ArrayBuffer`": new ArrayBuffer(1),
  "Other typed arrays, `DataView`": [Int16Array.of(1), new DataView(new ArrayBuffer(1)), ...float16],
  "`Symbol.for`": Symbol.for("a"),
  "Array, plain object": [{ a: 1 }],
  "Array with holes": Object.assign([], { 1: 1 }),
  "Array with named properties": namedArray,
  "Object with no prototype": Object.assign(Object.create(null), { a: 1 }),
  "Object with a non-enumerable property": withHidden,
  "Object with a `Symbol.for` property": { a: 1, [Symbol.for("b")]: 2 },
  "Boxed primitive": Object(1),
  "`Map`, string keys": new Map([["a", 1]]),
  "`Map`, other keys": new Map([[1, 2]]),
  "`Set`": new Set([1]),
  "`Date`, whole seconds": new Date(1000),
  "`Date`, milliseconds": new Date(1001),
  "`Date`, invalid": new Date(Number.NaN),
  Temporal: Temporal.PlainDate.from("2024-02-29"),
  "`RegExp` that Ruby shares": /a+/i,
  "Other `RegExp`": /a/g,
  "`URL`": new URL("https://example.com/"),
  "`URLSearchParams`": new URLSearchParams("a=1"),
  "`Error`": new TypeError("x"),
  "Listed class": Object.assign(new Point(), { x: 1 }),
  "Positional struct": new MyStruct({ foo: 1, bar: 2 }),
  "Named struct": new Named({ id: 1 }),
  "An object that occurs twice": twice,
  Cycle: cycle,
  "Unlisted class, function": new (class Unlisted {})(),
};

const otherValues = {
  "Whole `Float`": new Float(1),
  "`Decimal`": new Decimal("19.99"),
  "`Rational`, `Complex`": [new Rational(1, 3), new Complex(1, 2)],
  "`EncodedString`": new EncodedString("ISO-8859-1", Uint8Array.of(0xe9)),
  "`SymbolHash`": SymbolHash.from({ a: 1 }),
  "`IndifferentHash`": IndifferentHash.from({ a: 1 }),
  "Hash with a Ruby default": withTraits({ a: 1 }, { defaultValue: 0 }),
  "`Time`, nanoseconds": Time.at(1, 1),
  "`Time`, an offset": Time.at(1, 0, 3600),
  "`DateTime`": DateTime.at(1),
  "`TimeWithZone`": TimeWithZone.at(1, 0, "Tokyo"),
  "`CalendarDate`": new CalendarDate(2024, 2, 29),
  "`Range`": new Range(1, 2),
  "`RubyRegexp`": new RubyRegexp("\\Aa"),
  "`RubyObject`, `RubyClass`": [new RubyObject("A", { a: 1 }), new RubyClass("A")],
  "`RubyStruct`, `RubySubclass`": [new RubyStruct("A", { a: 1 }), new RubySubclass("B", [1])],
  "`RubyDataStruct`": new RubyDataStruct("A", { a: 1 }),
  "`YamlTagged`": new YamlTagged("!ruby/ActiveRecord:A", { a: 1 }),
  "`ActiveRecord`": new ActiveRecord("A", { id: 1 }),
  "`Uid`": new Uid(1),
  "`Uuid`": new Uuid("0123456789abcdef0123456789abcdef"),
};

/** What `equal` does not look at. */
const alsoNeeds = new Map<unknown, (copy: any) => boolean>([
  [twice, ([first, second]) => first === second],
  [withHidden, (copy) => copy.hidden === 2],
  [namedArray, (copy) => copy.index === 0],
]);

function outcome({ dump, load }: any, value: unknown) {
  let payload;
  try {
    payload = dump([value]);
  } catch (error) {
    expect(error).toBeInstanceOf(PackError);
    return "refused";
  }
  const loaded = load(payload);
  return equal(loaded, [value]) && (alsoNeeds.get(value)?.(loaded[0]) ?? true) ? "kept" : "**changed**";
}

function cell(name: string, value: unknown) {
  const result = outcome(formats[name], value);
  const referencesHelp = result !== "kept" && name in builders && outcome(withReferences(name), value) === "kept";
  return referencesHelp ? "with `references`" : result;
}

const PAGE = "docs/reference/types.md";
const FOR_JAVASCRIPT = ["Compact", "CodecFactory", "RichJson", "Json"];

test("the table of the formats for JavaScript is true", () => {
  const rows = Object.entries(javascriptValues).map(([label, value]) => [
    label,
    ...FOR_JAVASCRIPT.map((name) => cell(name, value)),
  ]);
  expectTable(PAGE, ["Value", ...FOR_JAVASCRIPT], rows);
});

const allValues = { ...javascriptValues, ...otherValues };

test.each([
  [["Ruby codec", "RailsMessagePack", "Marshal", "Yaml"], allValues],
  [["XML", "Binary", "ASCII"], allValues],
  [["MessagePack", "Bytepack", "Jsonish"], allValues],
  [FOR_JAVASCRIPT, otherValues],
])("the table of %s is true, and lacks only what all of them refuse", (names, values) => {
  const labelsByCells = new Map<string, string[]>();
  for (const [label, value] of Object.entries(values)) {
    const cells = names.map((name) => cell(name, value));
    if (cells.every((result) => result === "refused")) continue;
    labelsByCells.set(cells.join(), [...(labelsByCells.get(cells.join()) ?? []), label]);
  }
  const rows = Array.from(labelsByCells, ([cells, labels]) => [labels.join("<br>"), ...cells.split(",")]);
  expectTable(PAGE, ["Values", ...names], rows);
});

test("the table has a value for each of the type codes 78 to 93", () => {
  const { dump } = withReferences("CodecFactory");
  const stored = Object.keys(javascriptValues)
    .filter((label) => cell("CodecFactory", javascriptValues[label]) !== "refused")
    .flatMap((label) => decode(dump(javascriptValues[label]), { mapKeyConverter: String }));
  const codes = stored.filter((item) => item instanceof ExtData).map(({ type }) => type);
  const lacking = Array.from({ length: 16 }, (_, i) => 78 + i).filter((code) => !codes.includes(code));
  expect(lacking).toEqual(Float16Array ? [] : [89]);
});
