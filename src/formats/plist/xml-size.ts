import type { PackError, UnpackError } from "../../core/errors.js";
import type { Limits } from "../../core/limits.js";
import { treeBudget, treeTooLarge } from "../shared/tree-budget.js";

// The bytes that the XML parser takes for each piece of markup, with the text that follows it.
const OPENING_TAG = 576;
const CLOSING_TAG = 128;
const ATTRIBUTE_OR_REFERENCE = 96;

/** Refuses XML whose tree would outgrow the limit. Dumps ask too, so that whatever is written loads. */
export function checkXmlSize(
  pieces: readonly string[],
  limits: Limits,
  ErrorClass: typeof PackError | typeof UnpackError,
): void {
  let left = treeBudget(limits);
  if (pieces.reduce((length, piece) => length + piece.length, 0) * OPENING_TAG <= left) return;
  for (const text of pieces) {
    for (let at = text.indexOf("<"); at >= 0; at = text.indexOf("<", at + 1)) {
      left -= text[at + 1] === "/" ? CLOSING_TAG : OPENING_TAG;
    }
    for (const mark of "=&") {
      for (let at = text.indexOf(mark); at >= 0; at = text.indexOf(mark, at + 1)) left -= ATTRIBUTE_OR_REFERENCE;
    }
  }
  if (left < 0) throw treeTooLarge(ErrorClass);
}
