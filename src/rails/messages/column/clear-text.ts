import { copyBytes, valueBytes, viewBytes } from "../../../core/bytes/arrays.js";
import { PackError, UnpackError } from "../../../core/errors.js";
import { cannotDump, quote, tooLarge } from "../../../core/failures.js";
import { MAX_INTEGER_DIGITS } from "../../../core/limits.js";
import { utf8Text, wrongEncoding } from "../../../core/text/decoding.js";
import { decodeAs, EncodedString } from "../../../values/encoded-string.js";
import { narrowInteger } from "../../../values/integer.js";

/** The attribute's type in Rails. A column without one holds text or bytes, and loads what was written. */
export type ColumnType = "string" | "binary" | "integer";

/** A value as Ruby's string: its bytes, and their encoding unless that is UTF-8. */
export interface ClearText {
  readonly bytes: Uint8Array;
  readonly encoding?: string;
}

interface TextRules {
  readonly deterministic: boolean;
  readonly downcase: boolean;
}

export const BINARY = "ASCII-8BIT";

export function toClearText(value: unknown, type: ColumnType | undefined, rules: TextRules): ClearText {
  // Rails turns a deterministic value into UTF-8, which leaves ASCII as it is.
  const ascii = (encoding: string) => (rules.deterministic ? undefined : encoding);
  if (type === "integer") {
    if (typeof value !== "bigint" && !Number.isSafeInteger(value)) throw cannotDump("An integer column", value);
    const digits = String(value);
    if (digits.length > MAX_INTEGER_DIGITS) throw tooLarge(PackError);
    return { bytes: valueBytes(digits), encoding: ascii("US-ASCII") };
  }
  if (type === "binary") {
    const bytes = valueBytes(value);
    return { bytes, encoding: bytes.every((byte) => byte < 0x80) ? ascii(BINARY) : BINARY };
  }
  const keepsEncoding = !rules.deterministic && !rules.downcase;
  if (keepsEncoding && value instanceof EncodedString) return value;
  const bytes = viewBytes(value);
  if (bytes && keepsEncoding && type === undefined) return { bytes, encoding: BINARY };
  const text = value instanceof EncodedString ? decodeAs(value.encoding, value.bytes) : value;
  if (typeof text !== "string") throw cannotDump("This column", value, bytes ? '; give it the type "binary"' : "");
  // Ruby has no rule for a sigma at the end of a word.
  return { bytes: valueBytes(rules.downcase ? text.replaceAll("Σ", "σ").toLowerCase() : text) };
}

export function fromClearText({ bytes, encoding }: ClearText, type: ColumnType | undefined): unknown {
  if (type === "binary" || (type === undefined && encoding === BINARY)) return copyBytes(bytes);
  if (type === "integer") return parseInteger(utf8Text(bytes));
  if (encoding === undefined || encoding === BINARY) return utf8Text(bytes);
  const text = decodeAs(encoding, bytes);
  if (text === undefined) throw wrongEncoding(quote(encoding));
  return text;
}

function parseInteger(text: string): number | bigint {
  if (text.length > MAX_INTEGER_DIGITS) throw tooLarge(UnpackError);
  if (/^-?\d+$/.test(text)) return narrowInteger(BigInt(text));
  throw new UnpackError("The column's value is not an integer", { code: "TYPE_MISMATCH" });
}
