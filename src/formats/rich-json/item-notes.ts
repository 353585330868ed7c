// An array's items get one note for all where that will do, since it stays true when SQL adds, removes or moves an item.

import { EVERY_ITEM, type InnerNotes, LENGTH, type Note, splitNote, standsForNull } from "./notes.js";
import { NUMBER } from "./own-types.js";

const isEmpty = (item: unknown): boolean => Array.isArray(item) && item.length === 0;

const namesIn = (note: Note | undefined): readonly string[] => (note === undefined ? [] : splitNote(note)[0]);

function isSameNote(left: Note | undefined, right: Note | undefined): boolean {
  if (left === right) return true;
  return typeof left === "object" && typeof right === "object" && JSON.stringify(left) === JSON.stringify(right);
}

/** Whether an item loads the same under the common note as under its own. */
function fits(item: unknown, own: Note | undefined, common: Note): boolean {
  if (isSameNote(own, common)) return true;
  if (isEmpty(item)) return isSameNote(namesIn(own), namesIn(common));
  if (own !== undefined) return false;
  return item === null ? !standsForNull(common) : typeof item === "number" && common === NUMBER;
}

/** `items` are as written, and at least one has a note. */
export function itemNotes(items: readonly unknown[], notes: readonly (Note | undefined)[]): InnerNotes {
  const common = (notes.find((note, i) => note !== undefined && !isEmpty(items[i])) ?? notes.find(Boolean)) as Note;
  if (items.every((item, i) => fits(item, notes[i], common))) return { [EVERY_ITEM]: common };
  return { ...notes, [LENGTH]: items.length } as unknown as InnerNotes;
}
