import { payloadBytes } from "../../core/bytes/arrays.js";
import { ByteReader } from "../../core/bytes/reader.js";
import { UnpackError, UnsupportedCodec } from "../../core/errors.js";
import { MAJOR_VERSION, MINOR_VERSION, MINUS, PLUS } from "./codes.js";

/** A payload's bytes. A string stands for its code units, as `"\x04\b0"` does in Ruby. */
export function marshalBytes(payload: unknown): Uint8Array {
  if (typeof payload !== "string" || /[^\0-\xff]/.test(payload)) return payloadBytes(payload);
  const bytes = new Uint8Array(payload.length);
  for (let i = 0; i < bytes.length; i++) bytes[i] = payload.charCodeAt(i);
  return bytes;
}

/** The primitives that the loader, the lexer and the stream framer share. */
export class Cursor extends ByteReader {
  malformed(message: string, offset = this.position): UnpackError {
    return new UnpackError(message, { offset });
  }

  unknownType(): UnpackError {
    return this.malformed("No Marshal value starts with this byte", this.position - 1);
  }

  /** Returns the minor version. Ruby reads the earlier ones as it reads 4.8. */
  version(): number {
    const offset = this.position;
    const minor = this.uint8() === MAJOR_VERSION ? this.uint8() : Infinity;
    if (minor <= MINOR_VERSION) return minor;
    throw new UnsupportedCodec("The payload does not start with Marshal's version, 4.8", { offset });
  }

  peek(): number {
    if (this.position >= this.end) throw this.truncated();
    return this.bytes[this.position];
  }

  /** One byte for -123 to 122; else a signed count of bytes, and then those, least significant first. */
  long(): number {
    const first = (this.uint8() << 24) >> 24;
    if (first > 4) return first - 5;
    return first === 0 ? 0 : first < -4 ? first + 5 : this.wideLong(first);
  }

  private wideLong(first: number): number {
    const { bytes } = this;
    const size = first < 0 ? -first : first;
    const at = this.take(size);
    let bits = 0;
    for (let i = 0; i < size; i++) bits |= bytes[at + i] << (8 * i);
    if (first > 0) return bits >>> 0;
    return size < 4 ? bits - (1 << (8 * size)) : (bits >>> 0) - 2 ** 32;
  }

  /** A declared number of items, each at least `bytesEach` long, checked against the bytes left. */
  count(bytesEach: number): number {
    const count = this.long();
    if (count < 0) throw this.malformed("A length is negative");
    if (count * bytesEach > this.end - this.position) throw this.truncated();
    return count;
  }

  /** Whether a bignum is negative. */
  sign(): boolean {
    const sign = this.uint8();
    if (sign !== PLUS && sign !== MINUS) throw this.malformed("A bignum has no sign", this.position - 1);
    return sign === MINUS;
  }

  /** A link's index into a table of `count` entries. */
  index(count: number): number {
    const index = this.long();
    if (index < 0 || index >= count) throw this.malformed("A link points to nothing");
    return index;
  }

  linked<Entry>(table: readonly Entry[]): Entry {
    return table[this.index(table.length)];
  }
}
