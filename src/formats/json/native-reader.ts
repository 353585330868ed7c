import { MAX_INTEGER_DIGITS } from "../../core/limits.js";
import type { Fields } from "../../values/hash.js";

/** The quick way, through `JSON.parse`. Undefined if something is wrong, which the other reader will name and locate. */
export function readNatively(text: string, maxDepth: number): unknown {
  try {
    const value: unknown = JSON.parse(text);
    if (!hasWideNumber(value, maxDepth)) return value;
    const marked = markWideIntegers(text);
    return marked === text ? value : restoreIntegers(JSON.parse(marked));
  } catch {
    return undefined;
  }
}

/** Looks at every part, and throws at one that is too deep or infinite. */
function hasWideNumber(value: unknown, room: number): boolean {
  if (typeof value === "number") {
    if (!Number.isFinite(value)) throw new RangeError();
    return Math.abs(value) >= 2 ** 53;
  }
  if (typeof value !== "object" || value === null) return false;
  if (room < 1) throw new RangeError();
  let found = false;
  if (Array.isArray(value)) {
    for (let i = 0; i < value.length; i++) if (hasWideNumber(value[i], room - 1)) found = true;
  } else {
    for (const key in value) {
      const field = (value as Fields)[key];
      if (typeof field !== "string" && hasWideNumber(field, room - 1)) found = true;
    }
  }
  return found;
}

/**
 * Rewrites each integer that `JSON.parse` would round as `[1e999,"digits"]`. The text is valid and holds no infinite
 * number of its own, so nothing else in it looks like that.
 */
function markWideIntegers(text: string): string {
  const isInString = stringFinder(text);
  return text.replace(/-?\d{16}\d*/g, (digits, at: number) => {
    const isPartOfFloat = /[.e+]/i.test(text.charAt(at - 1) + text.charAt(at + digits.length));
    if (isPartOfFloat || Number.isSafeInteger(Number(digits)) || isInString(at)) return digits;
    if (digits.length > MAX_INTEGER_DIGITS) throw new RangeError();
    return `[1e999,"${digits}"]`;
  });
}

/** Tells whether an index of valid JSON is inside a string. Indexes must be asked for in order. */
function stringFinder(text: string): (index: number) => boolean {
  let at = 0;
  let inside = false;
  return (index) => {
    for (; at < index; at++) {
      const unit = text.charCodeAt(at);
      if (unit === 0x22) inside = !inside;
      else if (unit === 0x5c) at++;
    }
    return inside;
  };
}

function restoreIntegers(value: unknown): unknown {
  if (typeof value !== "object" || value === null) return value;
  const isList = Array.isArray(value);
  if (isList && value[0] === Infinity) return BigInt(value[1]);
  if (isList) for (let i = 0; i < value.length; i++) restoreAt(value, i);
  else for (const key of Object.keys(value)) restoreAt(value, key);
  return value;
}

function restoreAt(holder: object, key: string | number): void {
  const restored = restoreIntegers((holder as Fields)[key]);
  if (typeof restored === "bigint") (holder as Fields)[key] = restored;
}
