// PostgreSQL's jsonb refuses NUL and half a surrogate pair, so text that has them is stored with escapes of its own.

import { RESERVED } from "./notes.js";

/** The note of such a string, and of an object all of whose names are stored so. */
export const ESCAPED = "escaped";

export function needsEscapes(text: string): boolean {
  return text.includes("\0") || !text.isWellFormed();
}

export function nameNeedsEscapes(name: string): boolean {
  return name === RESERVED || needsEscapes(name);
}

/** False if no string in this output of `JSON.stringify` needs escapes. That is far quicker than asking of each. */
export function mayNeedEscapes(json: string): boolean {
  return json.includes("\\u") && /\\u(0000|d[89a-f])/.test(json);
}

const escapeUnit = (unit: string): string => `\\u${unit.charCodeAt(0).toString(16).padStart(4, "0")}`;

export function escapeText(text: string): string {
  return text.replace(/[\\\0\p{Surrogate}]/gu, escapeUnit);
}

export function escapeName(name: string): string {
  return name === RESERVED ? escapeUnit(name) + name.slice(1) : escapeText(name);
}

export function unescapeText(text: string): string {
  return text.replace(/\\u([0-9a-f]{4})/g, (_, digits) => String.fromCharCode(Number.parseInt(digits, 16)));
}
