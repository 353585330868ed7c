import { decodeUtf8 } from "#platform";
import { copyBytes, payloadBytes } from "./bytes.js";
import { UnpackError } from "./errors.js";

/** The text of a payload as people save it: a string, or UTF-8 or UTF-16 bytes, with or without a byte-order mark. */
export function payloadText(payload: unknown): string {
  const text = typeof payload === "string" ? payload : decodeFile(payloadBytes(payload));
  return text[0] === "\ufeff" ? text.slice(1) : text;
}

function decodeFile(bytes: Uint8Array): string {
  // No text format starts with U+0000, so a zero among the first two bytes means UTF-16 without a mark.
  const encoding =
    bytes[0] === 255 || bytes[1] === 0 ? "UTF-16LE" : bytes[0] === 254 || bytes[0] === 0 ? "UTF-16BE" : "";
  if (!encoding) return utf8Text(bytes);
  try {
    const text = new TextDecoder(encoding, { fatal: true }).decode(bytes);
    // Zeros mean UTF-32 or binary data; an odd first byte with no mark means a code page.
    if (!text.includes("\0") && (bytes[0] < 254 || bytes[0] + bytes[1] === 509)) return text;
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
  return new UnpackError(`The text is not valid ${encoding}; check its encoding`, { code: "INVALID_TEXT" });
}

/** A syntax error at an index of the text, with its line and column. */
export function syntaxError(problem: string, text: string, index: number): UnpackError {
  let line = 1;
  let start = 0;
  for (let i = 0; i < index; i++) {
    if (text[i] === "\n" || (text[i] === "\r" && text[i + 1] !== "\n")) {
      line++;
      start = i + 1;
    }
  }
  return new UnpackError(`${problem} at line ${line}, column ${index - start + 1}`);
}
