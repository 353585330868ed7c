import { PackError } from "../../core/errors.js";
import { tooLarge } from "../../core/failures.js";
import { MAX_INTEGER_DIGITS } from "../../core/limits.js";
import { floatText } from "../../values/float.js";
import type { Fields } from "../../values/hash.js";
import { isFragile } from "./check-value.js";

/** Spells the fragile numbers of a checked value, and their holders. Every other part is left to `JSON.stringify`. */
export function write(value: unknown, holders: ReadonlySet<unknown> | undefined): string {
  if (isFragile(value)) return numberText(value);
  if (!holders?.has(value)) return JSON.stringify(value ?? null);
  if (Array.isArray(value)) return `[${Array.from(value, (item) => write(item, holders))}]`;
  const entries = Object.entries(value as Fields).filter(([, field]) => field !== undefined);
  return `{${entries.map(([key, field]) => `${JSON.stringify(key)}:${write(field, holders)}`)}}`;
}

function numberText(value: unknown): string {
  const text = typeof value === "bigint" ? `${value}` : floatText(Number(value));
  if (text.length > MAX_INTEGER_DIGITS) throw tooLarge(PackError);
  return text;
}
