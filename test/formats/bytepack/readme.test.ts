import { Decimal, SymbolHash, Time } from "packrail";
import { Bytepack } from "packrail/bytepack";
import { describe, expect, test } from "vitest";
import { expectSame } from "../../support/assertions.js";
import { fromHex, toHex } from "../../support/vectors.js";
import { Duration, durationType } from "./duration.js";

const { types } = Bytepack;
const fixed = (lengthType) => Bytepack.with({ lengthType }).types;
const sym = Symbol.for;
/** The bytes of a Ruby string literal. */
const binary = (text: string) => Uint8Array.from(text, (char) => char.charCodeAt(0));

const blob = binary("\x04v\x1A\xE8wev\xD6");
const integers = [1, 2, 3, 4, 5, 6, 4, 3, 2, 123, 3223, -23, 0, 12, 89, 100];
const shorts =
  "\x00\x01\x00\x02\x00\x03\x00\x04\x00\x05\x00\x06\x00\x04\x00\x03\x00\x02\x00{\f\x97\xFF\xE9\x00\x00\x00\f\x00Y\x00d";
const chaos = [1, 2, "3", 4, sym("five"), 6, [7, 8, 9], 10, 123, 3223, -23, 0, 12, 89, 100];
const chaosItems =
  "\x03\x01\x03\x02\t\x03\x013\x03\x04\n\x03\x04five\x03\x06\x9E\x03\x03\x07\b\t\x03\n\x03{\x04\f\x97\x03\xE9\x03\x00\x03\f\x03Y\x03d";
const hash = new Map<unknown, unknown>([
  [sym("key1"), 1],
  [sym("key2"), "2"],
  ["key3", "key3"],
  [sym("key4"), 4],
  [sym("key5"), sym("key5")],
  [sym("array"), [1, 2, 3, "text", sym("sym"), SymbolHash.from({ nil: null, foo: "bar" })]],
]);

// The README's later examples were made with its earlier array length types still set, and its last with 16 bits.
const byteCounts = fixed({ Array: "Int8", SingleTypeArray: "Int8" });
const withDurations = Bytepack.with({ lengthType: { Array: "Int16" }, customTypes: [durationType] });

describe("the examples of the gem's README", () => {
  // biome-ignore format: one example a line
  const examples: [name: string, type: any, value: unknown, bytes: string, end: number][] = [
    ["String", types.String, "test", "\x03\x04test", 6],
    ["Byte", types.Int8, 34, '"', 1],
    ["UByte", types.UInt8, 34, '"', 1],
    ["Short", types.Int16, 23423, "[\x7F", 2],
    ["UShort", types.UInt16, 23423, "[\x7F", 2],
    ["Integer", types.Int32, 12323423, "\x00\xBC\n_", 4],
    ["UInteger", types.UInt32, 12323423, "\x00\xBC\n_", 4],
    ["Long", types.Int64, 98712323423, "\x00\x00\x00\x16\xFB\xB6\x85_", 8],
    ["ULong", types.UInt64, 98712323423, "\x00\x00\x00\x16\xFB\xB6\x85_", 8],
    // The README misprints this offset as 8.
    ["intToBytes", types.integer(16), 2345980343453498712323423n, "\x00\x00\x00\x00\x00\x01\xF0\xC7\xD9hbd>\f\xF5_", 16],
    ["AnyType", Bytepack, 8934, '\x04"\xE6', 3],
    ["Float", types.Float, Number("3.1415926"), "@\t!\xFBM\x12\xD8J", 8],
    ["Decimal", types.Decimal, new Decimal("3.1415926"), "\x00\x00\x00\x00\x00\x00\x00\x00\x00\x00\x02\xDBu\x82\xCD\xC0", 16],
    ["Null", types.Null, null, "\x80", 1],
    ["Varbinary", types.Varbinary, blob, "\x03\b\x04v\x1A\xE8wev\xD6", 10],
    ["Varbinary with a fixed length", fixed({ Varbinary: "Int32" }).Varbinary, blob, "\x00\x00\x00\b\x04v\x1A\xE8wev\xD6", 12],
    ["a longer String", types.String, "Words like violence", "\x03\x13Words like violence", 21],
    ["String with a fixed length", fixed({ String: "Int32" }).String, "Words like violence", "\x00\x00\x00\x13Words like violence", 23],
    // The README prints 18, the offset of the next example.
    ["Symbol", types.Symbol, sym("key_this_value"), "\x03\x0Ekey_this_value", 16],
    ["Symbol with a fixed length", fixed({ Symbol: "Int32" }).Symbol, sym("key_this_value"), "\x00\x00\x00\x0Ekey_this_value", 18],
    ["Timestamp", types.Timestamp, Time.at(Date.parse("2019-05-16T17:43:10+03:00") / 1000, 761627_000), "\x00\x05\x89\x02H\xF8\xDA\x9B", 8],
    ["SingleTypeArray of Short", types.arrayOf("Int16"), integers, `\x04\x03\x10${shorts}`, 35],
    ["SingleTypeArray", types.SingleTypeArray, integers, `\x04\x03\x10${shorts}`, 35],
    ["SingleTypeArray with a fixed length", byteCounts.SingleTypeArray, integers, `\x04\x10${shorts}`, 34],
    ["Array", fixed({ SingleTypeArray: "Int8" }).Array, chaos, `\x03\x0F${chaosItems}`, 44],
    ["Array with a fixed length", byteCounts.Array, chaos, `\x0F${chaosItems}`, 43],
    ["Hash", byteCounts.Hash, hash, "\x9D\x06\n\x03\x04key1\n\x03\x04key2\t\x03\x04key3\n\x03\x04key4\n\x03\x04key5\n\x03\x05array\x9D\x06\x03\x01\t\x03\x012\t\x03\x04key3\x03\x04\n\x03\x04key5\x9D\x06\x03\x01\x03\x02\x03\x03\t\x03\x04text\n\x03\x03sym\xA7\x9E\n\x02\x03\x03nil\x03\x03foo\x9D\x02\x01\x80\t\x03\x03bar", 114],
    ["Array with a custom type", withDurations.types.Array, [1, 2, 3, 4, new Duration({ days: 5 })], "\x00\x05\x03\x01\x03\x02\x03\x03\x03\x04\x1A\x01\x03\x00\x00\x00\x05", 17],
  ];

  test.each(examples)("%s", (_name, type, value, bytes, end) => {
    expect(toHex(type.dump(value))).toBe(toHex(binary(bytes)));
    expectSame(type.unpack(binary(bytes)), [value, end]);
    expectSame(type.load(binary(bytes)), value);
    expectSame(type.unpack(binary(`pad${bytes}more`), 3), [value, end + 3]);
  });

  test("a custom type", () => {
    const threeDays = new Duration({ days: 3 });
    expect(toHex(withDurations.dump(threeDays))).toBe("1a010300000003");
    expectSame(withDurations.unpack(fromHex("1a010300000003")), [threeDays, 7]);
  });
});
