import { PackError } from "../../core/errors.js";
import { tooLarge } from "../../core/failures.js";
import { MAX_INTEGER_DIGITS } from "../../core/limits.js";
import { floatText } from "../../values/float.js";
import { isHash } from "../../values/hash.js";
import { isFragile } from "./check-value.js";

/** The slow way, for numbers that `JSON.stringify` would spell wrong. The value has been surveyed. */
export function write(value: unknown): string {
  if (Array.isArray(value)) return `[${Array.from(value, write)}]`;
  if (isHash(value)) {
    const entries = Object.entries(value).filter((entry) => entry[1] !== undefined);
    return `{${entries.map((entry) => entry.map(write).join(":"))}}`;
  }
  if (!isFragile(value)) return JSON.stringify(value ?? null);
  const text = typeof value === "bigint" ? `${value}` : floatText(+(value as number));
  if (text.length > MAX_INTEGER_DIGITS) throw tooLarge(PackError);
  return text;
}
