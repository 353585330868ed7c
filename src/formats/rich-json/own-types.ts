// The notes that only this layout needs, for what JSON or a database would change.

import { noteLoss } from "../../core/load-notes.js";
import { isPlainObject } from "../../values/hash.js";
import { parseDecimal } from "../shared/rounding.js";
import { ESCAPED, unescapeText } from "./escaping.js";
import { misfit } from "./notes.js";

/** As text, a number that is not finite, or so wide that a database would change it or spell it as an integer. */
export const NUMBER = "Number";
export const NEGATIVE_ZERO = "-0";
/** What a hook packed as null, which is not a field that SQL has set to null. */
export const NULL = "null";
/** An object around a whole value that needs a note and is no object itself. */
export const WRAPPER = "wrapper";

function readNumber(spelt: unknown): number {
  if (typeof spelt === "number") return spelt;
  if (spelt === "NaN" || spelt === "Infinity" || spelt === "-Infinity") return Number(spelt);
  const text = typeof spelt === "bigint" || typeof spelt === "string" ? String(spelt) : "";
  if (!/^-?\d+(\.\d+)?(e[+-]?\d+)?$/.test(text) || !Number.isFinite(Number(text))) throw misfit("a number");
  return parseDecimal(text);
}

function readEscaped(spelt: unknown): string {
  if (typeof spelt === "string") return unescapeText(spelt);
  throw misfit("a string");
}

function readWrapper(spelt: unknown): unknown {
  if (!isPlainObject(spelt)) throw misfit("an object");
  if (Object.keys(spelt).some((name) => name !== "value")) noteLoss("a member beside the wrapped value");
  return Object.hasOwn(spelt, "value") ? spelt.value : null;
}

export const OWN_TYPES: ReadonlyMap<string, (spelt: unknown) => unknown> = /* @__PURE__ */ new Map([
  [NUMBER, readNumber],
  [NEGATIVE_ZERO, (spelt: unknown): unknown => (spelt === 0 ? -0 : readNumber(spelt))],
  [NULL, (spelt: unknown): unknown => spelt],
  [ESCAPED, readEscaped],
  [WRAPPER, readWrapper],
]);
