import { UnpackError } from "../errors.js";
import { readUtf8 } from "../text/utf8.js";
import { copyBytes } from "./arrays.js";

// One scratch view serves every reader: making a DataView costs more than loading a small payload's numbers.
const scratch = /* @__PURE__ */ new DataView(/* @__PURE__ */ new ArrayBuffer(8));

/** A cursor that checks every read against the bytes left. Numbers are big-endian unless `littleEndian` is set. */
export class ByteReader {
  declare bytes: Uint8Array;
  declare position: number;
  declare end: number;

  constructor(bytes: Uint8Array, position = 0, end = bytes.length) {
    this.bytes = bytes;
    this.position = position;
    this.end = end;
  }

  truncated(): UnpackError {
    return new UnpackError("The payload ends too early", { code: "TRUNCATED", offset: this.position });
  }

  /** Call with a declared length before allocating for it. */
  need(length: number): void {
    if (!(length >= 0 && length <= this.end - this.position)) throw this.truncated();
  }

  /** Moves past `length` bytes, and returns where they start. */
  take(length: number): number {
    this.need(length);
    const start = this.position;
    this.position = start + length;
    return start;
  }

  expectEnd(): void {
    if (this.position === this.end) return;
    throw new UnpackError("Bytes follow the end of the value", { code: "TRAILING_BYTES", offset: this.position });
  }

  uint8(): number {
    if (this.position >= this.end) throw this.truncated();
    return this.bytes[this.position++];
  }

  int8(): number {
    return (this.uint8() << 24) >> 24;
  }

  uint16(littleEndian = false): number {
    const at = this.take(2);
    const { bytes } = this;
    return littleEndian ? bytes[at] | (bytes[at + 1] << 8) : (bytes[at] << 8) | bytes[at + 1];
  }

  int16(littleEndian = false): number {
    return (this.uint16(littleEndian) << 16) >> 16;
  }

  int32(littleEndian = false): number {
    const at = this.take(4);
    const { bytes } = this;
    return littleEndian
      ? bytes[at] | (bytes[at + 1] << 8) | (bytes[at + 2] << 16) | (bytes[at + 3] << 24)
      : (bytes[at] << 24) | (bytes[at + 1] << 16) | (bytes[at + 2] << 8) | bytes[at + 3];
  }

  uint32(littleEndian = false): number {
    return this.int32(littleEndian) >>> 0;
  }

  /** A number while safe, else a bigint. */
  int64(littleEndian = false): number | bigint {
    const first = this.int32(littleEndian);
    const second = this.int32(littleEndian);
    return littleEndian ? joinWords(second, first >>> 0) : joinWords(first, second >>> 0);
  }

  /** A number while safe, else a bigint. */
  uint64(): number | bigint {
    return joinWords(this.uint32(), this.uint32());
  }

  float32(): number {
    scratch.setInt32(0, this.int32());
    return scratch.getFloat32(0);
  }

  float64(littleEndian = false): number {
    scratch.setInt32(0, this.int32());
    scratch.setInt32(4, this.int32());
    return scratch.getFloat64(0, littleEndian);
  }

  /** The next bytes, still part of the payload. */
  view(length: number): Uint8Array {
    return this.bytes.subarray(this.take(length), this.position);
  }

  /** The next bytes, as a loaded value. */
  copy(length: number): Uint8Array<ArrayBuffer> {
    return copyBytes(this.bytes, this.take(length), this.position);
  }

  /** Text that must be valid, such as a name. */
  text(length: number): string {
    const offset = this.take(length);
    const text = readUtf8(this.bytes, offset, length);
    if (text === undefined) throw new UnpackError("A name is not valid UTF-8", { code: "INVALID_TEXT", offset });
    return text;
  }

  /** A Ruby string: text if it is valid UTF-8, else its bytes. */
  string(length: number): string | Uint8Array<ArrayBuffer> {
    const at = this.take(length);
    return readUtf8(this.bytes, at, length) ?? copyBytes(this.bytes, at, at + length);
  }
}

function joinWords(high: number, low: number): number | bigint {
  const value = high * 2 ** 32 + low;
  return Number.isSafeInteger(value) ? value : (BigInt(high) << 32n) + BigInt(low);
}
