// A cycle refers to an object that is still being read. The reference gets an empty shell, which is filled afterwards.

import { tagOf } from "../../../core/realm.js";
import { emptyArray } from "./collections.js";
import { blankError } from "./errors.js";

export type ShellKind = "Object" | "Array" | "Map" | "Set" | "Error";

export function newShell(kind: ShellKind): object {
  if (kind === "Array") return [];
  if (kind === "Error") return blankError();
  return kind === "Map" ? new Map() : kind === "Set" ? new Set() : {};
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
