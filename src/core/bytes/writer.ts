import { allocate, utf8Length } from "#platform";
import type { Bytes } from "../coder.js";
import { PackError } from "../errors.js";
import { tooLarge } from "../failures.js";
import { writeUtf8 } from "../text/utf8.js";

const INITIAL_SIZE = 8192;
/** A buffer past this size is not kept for the next dump. */
const KEPT_SIZE = 1 << 20;

interface Scratch {
  readonly bytes: Bytes;
  readonly view: DataView;
  /** Kept here, because the getters on a typed array are slow. */
  readonly buffer: ArrayBuffer;
  readonly offset: number;
}

/** Unset while a dump is using it, so that a dump within a dump gets a buffer of its own. */
let spare: Scratch | undefined;

function createScratch(size: number): Scratch {
  const bytes = allocate(size);
  const { buffer, byteOffset: offset } = bytes;
  return { bytes, view: new DataView(buffer, offset, size), buffer, offset };
}

/** A growing buffer for one dump. Numbers are big-endian unless `littleEndian` is set. */
export class ByteWriter {
  declare bytes: Bytes;
  declare view: DataView;
  declare position: number;
  declare readonly maxBytes: number;
  declare private scratch: Scratch;

  constructor(maxBytes: number) {
    this.scratch = spare ?? createScratch(INITIAL_SIZE);
    spare = undefined;
    this.bytes = this.scratch.bytes;
    this.view = this.scratch.view;
    this.position = 0;
    this.maxBytes = maxBytes;
  }

  /** Makes room for `length` more bytes. It may replace `bytes` and `view`. */
  reserve(length: number): void {
    if (this.position + length > this.bytes.length) this.grow(this.position + length);
  }

  /** Makes room for text and a header. Long text is measured, since three bytes a character would triple the buffer. */
  reserveText(text: string, headerLength: number): void {
    this.reserve((text.length < 65_536 ? text.length * 3 : utf8Length(text)) + headerLength);
  }

  protected grow(needed: number): void {
    // Reservations overshoot a little, so `finish` makes the exact check.
    if (needed > this.maxBytes + KEPT_SIZE) throw tooLarge(PackError);
    // Pages count only once they are touched, so a buffer that has outgrown small payloads goes straight to the kept size.
    const size = Math.max(needed + 64, this.bytes.length * 2, needed > KEPT_SIZE / 16 ? KEPT_SIZE : 0);
    const grown = createScratch(Math.min(size, this.maxBytes + KEPT_SIZE));
    grown.bytes.set(this.bytes.subarray(0, this.position));
    this.bytes = grown.bytes;
    this.view = grown.view;
    if (grown.bytes.length <= KEPT_SIZE) this.scratch = grown;
  }

  /** Returns the payload. The writer must not be used afterwards. */
  finish(): Bytes {
    const { bytes, position, scratch } = this;
    spare = scratch;
    if (position > this.maxBytes) throw tooLarge(PackError);
    // A large buffer is not used again, so it need not be copied.
    if (bytes !== scratch.bytes) return bytes.subarray(0, position);
    const payload = allocate(position);
    if (position > 48) payload.set(new Uint8Array(scratch.buffer, scratch.offset, position));
    else for (let i = 0; i < position; i++) payload[i] = bytes[i];
    return payload;
  }

  /** Moves past `length` bytes that the caller will fill, and returns where they start. */
  take(length: number): number {
    this.reserve(length);
    const start = this.position;
    this.position = start + length;
    return start;
  }

  /** Like the wider ones, it writes a negative number as two's complement. */
  uint8(value: number): void {
    const at = this.take(1);
    this.bytes[at] = value;
  }

  uint16(value: number, littleEndian = false): void {
    const at = this.take(2);
    this.view.setUint16(at, value, littleEndian);
  }

  uint32(value: number, littleEndian = false): void {
    const at = this.take(4);
    this.view.setUint32(at, value, littleEndian);
  }

  uint64(value: number | bigint, littleEndian = false): void {
    const at = this.take(8);
    if (typeof value === "bigint") {
      this.view.setBigUint64(at, value, littleEndian);
    } else {
      this.view.setUint32(littleEndian ? at + 4 : at, Math.floor(value / 2 ** 32), littleEndian);
      this.view.setUint32(littleEndian ? at : at + 4, value >>> 0, littleEndian);
    }
  }

  float64(value: number, littleEndian = false): void {
    const at = this.take(8);
    // NaN has many bit patterns, and equal input must give equal bytes.
    if (Number.isNaN(value)) this.view.setBigUint64(at, 0x7ff8000000000000n, littleEndian);
    else this.view.setFloat64(at, value, littleEndian);
  }

  raw(bytes: ArrayLike<number>): void {
    const at = this.take(bytes.length);
    this.bytes.set(bytes, at);
  }

  /** Writes text as bare UTF-8. */
  text(text: string): void {
    this.reserveText(text, 0);
    this.position = writeUtf8(text, this.bytes, this.position);
  }
}
