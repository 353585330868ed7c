// A cycle refers to an object that is still being read. The reference gets an empty shell, which is filled afterwards.

import { tagOf } from "../../../core/realm.js";
import { BARE_OBJECT, ERROR, INSTANCE, IRREGULAR_ARRAY } from "../codes.js";
import { blankError } from "../errors.js";
import { emptyArray } from "../extras.js";

/** The tags of the objects that can be filled, by their codes. */
const TAGS: Record<number, string | undefined> = {
  9: "Set",
  64: "Map",
  [ERROR]: "Error",
  [BARE_OBJECT]: "Object",
  [IRREGULAR_ARRAY]: "Array",
  [INSTANCE]: "Object",
};

/** The code of the extension that starts here, if one does. */
export function codeAt(bytes: Uint8Array, at: number): number | undefined {
  const head = bytes[at];
  if (head >= 0xd4 && head <= 0xd8) return bytes[at + 1];
  return head >= 0xc7 && head <= 0xc9 ? bytes[at + 1 + 2 ** (head - 0xc7)] : undefined;
}

/** The tag of the shell for the value that starts here. Undefined for a value that is built from its finished parts. */
export function shellTagAt(bytes: Uint8Array, at: number): string | undefined {
  const head = bytes[at];
  if (head >> 4 === 8 || head === 0xde || head === 0xdf) return "Object";
  if (head >> 4 === 9 || head === 0xdc || head === 0xdd) return "Array";
  return TAGS[codeAt(bytes, at) ?? -1];
}

export function newShell(tag: string): object {
  if (tag === "Array") return [];
  if (tag === "Error") return blankError();
  return tag === "Map" ? new Map() : tag === "Set" ? new Set() : {};
}

/** Makes the shell the same as the value. False if it is of another kind. */
export function fill(shell: object, value: unknown): boolean {
  if (tagOf(shell) !== tagOf(value)) return false;
  if (shell instanceof Map) for (const [key, item] of value as typeof shell) shell.set(key, item);
  if (shell instanceof Set) for (const member of value as typeof shell) shell.add(member);
  if (Array.isArray(shell) && Object.keys(value as object).length < (value as unknown[]).length)
    emptyArray((value as unknown[]).length, shell);
  Object.setPrototypeOf(shell, Object.getPrototypeOf(value));
  Object.defineProperties(shell, Object.getOwnPropertyDescriptors(value));
  if (!Object.isExtensible(value)) Object.preventExtensions(shell);
  return true;
}
