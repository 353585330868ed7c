import { decodeBase64, encodeBase64 } from "#platform";
import type { Bytes } from "../coder.js";
import { UnpackError } from "../errors.js";

/** Decodes standard Base64. White space and missing padding are allowed; Node would also skip any other character. */
export function parseBase64(text: string): Bytes {
  const compact = text.replace(/[ \t\r\n]+/g, "");
  const padding = compact.endsWith("==") ? 2 : compact.endsWith("=") ? 1 : 0;
  const digits = compact.slice(0, compact.length - padding);
  if (/[^A-Za-z0-9+/]/.test(digits) || digits.length % 4 === 1 || (padding > 0 && compact.length % 4 !== 0)) {
    throw new UnpackError("The text is not Base64");
  }
  return decodeBase64(digits);
}

/** Standard Base64, or with `urlSafe` the URL alphabet without padding. */
export function formatBase64(bytes: Uint8Array, urlSafe = false): string {
  const text = encodeBase64(bytes);
  return urlSafe ? text.replaceAll("+", "-").replaceAll("/", "_").replaceAll("=", "") : text;
}

/** Undefined unless the text is just what `formatBase64` writes, so that bytes have only one spelling. */
export function parseStrictBase64(text: string, urlSafe = false): Bytes | undefined {
  const padding = text.endsWith("==") ? 2 : text.endsWith("=") ? 1 : 0;
  const unpadded = text.slice(0, text.length - padding);
  const digits = urlSafe ? unpadded.replaceAll("-", "+").replaceAll("_", "/") : unpadded;
  if (/[^A-Za-z0-9+/]/.test(digits) || digits.length % 4 === 1) return undefined;
  const bytes = decodeBase64(digits);
  return formatBase64(bytes, urlSafe) === text ? bytes : undefined;
}
