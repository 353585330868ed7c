// A note says how to get a value back from the JSON that stands in its place. docs/reference/rich-json.md has the layout.

import { UnpackError } from "../../core/errors.js";
import { isPlainObject } from "../../values/hash.js";

/** The member in which an object has its own note. */
export const RESERVED = "$packrail";
/** Among the notes of an array's items, the one for every item. */
export const EVERY_ITEM = "*";
/** Beside notes by index, the array's length. With another length, the indexes may point at other items. */
export const LENGTH = "length";

/** The notes of an object's members by name, or of an array's items by index. */
export interface InnerNotes {
  [key: string]: Note;
}

/** A type's name; inner notes; or the names of types from the outermost on, and then any inner notes. */
export type Note = string | InnerNotes | readonly (string | InnerNotes)[];

export function withType(name: string, inner: Note | undefined): Note {
  if (inner === undefined) return name;
  return Array.isArray(inner) ? [name, ...inner] : [name, inner as string | InnerNotes];
}

/** Whether the note is of a value that is written as null. Under any other, null is what it seems. */
export function standsForNull(note: unknown): boolean {
  const last = Array.isArray(note) ? note.at(-1) : note;
  return last === "undefined" || last === "InvalidDate" || last === "null";
}

/** Checks a note from a payload. Its inner notes are checked as their members are read. */
export function splitNote(note: unknown): [names: readonly string[], inner: InnerNotes | undefined] {
  if (isPlainObject(note)) return [[], note as InnerNotes];
  const parts: readonly unknown[] = Array.isArray(note) ? note : [note];
  const inner = isPlainObject(parts.at(-1)) ? (parts.at(-1) as InnerNotes) : undefined;
  const names = inner ? parts.slice(0, -1) : parts;
  if (names.length > 0 && names.every((name) => typeof name === "string")) return [names, inner];
  throw new UnpackError(`A note in ${RESERVED} is malformed`);
}

export function misfit(expected: string): UnpackError {
  return new UnpackError(`The value does not fit its note, which needs ${expected}`, { code: "TYPE_MISMATCH" });
}
