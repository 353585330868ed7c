import type { ByteReader } from "../../core/bytes/reader.js";
import type { ByteWriter } from "../../core/bytes/writer.js";
import { PackError, UnpackError } from "../../core/errors.js";
import { isA, isExactly } from "../../core/realm.js";
import { Decimal } from "../../values/decimal.js";
import { Float, loadFloat } from "../../values/float.js";
import { Time, timeParts } from "../../values/time.js";
import { INTEGERS, mismatch, readInteger, readWideInteger, writeInteger, writeWideInteger } from "./integers.js";

const NULL_FLOAT = -1.7e308;

const DECIMAL_WIDTH = 16;
const NULL_DECIMAL = -0x8000_0000_0000_0000_0000_0000_0000_0000n;
const DECIMAL_PLACES = 12;
const DECIMAL_TEXT = /^(-?\d{1,26})(?:\.(\d{1,12}))?$/;

export function readNull(reader: ByteReader): null {
  const offset = reader.position;
  if (readInteger(reader, INTEGERS.Int8) !== null) throw new UnpackError("A Null is the byte 0x80", { offset });
  return null;
}

export function writeNull(writer: ByteWriter, value: unknown): void {
  if (value !== null) throw mismatch("null", value);
  writeInteger(writer, INTEGERS.Int8, null);
}

export function readFloat(reader: ByteReader, exact: boolean): number | Float | null {
  const value = reader.float64();
  return value === NULL_FLOAT ? null : loadFloat(value, exact);
}

export function writeFloat(writer: ByteWriter, value: unknown): void {
  const number = value instanceof Float ? value.value : value;
  if (number !== null && typeof number !== "number") throw mismatch("a number", value);
  if (number === NULL_FLOAT) throw new PackError("This float is the one that stands for null in bytepack");
  writer.float64(number ?? NULL_FLOAT);
}

export function readDecimal(reader: ByteReader): Decimal | null {
  const unscaled = readWideInteger(reader, DECIMAL_WIDTH);
  return unscaled === NULL_DECIMAL ? null : new Decimal(`${unscaled}e-${DECIMAL_PLACES}`);
}

export function isDecimal(value: unknown): value is Decimal {
  return value instanceof Decimal && Object.getPrototypeOf(value) === Decimal.prototype;
}

export function writeDecimal(writer: ByteWriter, value: unknown): void {
  writeWideInteger(writer, DECIMAL_WIDTH, value === null ? NULL_DECIMAL : unscaledOf(value));
}

function unscaledOf(value: unknown): bigint {
  if (!isDecimal(value)) throw mismatch("a Decimal", value);
  const text = value.toString();
  if (text === "-0") throw new PackError("A bytepack decimal has no negative zero");
  const parts = DECIMAL_TEXT.exec(text);
  if (!parts) throw new PackError("A bytepack decimal is finite, with at most 26 digits before the point and 12 after");
  return BigInt(parts[1] + (parts[2] ?? "").padEnd(DECIMAL_PLACES, "0"));
}

export function readTimestamp(reader: ByteReader): Time | null {
  const stored = readInteger(reader, INTEGERS.Int64);
  if (stored === null) return null;
  const microseconds = BigInt(stored);
  const fraction = ((microseconds % 1_000_000n) + 1_000_000n) % 1_000_000n;
  return Time.at(Number((microseconds - fraction) / 1_000_000n), Number(fraction) * 1000);
}

export function writeTimestamp(writer: ByteWriter, value: unknown): void {
  writeInteger(writer, INTEGERS.Int64, value === null ? null : microsecondsOf(value));
}

/** A `Date` or `Time` itself: a subclass, such as `TimeWithZone`, would not come back. */
export function isTimestamp(value: unknown): value is Date {
  return isA(value, Date) && (Object.getPrototypeOf(value) === Time.prototype || isExactly(value, Date));
}

function microsecondsOf(value: unknown): bigint {
  if (!isTimestamp(value)) throw mismatch("a Date or a Time", value);
  const { seconds, nanoseconds, utcOffset } = timeParts(value);
  if (utcOffset !== 0 || nanoseconds % 1000 !== 0) {
    throw new PackError("A bytepack timestamp is whole microseconds in UTC; make such a time with Time.at");
  }
  return BigInt(seconds) * 1_000_000n + BigInt(nanoseconds / 1000);
}
