// This folder turns bytes into text and back, and refuses what is not valid.

import { decodeUtf8, encodeUtf8Into, mayHoldReplacement } from "#platform";
import { wellFormed } from "../bytes/arrays.js";

const { fromCharCode } = String;

/** Undefined if the bytes are not UTF-8. The caller has checked the bounds. */
export function readUtf8(b: Uint8Array, at: number, length: number): string | undefined {
  // A native call costs as much as building a dozen characters here, and `fromCharCode` is only fast with fixed arity.
  if (length > 12) return decodeUtf8(b, at, at + length);
  let bits = 0;
  for (let i = 0; i < length; i++) bits |= b[at + i];
  if (bits > 0x7f) return decodeUtf8(b, at, at + length);
  // biome-ignore format: one length a line
  switch (length) {
    case 0: return "";
    case 1: return fromCharCode(b[at]);
    case 2: return fromCharCode(b[at], b[at + 1]);
    case 3: return fromCharCode(b[at], b[at + 1], b[at + 2]);
    case 4: return fromCharCode(b[at], b[at + 1], b[at + 2], b[at + 3]);
    case 5: return fromCharCode(b[at], b[at + 1], b[at + 2], b[at + 3], b[at + 4]);
    case 6: return fromCharCode(b[at], b[at + 1], b[at + 2], b[at + 3], b[at + 4], b[at + 5]);
    case 7: return fromCharCode(b[at], b[at + 1], b[at + 2], b[at + 3], b[at + 4], b[at + 5], b[at + 6]);
    case 8: return fromCharCode(b[at], b[at + 1], b[at + 2], b[at + 3], b[at + 4], b[at + 5], b[at + 6], b[at + 7]);
    case 9: return fromCharCode(b[at], b[at + 1], b[at + 2], b[at + 3], b[at + 4], b[at + 5], b[at + 6], b[at + 7], b[at + 8]);
    case 10: return fromCharCode(b[at], b[at + 1], b[at + 2], b[at + 3], b[at + 4], b[at + 5], b[at + 6], b[at + 7], b[at + 8], b[at + 9]);
    case 11: return fromCharCode(b[at], b[at + 1], b[at + 2], b[at + 3], b[at + 4], b[at + 5], b[at + 6], b[at + 7], b[at + 8], b[at + 9], b[at + 10]);
    default: return fromCharCode(b[at], b[at + 1], b[at + 2], b[at + 3], b[at + 4], b[at + 5], b[at + 6], b[at + 7], b[at + 8], b[at + 9], b[at + 10], b[at + 11]);
  }
}

const KEY_SLOTS = 4096;
const MAX_KEY_LENGTH = 63;
let keyTexts: string[] = [];
/** For each slot, a length byte and then the key's bytes. */
let keyBytes: Uint8Array | undefined;

/** `readUtf8` for text that repeats, such as keys. The same string comes back, so engines need not intern it again. */
export function readKey(bytes: Uint8Array, at: number, length: number): string | undefined {
  if (length === 0 || length > MAX_KEY_LENGTH) return readUtf8(bytes, at, length);
  if (keyBytes === undefined) {
    keyBytes = new Uint8Array(KEY_SLOTS * 64);
    keyTexts = new Array(KEY_SLOTS).fill("");
  }
  const known = keyBytes;
  const mix = (bytes[at] << 24) | (bytes[at + (length >> 1)] << 16) | (bytes[at + length - 1] << 8) | length;
  const slot = Math.imul(mix, 0x9e3779b1) >>> 20;
  const base = slot * 64 + 1;
  if (known[base - 1] === length) {
    let i = 0;
    while (i < length && known[base + i] === bytes[at + i]) i++;
    if (i === length) return keyTexts[slot];
  }
  const text = readUtf8(bytes, at, length);
  if (text === undefined) return undefined;
  known[base - 1] = length;
  for (let i = 0; i < length; i++) known[base + i] = bytes[at + i];
  keyTexts[slot] = text;
  return text;
}

/** Writes text where there is room for it, and returns the position after it. A lone surrogate is a `PackError`. */
export function writeUtf8(text: string, bytes: Uint8Array, at: number): number {
  const { length } = text;
  if (length <= 40) {
    let i = 0;
    for (; i < length; i++) {
      const unit = text.charCodeAt(i);
      if (unit > 0x7f) break;
      bytes[at + i] = unit;
    }
    if (i === length) return at + length;
  }
  const written = encodeUtf8Into(text, bytes, at);
  if (written !== length && mayHoldReplacement(bytes, at, at + written)) wellFormed(text);
  return at + written;
}
