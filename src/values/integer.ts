import { bytesToHex, hexToBytes } from "../core/bytes/hex.js";
import { PackError, UnpackError } from "../core/errors.js";
import { MAX_INTEGER_BYTES, MAX_INTEGER_DIGITS } from "../core/limits.js";

/** A Ruby Integer: a number while safe, else a bigint. */
export type Integer = number | bigint;

export function isInteger(value: unknown): value is Integer {
  return typeof value === "bigint" || (Number.isSafeInteger(value) && !Object.is(value, -0));
}

export function narrowInteger(value: bigint): Integer {
  const number = Number(value);
  return Number.isSafeInteger(number) ? number : value;
}

export function greatestCommonDivisor(a: bigint, b: bigint): bigint {
  while (b !== 0n) [a, b] = [b, a % b];
  return a < 0n ? -a : a;
}

function tooWide(ErrorClass: typeof PackError | typeof UnpackError): Error {
  return new ErrorClass(`An integer is wider than ${MAX_INTEGER_BYTES} bytes`, { code: "TOO_LARGE" });
}

/** An integer's magnitude, most significant byte first, in as few bytes as hold it. Zero has none. */
export function magnitudeBytes(value: bigint): Uint8Array {
  const hex = value === 0n ? "" : (value < 0n ? -value : value).toString(16);
  if (hex.length > MAX_INTEGER_BYTES * 2) throw tooWide(PackError);
  return hexToBytes(hex.length % 2 ? `0${hex}` : hex);
}

/** The inverse of `magnitudeBytes`. It goes through hex, because shifting a bigint byte by byte is quadratic. */
export function fromMagnitudeBytes(bytes: Uint8Array): bigint {
  if (bytes.length > MAX_INTEGER_BYTES) throw tooWide(UnpackError);
  return BigInt(`0x0${bytesToHex(bytes)}`);
}

export function integerText(value: bigint): string {
  const text = BigInt.asIntN(MAX_INTEGER_BYTES * 8, value) === value ? String(value) : undefined;
  if (text === undefined || text.length > MAX_INTEGER_DIGITS) throw tooWide(PackError);
  return text;
}

/** Reads checked digits, with an optional sign and `0x`, `0o` or `0b`. */
export function parseInteger(text: string): Integer {
  if (text.length > MAX_INTEGER_DIGITS) throw tooWide(UnpackError);
  const magnitude = BigInt(text[0] === "-" || text[0] === "+" ? text.slice(1) : text);
  return narrowInteger(text[0] === "-" ? -magnitude : magnitude);
}
