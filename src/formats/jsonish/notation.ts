import { UnpackError } from "../../core/errors.js";
import { Time } from "../../values/time.js";

/** The class names that stand for something other than an object with fields. */
export const RESERVED_CLASSES: readonly string[] = ["String", "Class", "Module"];

const TIME = /^\d{4}-\d\d-\d\dT\d\d:\d\d:\d\dZ$/;
/** Ruby tests every line, and only a line feed ends one. */
const SPECIAL_LINE = /(?:^|\n)(?::|\d{4}-\d\d-\d\dT\d\d:\d\d:\d\dZ(?:\n|$))/;

/** Whether Ruby would read this text as a symbol or a time. */
export function needsEscape(text: string): boolean {
  return SPECIAL_LINE.test(text);
}

/** Undefined outside the years 0 to 9999, whose text would be read as a string. */
export function timeText(seconds: number): string | undefined {
  const text = new Date(seconds * 1000).toISOString();
  return text.length === 24 ? `${text.slice(0, 19)}Z` : undefined;
}

/** Whether the text has a time's shape but names none. `Date.parse` takes February 30 for a day in March. */
export function isImpossibleTime(text: string): boolean {
  return TIME.test(text) && new Date(text).toJSON() !== `${text.slice(0, 19)}.000Z`;
}

/** What a string in a payload stands for. */
export function readText(text: string): string | symbol | Time {
  if (text[0] === ":") return Symbol.for(text.slice(1));
  if (text.length !== 20 || !TIME.test(text)) return text;
  if (isImpossibleTime(text)) throw new UnpackError("A time is not in the calendar");
  return Time.at(Date.parse(text) / 1000);
}
