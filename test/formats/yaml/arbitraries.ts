import { inspect } from "node:util";
import fc from "fast-check";

/** Psych reads an offset such as -00:30 as +00:30, so those are refused. */
export const psychKeepsOffsets = (value: unknown) => !/Time\([^)]*-00:\d\d\)/.test(inspect(value, { depth: null }));

const joined = (pieces: string[], maxLength: number) =>
  fc.array(fc.constantFrom(...pieces), { maxLength, size: "max" }).map((chosen) => chosen.join(""));

/** Strings made of what YAML's syntax cares about. */
export const awkwardText = joined(
  [
    ..."   \n\n\n\t\r'\"\\#:-?,[]{}&*!|>%@`=~é😀\0\x7f\x85\xa0\u2028\u2029\ufeff",
    "a",
    "word ",
    "long word",
    "---",
    "...",
    "<<",
  ],
  9,
);

const oneOf = (...choices: string[]) => fc.constantFrom(...choices);
const timeLike = fc
  .tuple(
    oneOf("2024", "1582", "0000", "-0044", "12024"),
    oneOf("-02", "-2", "-10", "-13", "-00"),
    oneOf("-29", "-9", "-10", "-31", "-32"),
    oneOf("", "T01:02:03", "t1:02:03", " 23:59:60", "  24:00:00", " 24:00:01", " 10:60:00", " 1:2:3"),
    oneOf("", "", ".", ".5", ".123456789"),
    oneOf("", "", "Z", " Z", "+9", " -03:30", " +0530", "+530", " +24:00", " -05:", " +01:75"),
  )
  .map((parts) => parts.join(""));

/** Strings that are, or nearly are, numbers, booleans, symbols and times. */
export const scalarLike = fc.oneof(
  joined([..."0011789..,__::+-eExbo", "59", "0x", "0b", "e+", "F"], 6),
  joined([..."yYnN~.+-:'\"", "es", "o", "On", "ff", "ull", "tRue", "false", "inf", "NaN"], 3),
  timeLike,
);
