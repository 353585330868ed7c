import { typeName } from "../core/failures.js";

// Rails builds a key with Ruby's `to_s`, which calls `inspect` on the items of a list.

/** JavaScript and Ruby agree between 0.0001 and 1e21, since a whole number counts as an Integer. */
function numberText(number: number): string {
  const size = Math.abs(number);
  if (size === 0 || (size >= 1e-4 && size < 1e21) || !Number.isFinite(number)) return String(number);
  const [, digits, sign, power] = /(.*)e(.)(.*)/.exec(number.toExponential()) as string[];
  return `${digits.includes(".") ? digits : `${digits}.0`}e${sign}${power.padStart(2, "0")}`;
}

export function scalarText(part: unknown): string {
  if (part === null) return "";
  if (typeof part === "number") return numberText(part);
  if (typeof part === "symbol") return part.description ?? "";
  // Undefined is nearly always a bug, and would let different callers share one key.
  if (["string", "bigint", "boolean"].includes(typeof part)) return String(part);
  throw new TypeError(`A cache key cannot hold this ${typeName(part)}; put its text or its id in the key`);
}

const NAMED = "\x07\b\t\n\v\f\r\x1b";

function quoted(text: string): string {
  const escaped = text.replace(/["\\]|#(?=[{$@])|[\p{Cc}\p{Cn}\u2028\u2029]/gu, (char) => {
    if (NAMED.includes(char)) return `\\${"abtnvfre"[NAMED.indexOf(char)]}`;
    if ('"\\#'.includes(char)) return `\\${char}`;
    const hex = (char.codePointAt(0) as number).toString(16).toUpperCase();
    return hex.length > 4 ? `\\u{${hex}}` : `\\u${hex.padStart(4, "0")}`;
  });
  return `"${escaped}"`;
}

function inspected(item: unknown): string {
  if (item === null) return "nil";
  if (typeof item === "string") return quoted(item);
  if (typeof item !== "symbol") return pairValueText(item);
  const name = scalarText(item);
  return `:${/^[\p{L}_][\p{L}\p{N}_]*[?!=]?$/u.test(name) ? name : quoted(name)}`;
}

/** The value of a `name=value` pair. An object there is refused, since Ruby's versions spell it differently. */
export function pairValueText(value: unknown): string {
  return Array.isArray(value) ? `[${Array.from(value, inspected).join(", ")}]` : scalarText(value);
}
