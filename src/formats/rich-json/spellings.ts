// How the parts of each type look in JSON, for a person or a query to read. The table of types makes the checks.

import { formatBase64, parseStrictBase64 } from "../../core/text/base64.js";
import { type Fields, isPlainObject, setOwn } from "../../values/hash.js";
import { Code } from "../shared/types/codes.js";
import type { TypeDefinition } from "../shared/types/definition.js";
import { millisecondsOfText, textOfMilliseconds } from "./dates.js";
import { misfit } from "./notes.js";

export interface Spelling {
  /** What to write in place of the packed value. It may hold values that need notes of their own. */
  spell(packed: unknown, value: unknown, type: TypeDefinition): unknown;
  /** The packed value again. */
  parse(spelt: unknown): unknown;
}

const AS_IT_IS: Spelling = { spell: (packed) => packed, parse: (spelt) => spelt };

const NOTHING: Spelling = {
  spell: () => null,
  parse(spelt) {
    if (spelt !== null) throw misfit("null");
  },
};

const BASE64: Spelling = {
  spell: (bytes: Uint8Array) => formatBase64(bytes),
  parse(text) {
    const bytes = typeof text === "string" ? parseStrictBase64(text) : undefined;
    if (!bytes) throw misfit("Base64 text");
    // A copy, since short results share a pool on Node.
    return new Uint8Array(bytes);
  },
};

/** A database keeps the order of an array, and not of an object. */
const PAIRS: Spelling = {
  spell: (entries: unknown[]) => Array.from({ length: entries.length / 2 }, (_, i) => entries.slice(i * 2, i * 2 + 2)),
  parse(pairs) {
    if (Array.isArray(pairs) && pairs.every((pair) => Array.isArray(pair) && pair.length === 2)) return pairs.flat();
    throw misfit("an array of pairs");
  },
};

const DATE: Spelling = { spell: textOfMilliseconds, parse: millisecondsOfText };

/** SQL's arithmetic leaves a number. */
const BIG_INT: Spelling = {
  spell: (digits) => digits,
  parse: (spelt) => (typeof spelt === "bigint" || Number.isSafeInteger(spelt) ? String(spelt) : spelt),
};

const REG_EXP: Spelling = {
  spell: ([source, flags]: string[]) => `/${source}/${flags}`,
  parse(text) {
    const end = typeof text === "string" && text[0] === "/" ? text.lastIndexOf("/") : 0;
    if (end === 0) throw misfit("a pattern between slashes");
    return [(text as string).slice(1, end), (text as string).slice(end + 1)];
  },
};

/** The ISO text, or the parts of the rare duration or zoned time that its text would change. */
const TEMPORAL: Spelling = {
  spell(parts: unknown[], value, type) {
    if (parts.length === 1) return parts[0];
    const text = String(value);
    try {
      return (type.pack(type.unpack(text)) as unknown[]).every((part, i) => part === parts[i]) ? text : parts;
    } catch {
      return parts;
    }
  },
  parse: (spelt) => spelt,
};

const isUsuallyHidden = (name: PropertyKey): boolean =>
  name === "message" || name === "stack" || name === "cause" || name === "errors";

/** One object of all its properties, if their names alone tell which are hidden. Otherwise its parts. */
const ERROR: Spelling = {
  spell(parts: Fields[]) {
    const [hidden, shown] = parts;
    const isUsual =
      parts.length === 2 &&
      Object.keys(hidden).every((name) => isUsuallyHidden(name) || Object.hasOwn(shown, name)) &&
      !Object.keys(shown).some(isUsuallyHidden) &&
      typeof shown.toJSON !== "function";
    return isUsual ? { ...hidden, ...shown } : parts;
  },
  parse(spelt) {
    if (!isPlainObject(spelt)) return spelt;
    const [hidden, shown] = [{}, {}];
    for (const name of Reflect.ownKeys(spelt) as string[])
      setOwn(isUsuallyHidden(name) ? hidden : shown, name, spelt[name]);
    return [hidden, shown];
  },
};

/** Still an object. A symbol's name follows `@:`, and a name that starts with `@` gets another. */
const SYMBOL_KEYED: Spelling = {
  spell(entries: unknown[]) {
    const object: Fields = {};
    for (let i = 0; i < entries.length; i += 2) {
      const key = entries[i] as string | symbol;
      setOwn(object, typeof key === "symbol" ? `@:${key.description}` : key.replace(/^@/, "@@"), entries[i + 1]);
    }
    return object;
  },
  parse(object) {
    if (!isPlainObject(object)) throw misfit("an object");
    const keyOf = (name: string): unknown =>
      name.startsWith("@:") ? Symbol.for(name.slice(2)) : name.replace(/^@@/, "@");
    return Object.keys(object).flatMap((name) => [keyOf(name), object[name]]);
  },
};

export function spellingOf({ code, form }: TypeDefinition): Spelling {
  // biome-ignore format: one type a line
  switch (code) {
    case Code.date: return DATE;
    case Code.bigInt: return BIG_INT;
    case Code.regExp: return REG_EXP;
    case Code.temporal: return TEMPORAL;
    case Code.error: return ERROR;
    case Code.symbolKeyed: case Code.bareSymbolKeyed: return SYMBOL_KEYED;
    default: return form === "nothing" ? NOTHING : form === "bytes" ? BASE64 : form === "entries" ? PAIRS : AS_IT_IS;
  }
}
