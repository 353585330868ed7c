import { watchLoad } from "../core/load-notes.js";
import { Json } from "../formats/json/index.js";
import { parseDecimal } from "../formats/shared/rounding.js";

function noteRoundedIntegers(value: unknown): void {
  if (typeof value === "bigint") parseDecimal(`${value}`);
  else if (typeof value === "object" && value !== null) Object.values(value).forEach(noteRoundedIntegers);
}

/** What `JSON.parse` drops from a text that it accepts, which it cannot say itself. */
export function lossOfJsonParse(text: string): string | undefined {
  try {
    return watchLoad(() => noteRoundedIntegers(Json.load(text))).discarded;
  } catch {
    return "a part that is too large or too deep to compare";
  }
}
