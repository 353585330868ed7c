import { decodeUtf8 } from "#platform";
import { copyBytes, payloadBytes, startsWith } from "../bytes/arrays.js";
import { UnpackError } from "../errors.js";

/** The text of a payload as people save it: a string, or bytes in UTF-8, UTF-16 or, behind a byte-order mark, UTF-32. */
export function payloadText(payload: unknown): string {
  const text = typeof payload === "string" ? payload : decodeFile(payloadBytes(payload));
  return text[0] === "\ufeff" ? text.slice(1) : text;
}

function decodeFile(bytes: Uint8Array): string {
  const first = bytes[0];
  // No text format starts with U+0000, so a zero among the first two bytes means UTF-16 without a mark.
  if (first + bytes[1] !== 0xff + 0xfe && first * bytes[1] !== 0) return utf8Text(bytes);
  if (startsWith(bytes, [0xff, 0xfe, 0, 0]) || startsWith(bytes, [0, 0, 0xfe, 0xff])) {
    const text = decodeUtf32(bytes, first === 0xff);
    if (text === undefined) throw wrongEncoding("UTF-32");
    return text;
  }
  const encoding = first === 0 || first === 0xfe ? "UTF-16BE" : "UTF-16LE";
  try {
    const text = new TextDecoder(encoding, { fatal: true }).decode(bytes);
    // Zeros mean unmarked UTF-32, or binary data.
    if (!text.includes("\0")) return text;
  } catch {}
  throw wrongEncoding(encoding);
}

/** Undefined if the bytes are not valid. The runtime has no decoder of its own for this. */
export function decodeUtf32(bytes: Uint8Array, littleEndian: boolean): string | undefined {
  if (bytes.length % 4 !== 0) return undefined;
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  let text = "";
  for (let at = 0; at < bytes.length; at += 4) {
    const point = view.getUint32(at, littleEndian);
    if (point > 0x10ffff || (point >= 0xd800 && point <= 0xdfff)) return undefined;
    text += String.fromCodePoint(point);
  }
  return text;
}

/** Strict UTF-8, with a leading U+FEFF kept. */
export function utf8Text(bytes: Uint8Array): string {
  const text = decodeUtf8(bytes, 0, bytes.length);
  if (text !== undefined) return text;
  const compressor = compressorOf(bytes);
  if (!compressor) throw wrongEncoding("UTF-8");
  throw new UnpackError(`The bytes look compressed, not like text; load them through chain(coder, ${compressor})`, {
    code: "INVALID_TEXT",
  });
}

/** The name of the coder whose signature the bytes start with. */
function compressorOf(bytes: Uint8Array): string | undefined {
  if (startsWith(bytes, [0x1f, 0x8b])) return "Gzip";
  if (startsWith(bytes, [0x28, 0xb5, 0x2f, 0xfd])) return "Zstd";
  // A zlib header is a multiple of 31. So is "x ", which is likelier to be text.
  return bytes[0] === 0x78 && bytes[1] !== 0x20 && (0x7800 + bytes[1]) % 31 === 0 ? "Zlib" : undefined;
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
