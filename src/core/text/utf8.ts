// This folder turns bytes into text and back, and refuses what is not valid.

import { decodeUtf8, encodeUtf8Into, mayHoldReplacement } from "#platform";
import { wellFormed } from "../bytes/arrays.js";

const { fromCharCode } = String;

/** Up to this length, text that is not ASCII is quicker to encode and decode here than in a native call. */
const SHORT_TEXT = 32;

/** Undefined if the bytes are not UTF-8. The caller has checked the bounds. */
export function readUtf8(b: Uint8Array, at: number, length: number): string | undefined {
  // A native call costs as much as building a dozen characters here, and `fromCharCode` is only fast with fixed arity.
  if (length > 12)
    return length <= SHORT_TEXT && b[at] > 0x7f ? readShortText(b, at, at + length) : decodeUtf8(b, at, at + length);
  let bits = 0;
  for (let i = 0; i < length; i++) bits |= b[at + i];
  if (bits > 0x7f) return readShortText(b, at, at + length);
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

/** Whatever is not a valid sequence of up to three bytes is left to the native decoder. */
function readShortText(bytes: Uint8Array, start: number, end: number): string | undefined {
  const units: number[] = [];
  for (let at = start; at < end; ) {
    const first = bytes[at++];
    if (first < 0x80) {
      units.push(first);
      continue;
    }
    // Of a continuation byte, this leaves the six bits that count; of any other, more.
    const second = at < end ? bytes[at++] ^ 0x80 : 0xff;
    if (first >= 0xc2 && first < 0xe0 && second < 0x40) {
      units.push(((first & 0x1f) << 6) | second);
      continue;
    }
    const third = at < end ? bytes[at++] ^ 0x80 : 0xff;
    const unit = ((first & 0x0f) << 12) | (second << 6) | third;
    if (first >> 4 !== 0xe || (second | third) >= 0x40 || unit < 0x800 || isSurrogate(unit))
      return decodeUtf8(bytes, start, end);
    units.push(unit);
  }
  return fromCharCode(...units);
}

function isSurrogate(unit: number): boolean {
  return (unit & 0xf800) === 0xd800;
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
  if (length <= SHORT_TEXT) {
    let end = at;
    let i = 0;
    for (; i < length; i++) {
      const unit = text.charCodeAt(i);
      if (unit < 0x80) bytes[end++] = unit;
      else if (isSurrogate(unit)) break;
      else {
        if (unit < 0x800) bytes[end++] = 0xc0 | (unit >> 6);
        else {
          bytes[end++] = 0xe0 | (unit >> 12);
          bytes[end++] = 0x80 | ((unit >> 6) & 0x3f);
        }
        bytes[end++] = 0x80 | (unit & 0x3f);
      }
    }
    if (i === length) return end;
  }
  const written = encodeUtf8Into(text, bytes, at);
  if (written !== length && mayHoldReplacement(bytes, at, at + written)) wellFormed(text);
  return at + written;
}
