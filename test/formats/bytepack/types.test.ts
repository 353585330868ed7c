import fc from "fast-check";
import { Decimal, Float, PackError, Time, UnpackError, UnsupportedType } from "packrail";
import { Bytepack, type BytepackCustomType } from "packrail/bytepack";
import { describe, expect, test } from "vitest";
import { expectFailure, expectSame } from "../../support/assertions.js";
import { fromHex, toHex } from "../../support/vectors.js";
import { Duration, durationType } from "./duration.js";

const { types } = Bytepack;

function expectBytes(type: any, value: unknown, hex: string) {
  expect(toHex(type.dump(value))).toBe(hex.replaceAll(" ", ""));
  expectSame(type.load(fromHex(hex)), value);
}

describe("single types", () => {
  // biome-ignore format: one type a line
  test.each([
    ["Int8", -127, "81", 127, "7f"],
    ["Int16", -32767, "8001", 32767, "7fff"],
    ["Int32", -2147483647, "80000001", 2147483647, "7fffffff"],
    ["Int64", 1n - 2n ** 63n, "8000000000000001", 2n ** 63n - 1n, "7fffffffffffffff"],
    ["UInt8", 1, "01", 255, "ff"],
    ["UInt16", 1, "0001", 65535, "ffff"],
    ["UInt32", 1, "00000001", 4294967295, "ffffffff"],
    ["UInt64", 1, "0000000000000001", 2n ** 64n - 1n, "ffffffffffffffff"],
  ])("%s holds its range and wraps nothing", (name, min, minHex, max, maxHex) => {
    expectBytes(types[name], min, minHex);
    expectBytes(types[name], max, maxHex);
    for (const outside of [BigInt(min) - 1n, BigInt(min) - 2n, BigInt(max) + 1n]) {
      expectFailure(() => types[name].dump(outside), PackError, { code: "INVALID_VALUE" });
    }
    for (const other of [1.5, Number.NaN, 2 ** 53, "1", new Float(1)]) {
      expectFailure(() => types[name].dump(other), PackError, { code: "TYPE_MISMATCH" });
    }
  });

  test.each([
    ["Int8", "80"],
    ["Int16", "8000"],
    ["Int32", "80000000"],
    ["Int64", "8000000000000000"],
    ["UInt8", "00"],
    ["UInt64", "0000000000000000"],
    ["Float", "ffee42d130773b76"],
    ["Decimal", "80000000000000000000000000000000"],
    ["Timestamp", "8000000000000000"],
    ["String", "03ff"],
    ["Symbol", "03ff"],
    ["Varbinary", "03ff"],
    ["SingleTypeArray", "80"],
  ])("null as %s is %s", (name, hex) => expectBytes(types[name], null, hex));

  test.each([
    ["Float", "1"],
    ["Decimal", 1],
    ["Null", 0],
    ["Varbinary", "text"],
    ["String", 1],
    ["Symbol", "name"],
    ["Timestamp", 5],
    ["Array", null],
    ["Array", {}],
    ["SingleTypeArray", [1, "a"]],
    ["Hash", []],
  ])("%s refuses %j", (name, value) => {
    expectFailure(() => types[name].dump(value), PackError, { code: "TYPE_MISMATCH" });
  });

  test("an integer of any width is two's complement", () => {
    expectBytes(types.integer(3), -2, "fffffe");
    expectBytes(types.integer(1), -128, "80");
    expectBytes(types.integer(5), 0, "0000000000");
    fc.assert(
      fc.property(fc.integer({ min: 1, max: 40 }), fc.bigInt(), (width, seed) => {
        const type = types.integer(width);
        const value = BigInt.asIntN(width * 8, seed);
        expect(BigInt(type.load(type.dump(value)))).toBe(value);
        expectFailure(() => type.dump(2n ** BigInt(width * 8 - 1)), PackError);
        expectFailure(() => type.dump(-(2n ** BigInt(width * 8 - 1)) - 1n), PackError);
      }),
    );
    for (const width of [0, 1.5, 2 ** 20]) expect(() => types.integer(width)).toThrow(RangeError);
  });

  test("a single-type array holds nulls, and integers among floats", () => {
    expectBytes(types.SingleTypeArray, [null, 300], "04 0302 8000 012c");
    expectBytes(types.SingleTypeArray, ["a", null], "09 0302 030161 03ff");
    expectBytes(types.SingleTypeArray, [1, 1.5], "08 0302 3ff0000000000000 3ff8000000000000");
  });

  test("arrayOf writes the named type and checks each element", () => {
    expectBytes(types.arrayOf("Int32"), [1], "05 0301 00000001");
    expectBytes(types.arrayOf("Decimal"), [], "16 0300");
    expectFailure(() => types.arrayOf("Int8").dump([1, 128]), PackError, { path: "[1]" });
    for (const element of ["UInt8", "toString", 26]) expect(() => types.arrayOf(element as never)).toThrow(RangeError);
  });

  test("unpack walks a record", () => {
    const record = Uint8Array.of(...types.UInt16.dump(7), ...types.String.dump("ab"), ...Bytepack.dump(new Decimal(2)));
    expectSame(types.UInt16.unpack(record), [7, 2]);
    expectSame(types.String.unpack(record, 2), ["ab", 6]);
    expectSame(Bytepack.unpack(record, 6), [new Decimal(2), 23]);
    expectFailure(() => types.UInt16.load(record), UnpackError, { code: "TRAILING_BYTES", offset: 2 });
    for (const offset of [22, 23, 99]) {
      expectFailure(() => types.UInt16.unpack(record, offset), UnpackError, { code: "TRUNCATED" });
    }
    for (const offset of [-1, 0.5, Number.NaN]) {
      expectFailure(() => types.UInt8.unpack(record, offset), UnpackError, { code: "INVALID_VALUE" });
    }
  });

  test("they follow their coder's options", () => {
    expectBytes(Bytepack.with({ exact: true }).types.Float, new Float(1), "3ff0000000000000");
    expectBytes(types.Float, 1, "3ff0000000000000");
  });
});

describe("lengthType", () => {
  test("belongs to one coder", () => {
    expectBytes(Bytepack.with({ lengthType: "UInt16" }), ["", 1], "9d 0002 090000 0301");
    expectBytes(Bytepack, ["", 1], "9d 0302 090300 0301");
  });

  test("String and Symbol follow Varbinary unless they are named", () => {
    const coder = Bytepack.with({ lengthType: { Varbinary: "Int16", Symbol: "AnyType" } });
    expectBytes(coder, ["a", Symbol.for("a")], "9d 0302 09000161 0a030161");
  });

  test("a length that does not fit is refused", () => {
    const coder = Bytepack.with({ lengthType: "Int8" });
    expect(coder.dump("x".repeat(127))).toHaveLength(129);
    for (const value of ["é".repeat(64), new Uint8Array(128), new Array(128).fill(1)]) {
      expectFailure(() => coder.dump({ value }), PackError, { code: "TOO_LARGE", path: "value" });
    }
  });

  test("a null string needs a signed one", () => {
    expectBytes(Bytepack.with({ lengthType: "Int16" }).types.String, null, "ffff");
    expectFailure(() => Bytepack.with({ lengthType: "UInt16" }).types.String.dump(null), PackError);
  });

  test("a wrong option is refused when the coder is built", () => {
    expect(() => Bytepack.with({ lengthType: "Float" as never })).toThrow(RangeError);
    expect(() => Bytepack.with({ lengthType: { Hash: "Int8" } as never })).toThrow(TypeError);
    expect(() => Bytepack.with({ length: "Int8" } as never)).toThrow(TypeError);
  });
});

describe("custom types", () => {
  const booleans: BytepackCustomType<boolean> = {
    code: -1,
    type: Boolean,
    pack: (value) => Uint8Array.of(Number(value)),
    unpack: (bytes, offset) => [bytes[offset] === 1, offset + 1],
  };
  const coder = Bytepack.with({ customTypes: [durationType, booleans] });
  const changed = (more: object) => Bytepack.with({ customTypes: [{ ...booleans, ...more }] });

  test("work alone, in both arrays and in hashes", () => {
    expectBytes(coder, true, "ff 01");
    expectBytes(coder, [true, false], "9e ff 0302 01 00");
    expectBytes(coder, { a: [false, 1] }, "a7 9e 09 0301 030161 9e 9d 0301 0302 ff00 0301");
    expectBytes(coder.types.arrayOf(26), [new Duration({ days: 3 })], "1a 0301 01 03 00000003");
    expectFailure(() => coder.types.arrayOf(26).dump([true]), PackError, { code: "TYPE_MISMATCH" });
  });

  test("are known to their coder only, and do not take subclasses", () => {
    expectFailure(() => Bytepack.load(coder.dump(true)), UnsupportedType);
    expectFailure(() => coder.dump(new (class Longer extends Duration {})({})), PackError);
  });

  test("come before the built-in types", () => {
    const times: BytepackCustomType<Time> = {
      code: 30,
      type: Time,
      pack: (time) => types.Array.dump([time.seconds, time.nanoseconds, time.utcOffset]),
      unpack(bytes, offset) {
        const [parts, end] = types.Array.unpack(bytes, offset);
        return [Time.at(...(parts as [number, number, number])), end];
      },
    };
    expectBytes(Bytepack.with({ customTypes: [times] }), Time.at(1, 2, 3), "1e 0303 0301 0302 0303");
  });

  test("may call their coder, and depth counts through them", () => {
    const sets: BytepackCustomType<Set<unknown>> = {
      code: 40,
      type: Set,
      pack: (set) => shallow.types.Array.dump([...set]),
      unpack(bytes, offset) {
        const [members, end] = shallow.types.Array.unpack(bytes, offset);
        return [new Set(members), end];
      },
    };
    const shallow = Bytepack.with({ customTypes: [sets], limits: { maxDepth: 4 } });
    expectFailure(() => shallow.dump(new Set([new Set([new Set()])])), PackError, { code: "TOO_DEEP" });
    expectFailure(() => shallow.load(fromHex("280301 280301 280300")), UnpackError, { code: "TOO_DEEP" });
    expectBytes(shallow, new Set([new Set([1])]), "280301 280301 0301");
  });

  test("their failures keep the cause", () => {
    const cause = new Error("secret");
    const fail = () => {
      throw cause;
    };
    expectFailure(() => changed({ pack: fail }).dump(true), PackError, { code: "FOREIGN_ERROR", cause });
    expectFailure(() => changed({ unpack: fail }).load(fromHex("ff01")), UnpackError, { code: "FOREIGN_ERROR", cause });
  });

  test("must take at least one byte, and stay within the payload", () => {
    for (const packed of [new Uint8Array(), "1"]) {
      expectFailure(() => changed({ pack: () => packed }).dump(true), PackError);
    }
    for (const end of [0, 1, 1.5, 3, undefined]) {
      expectFailure(() => changed({ unpack: () => [true, end] }).unpack(fromHex("ff01")), UnpackError);
    }
    expectFailure(() => coder.load(fromHex("ff")), UnpackError, { code: "TRUNCATED" });
  });

  test("are checked when the coder is built", () => {
    for (const code of [9, -99, -128, 128, 1.5]) expect(() => changed({ code })).toThrow(RangeError);
    expect(() => Bytepack.with({ customTypes: [booleans, booleans] })).toThrow(RangeError);
    expect(() => changed({ type: undefined })).toThrow(TypeError);
    expect(() => changed({ unpack: undefined })).toThrow(TypeError);
  });
});
