import { wellFormed } from "../../core/bytes/arrays.js";
import { eachSlice } from "../../core/text/long-text.js";
import { resolveWord } from "./plain-scalar.js";

/** What libyaml escapes, and the line breaks that only YAML 1.1 has. */
const SPECIAL = /[^\n -~\xa0-\u2027\u202a-\ud7ff\ue000-\ufefe\uff00-\ufffd]/;
const ESCAPED = /["\\]|[^ -~\xa0-\u2027\u202a-\ud7ff\ue000-\ufefe\uff00-\ufffd]/gu;
// biome-ignore format: a table
const ESCAPES: Record<string, string> = {
  "\0": "0", "\x07": "a", "\b": "b", "\t": "t", "\n": "n", "\v": "v", "\f": "f", "\r": "r", "\x1b": "e",
  '"': '"', "\\": "\\", "\x85": "N", "\u2028": "L", "\u2029": "P",
};

/** Text that YAML's own syntax would take for something else. */
const NOT_PLAIN = /^(?:[ #,[\]{}&*!|>'"%@`]|[-?](?: |$)|---|\.\.\.)|: | #|[ :]$/;
const WORD_START = /^[\p{Alphabetic}\p{M}\p{Nd}\p{Pc}]/u;

/** Whatever Psych, YAML 1.1 or YAML 1.2 reads as a number or a time, and a little more. */
const NUMBER = /^[-+]?(?:0[box][\da-fA-F_,]+|(?:\d[\d_,]*)?(?:\.[\d_]*)?(?:[eE][-+]?\d+)?|\.(?:inf|nan))$/i;
const BASE_60 = /^[-+]?\d[\d_]*:[\d:]*\d(?:\.[\d_]*)?$/;
const TIMESTAMP = /^-?\d{4}-\d\d?-\d\d?(?:(?:[Tt]| +)\d\d?:\d\d?:\d\d?(?:\.\d*)?(?: *(?:Z|[-+][\d:]+))?)?$/;

function wouldBeRetyped(text: string): boolean {
  if (text.length <= 5 && (resolveWord(text) !== text || /^[YN]$/.test(text))) return true;
  // Psych also quotes what starts as a wrong octal number, such as `090-1234`.
  return (
    text[0] === ":" || /^0[0-7]*[89]/.test(text) || NUMBER.test(text) || BASE_60.test(text) || TIMESTAMP.test(text)
  );
}

function escapeOf(char: string): string {
  if (char in ESCAPES) return `\\${ESCAPES[char]}`;
  const hex = (char.codePointAt(0) as number).toString(16).toUpperCase();
  return hex.length <= 2 ? `\\x${hex.padStart(2, "0")}` : hex.length === 4 ? `\\u${hex}` : `\\U${hex.padStart(8, "0")}`;
}

function inSlices(text: string, spell: (slice: string) => string): string {
  let spelt = "";
  eachSlice(text, (slice) => {
    spelt += spell(slice);
  });
  return spelt;
}

function doubleQuoted(text: string): string {
  return `"${inSlices(wellFormed(text), (slice) => slice.replace(ESCAPED, escapeOf))}"`;
}

export function singleQuoted(text: string): string {
  return SPECIAL.test(text) || text.includes("\n") ? doubleQuoted(text) : `'${text.replaceAll("'", "''")}'`;
}

export function canBePlain(text: string): boolean {
  return text !== "" && !NOT_PLAIN.test(text) && !SPECIAL.test(text) && !text.includes("\n");
}

/** Text on one line, where a tag says what it is. */
export function taggedText(text: string): string {
  return canBePlain(text) ? text : singleQuoted(text);
}

/** Psych's own choice of double quotes: text that starts with a sign and has none inside. */
function prefersDoubleQuotes(text: string): boolean {
  return text === "y" || text === "n" || (text !== "" && !WORD_START.test(text) && !text.includes('"', 1));
}

/** A string on one line, in the style that Psych picks. */
export function inlineString(text: string): string {
  // Without the tag, even a quoted `<<` is a merge key.
  if (text === "<<") return "!!str '<<'";
  if (prefersDoubleQuotes(text)) return doubleQuoted(text);
  return canBePlain(text) && !wouldBeRetyped(text) ? text : singleQuoted(text);
}

/** A string where it may take several lines, each of which starts with `indent`. */
export function blockString(text: string, indent: string): string {
  const firstBreak = text.indexOf("\n");
  if (firstBreak < 0) return inlineString(text);
  if (SPECIAL.test(text) || text.includes(" \n") || text.endsWith(" ")) return doubleQuoted(text);
  if (firstBreak === text.length - 1 && !prefersDoubleQuotes(text)) {
    return `'${text.replaceAll("'", "''")}\n${indent}'`;
  }
  if (firstBreak >= text.length - 2 && text.endsWith("\n")) return doubleQuoted(text);
  const indentation = text[0] === " " || text[0] === "\n" ? "2" : "";
  const chomping = text.endsWith("\n\n") ? "+" : text.endsWith("\n") ? "" : "-";
  const lines = inSlices(chomping === "-" ? text : text.slice(0, -1), (slice) =>
    slice.replace(/\n(?=[^\n])/g, `\n${indent}`),
  );
  return `|${indentation}${chomping}\n${text[0] === "\n" ? "" : indent}${lines}`;
}
