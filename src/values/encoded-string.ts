import { decodeLatin1, decodeUtf8 } from "#platform";
import { decodeUtf32 } from "../core/text/decoding.js";
import { INSPECT } from "./inspect.js";

/**
 * A Ruby string in an encoding other than UTF-8, with its bytes untouched.
 *
 * @example
 * ```ts
 * import { EncodedString } from "packrail/ruby";
 *
 * new EncodedString("ISO-8859-1", Uint8Array.of(0x5a, 0x6f, 0xeb)).toString(); // => "Zoë"
 * ```
 */
export class EncodedString {
  /** Ruby's name for the encoding, such as `Shift_JIS`. */
  readonly encoding: string;
  readonly bytes: Uint8Array;

  constructor(encoding: string, bytes: Uint8Array) {
    this.encoding = encoding;
    this.bytes = bytes;
  }

  /** The text, or where the bytes do not decode, their ASCII with `\x` escapes. */
  toString(): string {
    const escaped = (char: string): string => `\\x${char.charCodeAt(0).toString(16)}`;
    const { encoding, bytes } = this;
    return decodeAs(encoding, bytes) ?? decodeLatin1(bytes, 0, bytes.length).replace(/[\x80-\xff]/g, escaped);
  }

  toJSON(): string {
    return this.toString();
  }

  /** @internal */
  [INSPECT](): string {
    return `EncodedString(${this.encoding} ${JSON.stringify(this)})`;
  }
}

/** The value of a string in a named encoding. Bytes that do not decode keep their encoding's name. */
export function loadEncodedString(encoding: string, bytes: Uint8Array, exact: boolean): string | EncodedString {
  return (exact ? undefined : decodeAs(encoding, bytes)) ?? new EncodedString(encoding, bytes);
}

/** Ruby's names that the web's encoding standard spells otherwise. */
const LABELS: Record<string, string> = { cp932: "shift_jis", cp949: "euc-kr", cp950: "big5", macroman: "macintosh" };

let lastUnknown: string | undefined;

/** Undefined if the runtime lacks the encoding, or the bytes are not valid in it. */
export function decodeAs(encoding: string, bytes: Uint8Array): string | undefined {
  const name = encoding.toLowerCase();
  if (name === "utf-8") return decodeUtf8(bytes, 0, bytes.length);
  // The web's decoders read these two as Windows-1252.
  if (name === "iso-8859-1") return decodeLatin1(bytes, 0, bytes.length);
  if (name === "us-ascii") return bytes.every((byte) => byte < 0x80) ? decodeLatin1(bytes, 0, bytes.length) : undefined;
  if (name === "utf-32le" || name === "utf-32be") return decodeUtf32(bytes, name === "utf-32le");
  const marked = name === "utf-16";
  const label = marked && bytes[0] === 0xfe ? "utf-16be" : Object.hasOwn(LABELS, name) ? LABELS[name] : name;
  // Failing to make a decoder is slow, and a payload may name one unknown encoding for every string.
  if (label === lastUnknown) return undefined;
  let decoder: InstanceType<typeof TextDecoder> | undefined;
  try {
    decoder = new TextDecoder(label, { fatal: true, ignoreBOM: !marked });
    // Streaming avoids a fast path in some Node releases that reads Windows-1252 as Latin-1.
    return decoder.decode(bytes, { stream: true }) + decoder.decode();
  } catch {
    if (!decoder) lastUnknown = label;
    return undefined;
  }
}
