import type { PackError, UnpackError } from "../../core/errors.js";
import type { Limits } from "../../core/limits.js";
import { treeBudget, treeTooLarge } from "../shared/tree-budget.js";
import { lexemeRuns } from "./lexer.js";
import { yaml } from "./library.js";

// The bytes that `yaml` takes for each lexeme, by its first character. An indicator pays for the plain scalars beside it.
const PAIR = 1536;
const FLOW_ITEM = 1408;
const ITEM = 1152;
const PROPERTY = 512;
const LINE = 256;
/** Text between double quotes is joined a character at a time. */
const QUOTED_CHARACTER = 40;

function costOf(first: string): number {
  switch (first) {
    case ":":
    case "?":
      return PAIR;
    case ",":
      return FLOW_ITEM;
    case "-":
    case "[":
    case "{":
      return ITEM;
    case "|":
    case ">":
    case "&":
    case "*":
    case "!":
    case "'":
    case '"':
      return PROPERTY;
    case "#":
    case "\n":
    case "\r":
      return LINE;
    default:
      return 0;
  }
}

/** As if every character started a lexeme. It spares most texts a second run of the lexer. */
function upperBound(text: string, hasQuotes: boolean): number {
  let cost = hasQuotes ? text.length * QUOTED_CHARACTER : 0;
  for (const first of ":?-,[{#|>&*!'\"\n\r") {
    const each = costOf(first);
    for (let at = text.indexOf(first); at >= 0; at = text.indexOf(first, at + 1)) cost += each;
  }
  return cost;
}

function linesCost(scalar: string): number {
  let cost = 0;
  for (let at = scalar.indexOf("\n"); at >= 0; at = scalar.indexOf("\n", at + 1)) cost += LINE;
  return cost;
}

/** Refuses text whose syntax tree would outgrow the limit. Dumps ask too, so that whatever is written loads. */
export function checkTreeSize(
  pieces: readonly string[],
  limits: Limits,
  Kind: typeof PackError | typeof UnpackError,
): void {
  let left = treeBudget(limits);
  const sum = (measure: (piece: string) => number): number =>
    pieces.reduce((total, piece) => total + measure(piece), 0);
  if (sum((piece) => piece.length) * (PAIR + QUOTED_CHARACTER) <= left) return;
  const hasQuotes = pieces.some((piece) => piece.includes('"'));
  if (sum((piece) => upperBound(piece, hasQuotes)) <= left) return;
  let inScalar = false;
  for (const run of lexemeRuns(pieces)) {
    for (const lexeme of run) {
      const first = inScalar ? "" : lexeme[0];
      left -= costOf(first);
      if (inScalar || first === "'" || first === '"') left -= linesCost(lexeme);
      if (first === '"') left -= lexeme.length * QUOTED_CHARACTER;
      if (left < 0) throw treeTooLarge(Kind);
      inScalar = !inScalar && lexeme === yaml().CST.SCALAR;
    }
  }
}
