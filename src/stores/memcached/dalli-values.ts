import { startsWith } from "../../core/bytes/arrays.js";
import { Zlib } from "../../formats/compression/index.js";
import { ENTRY_CLASS } from "../../rails/legacy-entries.js";
import { toBuffer } from "../arguments.js";

// Dalli marshals the string that Rails hands it. That one case is here, so that a store does not load all of Marshal.

export const MARSHALLED = 1;
const COMPRESSED = 2;

const BINARY_STRING = [0x04, 0x08, 0x22];
/** A string that its encoding follows. */
const TEXT_STRING = [0x04, 0x08, 0x49, 0x22];
/** Marshal writes a length below this as one byte, plus 5; any other as a count of bytes, and then those. */
const SHORT = 123;

/** Rails 6.1 hands Dalli the entry itself, so there Dalli's Marshal is the entry's own. */
const ENTRY_START = /* @__PURE__ */ Buffer.from(
  `\x04\x08o:${String.fromCharCode(ENTRY_CLASS.length + 5)}${ENTRY_CLASS}`,
);

export function wrap(bytes: Uint8Array): Buffer {
  if (startsWith(bytes, ENTRY_START)) return toBuffer(bytes);
  const digits: number[] = [];
  for (let rest = bytes.length; rest > 0; rest >>>= 8) digits.push(rest & 0xff);
  const length = bytes.length > 0 && bytes.length < SHORT ? [bytes.length + 5] : [digits.length, ...digits];
  return Buffer.concat([Buffer.from([...BINARY_STRING, ...length]), bytes]);
}

/** Anything but a whole string is left for the cache's coder to judge. */
export function unwrap(stored: Uint8Array, flags: number): Uint8Array {
  const bytes = flags & COMPRESSED ? Zlib.load(stored) : stored;
  const start = flags & MARSHALLED && [BINARY_STRING, TEXT_STRING].find((prefix) => startsWith(bytes, prefix));
  if (!start) return bytes;
  const first = bytes[start.length];
  const from = start.length + 1 + (first > 4 ? 0 : first);
  const length =
    first > 4 ? first - 5 : bytes.subarray(start.length + 1, from).reduceRight((n, byte) => n * 256 + byte, 0);
  return from + length <= bytes.length ? bytes.subarray(from, from + length) : bytes;
}
