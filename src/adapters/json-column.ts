import { PackError, UnpackError } from "../core/errors.js";
import { typeName, within } from "../core/failures.js";
import { lastCoderName } from "../formats/json/as-text.js";
import { Json } from "../formats/json/index.js";

// ORMs and their drivers take a json column's content through `JSON.parse` and `JSON.stringify` themselves.

/** What an ORM takes and gives for a json column. Null stands for NULL, so only its parts can be null. */
export type JsonData = string | number | boolean | object;

/** `JSON.stringify` spells a smaller number in digits, and so do PostgreSQL and MySQL. */
const FIRST_WITH_EXPONENT = 1e21;

/** Drivers round wide integers or turn them into strings, and a number in that range may be one that was rounded. */
function checkNumbers(data: unknown): void {
  const size = typeof data === "number" ? Math.abs(data) : 0;
  if (typeof data === "bigint" || (size >= 2 ** 53 && size < FIRST_WITH_EXPONENT))
    throw changedByDrivers("so wide an integer; store it as a string, or use RichJson");
  if (Object.is(data, -0)) throw changedByDrivers("the sign of -0; store 0, or use RichJson");
  if (typeof data !== "object" || data === null) return;
  for (const [key, part] of Array.isArray(data) ? data.entries() : Object.entries(data)) {
    try {
      checkNumbers(part);
    } catch (error) {
      throw within(error, key);
    }
  }
}

function changedByDrivers(what: string): PackError {
  return new PackError(`A json column's driver cannot keep ${what}`, { code: "UNSUPPORTED_TYPE" });
}

/** Gives the data in a coder's text, if a driver will give the same back. */
export function jsonDataParser(coder: object): (text: string) => JsonData | null {
  // These two note the type of every number that a driver could take for another.
  return ["RichJson", "JsonSafe"].includes(lastCoderName(coder)) ? (text) => JSON.parse(text) : parseAndCheck;
}

function parseAndCheck(text: string): JsonData | null {
  let data: unknown;
  try {
    data = Json.load(text);
  } catch (cause) {
    throw new PackError('The storage "json" needs a coder that writes JSON', { cause });
  }
  checkNumbers(data);
  return data as JsonData | null;
}

/** The text of what a driver has parsed. */
export function fromJsonData(data: unknown): string {
  try {
    return Json.dump(data);
  } catch (cause) {
    throw new UnpackError(`The driver gave the json column as a ${typeName(data)} that is not JSON`, { cause });
  }
}

export function isJsonText(text: string): boolean {
  try {
    JSON.parse(text);
    return true;
  } catch {
    return false;
  }
}

/** For a string that could not be told from the text of other data. */
export function ambiguousString(): PackError {
  return new PackError("This string is itself JSON, and could load as the value that it spells; put it in an object", {
    code: "UNSUPPORTED_TYPE",
  });
}

export function wrongStorage(column: string): TypeError {
  return new TypeError(`${column} needs the storage "json"`);
}
