import { decodeUtf8 } from "#platform";
import { copyBytes, payloadBytes } from "./bytes.js";
import { UnpackError } from "./errors.js";

/** The text of a payload as people save it: a string, or UTF-8 or UTF-16 bytes, with or without a byte-order mark. */
export function payloadText(payload: unknown): string {
  const text = typeof payload === "string" ? payload : decodeFile(payloadBytes(payload));
  return text[0] === "\ufeff" ? text.slice(1) : text;
}

function decodeFile(bytes: Uint8Array): string {
  const first = bytes[0];
  // No text format starts with U+0000, so a zero among the first two bytes means UTF-16 without a mark.
  if (first + bytes[1] !== 0xff + 0xfe && first * bytes[1] !== 0) return utf8Text(bytes);
  const encoding = first === 0 || first === 0xfe ? "UTF-16BE" : "UTF-16LE";
  try {
    const text = new TextDecoder(encoding, { fatal: true }).decode(bytes);
    // Zeros mean UTF-32 or binary data.
    if (!text.includes("\0")) return text;
  } catch {}
  throw wrongEncoding(encoding);
}

/** Strict UTF-8, with a leading U+FEFF kept. */
export function utf8Text(bytes: Uint8Array): string {
  const text = decodeUtf8(bytes, 0, bytes.length);
  if (text === undefined) throw wrongEncoding("UTF-8");
  return text;
}

/** A Ruby string: text if it is valid UTF-8, else a copy of its bytes. */
export function loadString(bytes: Uint8Array): string | Uint8Array {
  return decodeUtf8(bytes, 0, bytes.length) ?? copyBytes(bytes);
}

export function wrongEncoding(encoding: string): UnpackError {
  return new UnpackError(`Invalid ${encoding}; check the encoding`, { code: "INVALID_TEXT" });
}

/** A syntax error at an index of the text, with its line and column. */
export function syntaxError(problem: string, text: string, index: number): UnpackError {
  const lines = text.slice(0, index).split(/\r\n?|\n/);
  return new UnpackError(`${problem} at line ${lines.length}, column ${(lines.pop() as string).length + 1}`);
}

/** The engine keeps the subject of the last match alive, as `RegExp.input`. Call this after a dump or load that matches. */
export function forgetLastMatch(): void {
  /^/.test("");
}
