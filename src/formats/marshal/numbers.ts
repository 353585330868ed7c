import { decodeLatin1 } from "#platform";
import { InvalidValue } from "../../core/failures.js";
import { fromMagnitudeBytes, type Integer, narrowInteger } from "../../values/integer.js";

const POWERS_OF_TEN = [1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15];

/** The number that a float's text spells. */
export function parseFloatBytes(bytes: Uint8Array, start: number, end: number): number {
  const first = bytes[start] === 0x2d ? start + 1 : start;
  if (end - first > 15 || end <= first) return parseFloatText(decodeLatin1(bytes, start, end));
  // Up to 15 digits and their power of ten are both exact, so one division rounds correctly.
  let digits = 0;
  let point = end - 1;
  for (let at = first; at < end; at++) {
    const digit = bytes[at] - 0x30;
    if (digit >= 0 && digit <= 9) digits = digits * 10 + digit;
    else if (bytes[at] === 0x2e && point === end - 1 && at < point) point = at;
    else return parseFloatText(decodeLatin1(bytes, start, end));
  }
  const size = digits / POWERS_OF_TEN[end - 1 - point];
  return first === start ? size : -size;
}

function parseFloatText(text: string): number {
  if (/^-?\d+(?:\.\d+)?(?:e[+-]?\d+)?$/.test(text)) return Number(text);
  if (text === "nan") return Number.NaN;
  if (text === "inf" || text === "-inf") return text === "inf" ? Infinity : -Infinity;
  const cut = text.indexOf("\0");
  if (cut < 0) throw new InvalidValue("A float's text is not a number");
  return withMantissa(parseFloatText(text.slice(0, cut)), text.slice(cut + 1));
}

/** Ruby 1.8 trusted the text for 37 bits, and put the rest after a zero byte. */
function withMantissa(rough: number, rest: string): number {
  const size = Math.abs(rough);
  if (rest === "" || !(size >= 2 ** -1000 && size < Infinity)) return rough;
  let exponent = Math.floor(Math.log2(size));
  if (2 ** exponent > size) exponent--;
  const unit = 2 ** (exponent - 36);
  let units = Math.floor(size / unit);
  for (let i = 0; i < Math.min(rest.length, 4); i++) units += rest.charCodeAt(i) / 256 ** (i + 1);
  return Math.sign(rough) * units * unit;
}

/** Puts a float's text where there is room for it, and returns the position after it. */
export function putFloat(value: number, bytes: Uint8Array, start: number): number {
  const size = Math.abs(value);
  const millionths = Math.round(size * 1e6);
  let at = start;
  if (!(size >= 1e-4 && size < 1e9 && millionths / 1e6 === size) || Number.isInteger(size)) {
    const text = spellFloat(value);
    for (let i = 0; i < text.length; i++) bytes[at++] = text.charCodeAt(i);
    return at;
  }
  // Prices and measures: no two texts of up to 15 digits are the same float, so these digits are the shortest.
  if (value < 0) bytes[at++] = 0x2d;
  const whole = size | 0;
  for (let rest = whole; rest > 9; rest = (rest / 10) | 0) at++;
  for (let rest = whole, i = at; i === at || rest > 0; rest = (rest / 10) | 0) bytes[i--] = 0x30 + (rest % 10);
  bytes[++at] = 0x2e;
  for (let rest = (millionths - whole * 1e6) | 0; rest > 0; rest = (rest % 100_000) * 10) {
    bytes[++at] = 0x30 + ((rest / 100_000) | 0);
  }
  return at + 1;
}

/** A float as Ruby spells it: `1.5`, `1e2`, `1e-5`, `-0`, `inf`. */
function spellFloat(value: number): string {
  const size = Math.abs(value);
  if (size >= 1e-4 && !Number.isInteger(value) && size !== Infinity) return `${value}`;
  if (!Number.isFinite(value)) return value > 0 ? "inf" : value < 0 ? "-inf" : "nan";
  if (value === 0) return Object.is(value, -0) ? "-0" : "0";
  const [digits, exponent] = value.toExponential().split("e");
  const whole = digits.replace(".", "");
  return whole.length - (value < 0 ? 2 : 1) === Number(exponent) ? whole : `${digits}e${Number(exponent)}`;
}

/** A bignum from its magnitude, least significant byte first. */
export function parseBignum(bytes: Uint8Array, start: number, end: number, negative: boolean): Integer {
  if (end - start <= 8) {
    let size = 0;
    for (let at = end - 1; at >= start; at--) size = size * 256 + bytes[at];
    if (size <= Number.MAX_SAFE_INTEGER) return negative ? 0 - size : size;
  }
  const size = fromMagnitudeBytes(new Uint8Array(bytes.subarray(start, end)).reverse());
  return narrowInteger(negative ? -size : size);
}
