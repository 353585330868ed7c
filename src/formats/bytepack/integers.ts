import type { ByteReader } from "../../core/bytes/reader.js";
import type { ByteWriter } from "../../core/bytes/writer.js";
import { PackError } from "../../core/errors.js";
import { typeName } from "../../core/failures.js";
import { fromMagnitudeBytes, type Integer, isInteger, magnitudeBytes } from "../../values/integer.js";
import { INT8, INT16, INT32, INT64 } from "./codes.js";

export interface IntegerLayout {
  readonly width: 1 | 2 | 4 | 8;
  /** Also the value that stands for null. */
  readonly min: Integer;
  readonly max: Integer;
}

export const INTEGERS = {
  Int8: { width: 1, min: -0x80, max: 0x7f },
  Int16: { width: 2, min: -0x8000, max: 0x7fff },
  Int32: { width: 4, min: -0x8000_0000, max: 0x7fff_ffff },
  Int64: { width: 8, min: -0x8000_0000_0000_0000n, max: 0x7fff_ffff_ffff_ffffn },
  UInt8: { width: 1, min: 0, max: 0xff },
  UInt16: { width: 2, min: 0, max: 0xffff },
  UInt32: { width: 4, min: 0, max: 0xffff_ffff },
  UInt64: { width: 8, min: 0, max: 0xffff_ffff_ffff_ffffn },
} as const satisfies Record<string, IntegerLayout>;

export type IntegerName = keyof typeof INTEGERS;

export function layoutOf(code: number): IntegerLayout | undefined {
  if (code === INT8) return INTEGERS.Int8;
  if (code === INT16) return INTEGERS.Int16;
  if (code === INT32) return INTEGERS.Int32;
  return code === INT64 ? INTEGERS.Int64 : undefined;
}

/** The narrowest type in which the integer is not the null. The gem writes -128 in one byte, and reads nil. */
export function integerCode(value: Integer): number {
  const size = Math.abs(Number(value));
  return size <= 0x7f ? INT8 : size <= 0x7fff ? INT16 : size <= 0x7fff_ffff ? INT32 : INT64;
}

export function mismatch(expected: string, value: unknown): PackError {
  return new PackError(`Expected ${expected}, got ${typeName(value)}`, { code: "TYPE_MISMATCH" });
}

export function readRawInteger(reader: ByteReader, { width, min }: IntegerLayout): Integer {
  const signed = min !== 0;
  if (width === 1) return signed ? reader.int8() : reader.uint8();
  if (width === 2) return signed ? reader.int16() : reader.uint16();
  if (width === 4) return signed ? reader.int32() : reader.uint32();
  return signed ? reader.int64() : reader.uint64();
}

/** The caller has checked the range. */
export function writeRawInteger(writer: ByteWriter, { width }: IntegerLayout, value: Integer): void {
  if (width === 1) writer.uint8(Number(value));
  else if (width === 2) writer.uint16(Number(value));
  else if (width === 4) writer.uint32(Number(value));
  else writer.uint64(value);
}

export function readInteger(reader: ByteReader, layout: IntegerLayout): Integer | null {
  const value = readRawInteger(reader, layout);
  return value === layout.min ? null : value;
}

export function writeInteger(writer: ByteWriter, layout: IntegerLayout, value: unknown): void {
  const { min, max } = layout;
  if (value !== null && value !== undefined) {
    if (!isInteger(value)) throw mismatch("a safe integer or a bigint", value);
    if (value <= min || value > max) {
      throw new PackError(`The integer is outside ${BigInt(min) + 1n} to ${max}; the one below stands for null`);
    }
  }
  writeRawInteger(writer, layout, value ?? min);
}

/** Two's complement in any number of bytes, with no null. */
export function readWideInteger(reader: ByteReader, width: number): bigint {
  return BigInt.asIntN(width * 8, fromMagnitudeBytes(reader.view(width)));
}

export function writeWideInteger(writer: ByteWriter, width: number, value: unknown): void {
  if (!isInteger(value)) throw mismatch("a safe integer or a bigint", value);
  const wide = BigInt(value);
  if (BigInt.asIntN(width * 8, wide) !== wide) throw new PackError(`The integer does not fit in ${width} bytes`);
  const magnitude = magnitudeBytes(BigInt.asUintN(width * 8, wide));
  const start = writer.take(width - magnitude.length);
  writer.bytes.fill(0, start, writer.position);
  writer.raw(magnitude);
}
