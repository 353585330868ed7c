import { UnpackError } from "../../core/errors.js";
import { InvalidValue } from "../../core/failures.js";
import { isWatched } from "../../core/load-notes.js";
import { syntaxError } from "../../core/text/decoding.js";
import { type Float, loadFloat } from "../../values/float.js";
import { type Integer, parseInteger } from "../../values/integer.js";
import { parseDecimal, significantDigits } from "../shared/rounding.js";

export function parseIntegerText(text: string): Integer {
  // Adding zero turns "-0" into 0.
  if (/^[+-]?\d{1,15}$/.test(text)) return Number(text) + 0;
  // Apple allows space after the sign.
  if (/^([+-]\s*)?(\d+|0x[\da-f]+)$/i.test(text)) return parseInteger(text.replace(/\s+/, ""));
  throw new UnpackError("Expected an integer");
}

/** Apple prints 17 digits of every real, where a dump writes the fewest that give the same one. */
function parseReal(text: string): number {
  const number = Number(text);
  return isWatched() && significantDigits(text) !== significantDigits(number.toPrecision(17))
    ? parseDecimal(text)
    : number;
}

export function parseRealText(text: string, exact: boolean): number | Float {
  if (/^[+-]?(\d+(\.\d*)?|\.\d+)(e[+-]?\d+)?$/i.test(text)) return loadFloat(parseReal(text), exact);
  if (/^[+-]?inf(inity)?$/i.test(text)) return text[0] === "-" ? -Infinity : Infinity;
  if (/^[+-]?nan$/i.test(text)) return Number.NaN;
  throw new UnpackError("Expected a real number");
}

/** The escape of one UTF-16 unit in ASCII lists and in GNUstep's XML. */
export function unicodeEscape(unit: string): string {
  return `\\U${unit.charCodeAt(0).toString(16).toUpperCase().padStart(4, "0")}`;
}

/** A reader's failure, with the line and column of the value that it was reading. */
export function withLineAndColumn(error: unknown, text: string, index: number): unknown {
  if (!(error instanceof UnpackError || error instanceof InvalidValue)) return error;
  const { message } = syntaxError(error.message, text, index);
  return new UnpackError(message, { code: error instanceof UnpackError ? error.code : undefined });
}
