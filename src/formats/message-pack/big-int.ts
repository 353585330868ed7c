import type { ByteReader } from "../../core/bytes/reader.js";
import type { ByteWriter } from "../../core/bytes/writer.js";
import { UnpackError } from "../../core/errors.js";
import { fromMagnitudeBytes, magnitudeBytes } from "../../values/integer.js";

/** A sign byte, then the magnitude in big-endian 32-bit words, least significant word first. */
export function writeBigIntBody(writer: ByteWriter, value: bigint): void {
  writer.uint8(value < 0n ? 1 : 0);
  const magnitude = Math.abs(Number(value));
  if (Number.isSafeInteger(magnitude)) {
    for (let rest = magnitude; rest > 0; rest = Math.floor(rest / 2 ** 32)) writer.uint32(rest >>> 0);
    return;
  }
  const bytes = magnitudeBytes(value);
  for (let end = bytes.length; end > 0; end -= 4)
    for (let at = end - 4; at < end; at++) writer.uint8(at < 0 ? 0 : bytes[at]);
}

export function readBigIntBody(reader: ByteReader, length: number): bigint {
  const sign = reader.uint8();
  if (sign > 1 || length % 4 !== 1) throw new UnpackError("A large integer is malformed");
  let magnitude = 0n;
  if (length <= 9) {
    for (let shift = 0n; reader.position < reader.end; shift += 32n) magnitude |= BigInt(reader.uint32()) << shift;
  } else {
    const bytes = new Uint8Array(length - 1);
    for (let end = bytes.length; end > 0; end -= 4) for (let at = end - 4; at < end; at++) bytes[at] = reader.uint8();
    magnitude = fromMagnitudeBytes(bytes);
  }
  return sign ? -magnitude : magnitude;
}
