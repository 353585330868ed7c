import { PackError } from "../../core/errors.js";
import type { Database, Statement } from "./database.js";
import { codeOf } from "./deadlocks.js";

/** For text whose escapes have been taken out. */
const STRING_OR_NUMBER = /"[^"]*"|(-?)(\d+)(?:\.(\d+))?(?:e([+-]?\d+))?/gi;

/** The numbers in JSON text that a server might change, each in one spelling, and sorted, since it also moves members. */
function delicateNumbers(json: string): string[] {
  const numbers: string[] = [];
  for (const [, sign, whole, fraction = "", exponent = "0"] of json.replace(/\\./g, "").matchAll(STRING_OR_NUMBER)) {
    if (whole === undefined) continue;
    const digits = (whole + fraction).replace(/^0+/, "");
    const significant = digits.replace(/(?<!0)0+$/, "");
    const power = digits ? Number(exponent) - fraction.length + digits.length - significant.length : 0;
    // Every server keeps 0, and whole numbers of up to 15 digits.
    const isAlwaysKept = digits ? power >= 0 && power + significant.length <= 15 : !sign;
    if (!isAlwaysKept) numbers.push(`${sign}${significant || 0}e${power}`);
  }
  return numbers.sort();
}

/** MySQL keeps a number as a 64-bit integer or a double, and jsonb has no -0. `asStored` casts the text to the column's type. */
export async function checkNumbersKept({ select, text }: Database, json: string, asStored: Statement): Promise<void> {
  const given = delicateNumbers(json);
  if (given.length === 0) return;
  const [{ respelt }] = await select((bind) => `SELECT ${text(asStored(bind))} AS respelt`);
  const kept = delicateNumbers(String(respelt));
  if (given.length !== kept.length || given.some((number, i) => number !== kept[i]))
    throw new PackError("The server would change a number in this JSON; RichJson keeps a bigint's digits as text");
}

/** jsonb has no NUL, MySQL limits the depth, and neither takes half an emoji or a number of any size. */
const REFUSALS: readonly unknown[] = [
  "22P02",
  "22P05",
  "22003",
  "ER_INVALID_JSON_TEXT",
  "ER_INVALID_JSON_TEXT_IN_PARAM",
  "ER_JSON_DOCUMENT_TOO_DEEP",
];

/** A server that refuses one row's JSON is no reason to end a sweep. */
export function asRefusal(error: unknown): unknown {
  return REFUSALS.includes(codeOf(error))
    ? new PackError("The server does not take this JSON", { cause: error })
    : error;
}

export function isJson(payload: unknown): boolean {
  try {
    return typeof payload === "string" && JSON.parse(payload) !== undefined;
  } catch {
    return false;
  }
}
