import { decodeBase64 } from "#platform";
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
