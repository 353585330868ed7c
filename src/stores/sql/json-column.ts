import { PackError } from "../../core/errors.js";
import type { Database, Statement } from "./database.js";
import { codeOf } from "./deadlocks.js";
import { bindText } from "./mysql.js";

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

const changesNumber = (): PackError =>
  new PackError("The server would change a number in this JSON; RichJson keeps a bigint's digits as text");

/** The server's text for a JSON value, if that holds other numbers than `json` does. */
async function misspelling({ select, text }: Database, json: string, value: Statement): Promise<string | undefined> {
  const given = delicateNumbers(json).join();
  if (!given) return undefined;
  const [row] = await select((bind) => `SELECT ${text(value(bind))} AS respelt`);
  const respelt = String(row.respelt);
  return delicateNumbers(respelt).join() === given ? undefined : respelt;
}

/** jsonb keeps every number but -0. */
export async function exactJsonb(database: Database, json: string): Promise<Statement> {
  const value: Statement = (bind) => `${bind(json)}::jsonb`;
  if (await misspelling(database, json, value)) throw changesNumber();
  return value;
}

const SQLITE_NUMBER = /^\s*[+-]?(\d+(\.\d*)?|\.\d+)(e[+-]?\d+)?\s*$/i;

/** A SQLite column that is declared as neither text nor bytes, such as one of JSON, turns a number's text into a number. */
export async function exactSqliteText({ select }: Database, type: string, text: string): Promise<Statement> {
  const value: Statement = (bind) => bind(text);
  if (!SQLITE_NUMBER.test(text)) return value;
  const affinity = /REAL|FLOA|DOUB/i.test(type) ? "REAL" : "NUMERIC";
  const [{ respelt }] = await select((bind) => `SELECT quote(CAST(${value(bind)} AS ${affinity})) AS respelt`);
  const isKept = /^-?\d+$/.test(text)
    ? respelt === text
    : String(Number(respelt)) === text && !Number.isSafeInteger(Number(text));
  if (!isKept) throw changesNumber();
  return value;
}

function* changedDoubles(given: unknown, kept: unknown, path: string): Generator<[path: string, double: number]> {
  if (typeof given === "number" && given !== kept) yield [path, given];
  if (typeof given !== "object" || given === null) return;
  for (const [name, member] of Object.entries(given))
    yield* changedDoubles(
      member,
      Object(kept)[name],
      path + (Array.isArray(given) ? `[${name}]` : `.${JSON.stringify(name)}`),
    );
}

/** Each takes two of a statement's 65,535 placeholders. */
const MAX_CORRECTIONS = 2 ** 14;

/**
 * MySQL keeps a number as a 64-bit integer or a double. Its JSON parser gets the last digit of many doubles wrong, so
 * those are set again, each by its path.
 */
export async function exactMysqlJson(database: Database, json: string): Promise<Statement> {
  const parsed: Statement = (bind) => `CAST(${bindText(bind, json)} AS JSON)`;
  const respelt = await misspelling(database, json, parsed);
  if (!respelt) return parsed;
  const doubles = [...changedDoubles(JSON.parse(json), JSON.parse(respelt), "$")];
  if (doubles.length === 0 || doubles.length > MAX_CORRECTIONS) throw changesNumber();
  // Filled up to a power of two, since the server limits how many statements are prepared.
  const corrections = Array.from(
    { length: 2 ** Math.ceil(Math.log2(doubles.length)) },
    (_, i) => doubles[i] ?? doubles[0],
  );
  const corrected: Statement = (bind) =>
    `JSON_REPLACE(${parsed(bind)}, ${corrections.map(([path, double]) => `${bindText(bind, path)}, ${bind(double)} + 0e0`)})`;
  if (await misspelling(database, json, corrected)) throw changesNumber();
  return corrected;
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
