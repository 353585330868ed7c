import { isWatched, noteLoss } from "../../core/load-notes.js";

export const significantDigits = (text: string): string =>
  /[1-9](.*[1-9])?/.exec(text.replace(/e.*|\D/gi, ""))?.[0] ?? "";

/** The number that decimal text spells. It is a loss if a dump of that number would spell other digits. */
export function parseDecimal(text: string): number {
  const number = Number(text);
  if (isWatched() && significantDigits(text) !== significantDigits(`${number}`)) noteLoss("digits of a number");
  return number;
}
