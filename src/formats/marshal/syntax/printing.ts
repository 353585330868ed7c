import { decodeLatin1, decodeUtf8 } from "#platform";

const ESCAPES: Record<string, string> = {
  "\x07": "a",
  "\b": "b",
  "\t": "t",
  "\n": "n",
  "\v": "v",
  "\f": "f",
  "\r": "r",
  "\x1b": "e",
  '"': '"',
  "\\": "\\",
};

function escapeUnit(char: string): string {
  return `\\${ESCAPES[char] ?? `x${char.charCodeAt(0).toString(16).toUpperCase().padStart(2, "0")}`}`;
}

/** Bytes as a Ruby literal of printable ASCII. */
export function quoteBytes(bytes: Uint8Array): string {
  return `"${decodeLatin1(bytes, 0, bytes.length).replace(/[^ !#-[\]-~]/g, escapeUnit)}"`;
}

/** Like `quoteBytes`, but valid UTF-8 shows its visible characters. */
export function quoteText(bytes: Uint8Array): string {
  const text = decodeUtf8(bytes, 0, bytes.length);
  if (text === undefined) return quoteBytes(bytes);
  const escapeChar = (char: string): string =>
    char < "\x80" ? escapeUnit(char) : `\\u{${char.codePointAt(0)?.toString(16).toUpperCase()}}`;
  return `"${text.replace(/["\\\p{C}\p{Zl}\p{Zp}]/gu, escapeChar)}"`;
}

/** Wide integers are in hexadecimal, which takes linear time to print. */
export function numberText(value: number | bigint | string): string {
  if (typeof value !== "bigint" || BigInt.asIntN(1024, value) === value)
    return Object.is(value, -0) ? "-0" : `${value}`;
  return value.toString(16).replace(/^-?/, "$&0x");
}
