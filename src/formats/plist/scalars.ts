import { UnpackError } from "../../core/errors.js";
import { InvalidValue } from "../../core/failures.js";
import { syntaxError } from "../../core/text.js";
import { type Float, loadFloat } from "../../values/float.js";
import { type Integer, parseInteger } from "../../values/integer.js";

const HEX_DIGITS = "0123456789abcdef";

export function parseIntegerText(text: string): Integer {
  // Adding zero turns "-0" into 0.
  if (/^[+-]?\d{1,15}$/.test(text)) return Number(text) + 0;
  if (/^[+-]?(\d+|0x[\da-f]+)$/i.test(text)) return parseInteger(text);
  throw new UnpackError("Expected an integer");
}

export function parseRealText(text: string, exact: boolean): number | Float {
  if (/^[+-]?(\d+(\.\d*)?|\.\d+)(e[+-]?\d+)?$/i.test(text)) return loadFloat(Number(text), exact);
  if (/^[+-]?inf(inity)?$/i.test(text)) return text[0] === "-" ? -Infinity : Infinity;
  if (/^[+-]?nan$/i.test(text)) return Number.NaN;
  throw new UnpackError("Expected a real number");
}

export function bytesToHex(bytes: Uint8Array, start = 0, end = bytes.length): string {
  let hex = "";
  for (let at = start; at < end; at++) hex += HEX_DIGITS[bytes[at] >> 4] + HEX_DIGITS[bytes[at] & 15];
  return hex;
}

/** The caller has checked the digits. */
export function hexToBytes(hex: string): Uint8Array {
  const digit = (at: number): number => (hex.charCodeAt(at) & 15) + (hex.charCodeAt(at) >> 6) * 9;
  const bytes = new Uint8Array(hex.length / 2);
  for (let i = 0; i < bytes.length; i++) bytes[i] = digit(i * 2) * 16 + digit(i * 2 + 1);
  return bytes;
}

/** The escape of one UTF-16 unit in ASCII lists and in GNUstep's XML. */
export function unicodeEscape(unit: string): string {
  return `\\U${unit.charCodeAt(0).toString(16).toUpperCase().padStart(4, "0")}`;
}

/** A copy of a slice of the document. Engines keep the whole of a string alive for any longer slice of it. */
export function detached(slice: string): string {
  return slice.length < 13 ? slice : ` ${slice}`.slice(1);
}

/** A reader's failure, with the line and column of the value that it was reading. */
export function located(error: unknown, text: string, index: number): unknown {
  if (!(error instanceof UnpackError || error instanceof InvalidValue)) return error;
  const { message } = syntaxError(error.message, text, index);
  return new UnpackError(message, { code: error instanceof UnpackError ? error.code : undefined });
}
