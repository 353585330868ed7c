import type { ByteWriter } from "../../core/bytes/writer.js";
import { PackError } from "../../core/errors.js";
import { type Integer, isInteger, narrowInteger } from "../../values/integer.js";
import * as Marker from "./markers.js";
import type { Uid, Url } from "./values.js";

/** The fewest of 1, 2, 4 and 8 bytes that hold an unsigned number. */
export function sizeOf(value: Integer): number {
  return value < 0x100 ? 1 : value < 0x10000 ? 2 : value < 2 ** 32 ? 4 : 8;
}

/** The power of two, from 3, of the bytes that hold a signed number. */
function signedSize(value: bigint): number {
  let size = 3;
  while (size <= Marker.MAX_INTEGER_SIZE && BigInt.asIntN(8 << size, value) !== value) size++;
  return size;
}

export function writeSized(out: ByteWriter, value: Integer, size: number): void {
  if (size === 1) out.uint8(value as number);
  else if (size === 2) out.uint16(value as number);
  else if (size === 4) out.uint32(value as number);
  else out.uint64(value);
}

function writeInteger(out: ByteWriter, value: Integer): void {
  if (typeof value === "number") {
    const size = value < 0 ? 8 : sizeOf(value);
    out.uint8(Marker.INTEGER | (31 - Math.clz32(size)));
    writeSized(out, value, size);
    return;
  }
  const size = signedSize(value);
  if (size > Marker.MAX_INTEGER_SIZE) {
    throw new PackError("A binary property list holds integers of up to 128 bytes", { code: "TOO_LARGE" });
  }
  out.uint8(Marker.INTEGER | size);
  for (let shift = (8 << size) - 64; shift >= 0; shift -= 64) out.uint64(BigInt.asUintN(64, value >> BigInt(shift)));
}

export function writeNumber(out: ByteWriter, value: number | bigint): void {
  if (typeof value === "bigint") writeInteger(out, narrowInteger(value));
  else if (isInteger(value)) writeInteger(out, value);
  else writeReal(out, Marker.REAL, value);
}

export function writeCount(out: ByteWriter, marker: number, count: number): void {
  out.uint8(marker | Math.min(count, Marker.LONG_COUNT));
  if (count >= Marker.LONG_COUNT) writeInteger(out, count);
}

export function writeString(out: ByteWriter, text: string): void {
  if (!/[\x80-\uffff]/.test(text)) {
    writeCount(out, Marker.ASCII, text.length);
    out.text(text);
    return;
  }
  writeCount(out, Marker.UTF16, text.length);
  const start = out.take(text.length * 2);
  const { view } = out;
  for (let i = 0; i < text.length; i++) view.setUint16(start + i * 2, text.charCodeAt(i));
}

export function writeReal(out: ByteWriter, marker: number, value: number): void {
  out.uint8(marker | 3);
  out.float64(value);
}

export function writeUid(out: ByteWriter, { value }: Uid): void {
  out.uint8(Marker.UID | (sizeOf(value) - 1));
  writeSized(out, value, sizeOf(value));
}

export function writeUrl(out: ByteWriter, { value, base }: Url, isBase: boolean): void {
  // Ruby's property-list gem marks an absolute URL as based, and writes no base.
  out.uint8(base || (!isBase && /^\w+:\/\//.test(value)) ? Marker.BASED_URL : Marker.PLAIN_URL);
  if (base) writeUrl(out, base, true);
  writeString(out, value);
}
