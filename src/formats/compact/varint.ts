// A whole number in seven bits a byte, lowest first. The high bit says that another byte follows.

import type { ByteReader } from "../../core/bytes/reader.js";
import { UnpackError } from "../../core/errors.js";

export const MAX_VARINT_BYTES = 8;

export function varintLength(value: number): number {
  let length = 1;
  for (let limit = 0x80; value >= limit; limit *= 0x80) length++;
  return length;
}

/** Writes a safe integer where there is room for it, and returns the position after it. */
export function writeVarint(bytes: Uint8Array, start: number, value: number): number {
  let at = start;
  let wide = value;
  // `&` keeps the low bits of a number of any size, but `>>` takes only 32.
  for (; wide > 0x7fffffff; wide = Math.floor(wide / 0x80)) bytes[at++] = wide | 0x80;
  let rest = wide | 0;
  for (; rest > 0x7f; rest >>= 7) bytes[at++] = rest | 0x80;
  bytes[at] = rest;
  return at + 1;
}

export function readVarint(reader: ByteReader): number {
  const { bytes, end } = reader;
  let at = reader.position;
  let value = 0;
  for (let shift = 0; shift < 28; shift += 7) {
    if (at >= end) throw reader.truncated();
    const byte = bytes[at++];
    value |= (byte & 0x7f) << shift;
    if (byte < 0x80) {
      reader.position = at;
      return value;
    }
  }
  reader.position = at;
  return readHighBits(reader, value);
}

function readHighBits(reader: ByteReader, low: number): number {
  let value = low;
  for (let scale = 2 ** 28; scale < 2 ** 56; scale *= 0x80) {
    const byte = reader.uint8();
    value += (byte & 0x7f) * scale;
    // `| 0` lets the engine store the result as a small integer, and not as a float in a box.
    if (byte < 0x80 && value <= Number.MAX_SAFE_INTEGER) return value <= 0x7fffffff ? value | 0 : value;
  }
  throw new UnpackError("A number has more than 53 bits", { offset: reader.position });
}
