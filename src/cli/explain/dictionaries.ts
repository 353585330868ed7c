// A payload names its dictionary by an id, which each format computes in its own way.

import type { Expression } from "../code/expression.js";
import type { Clues, Obstacle } from "./finding.js";

export type IdOf = (dictionary: Uint8Array) => number;

export function findDictionary(id: number, idOf: IdOf, { dictionaries = [] }: Clues): Expression | undefined {
  return dictionaries.find(({ value }) => idOf(value() as Uint8Array) === id);
}

export function missingDictionary(id: number, idOf: IdOf, { dictionaries = [] }: Clues): Obstacle {
  const given = dictionaries.map(({ value }) => idOf(value() as Uint8Array));
  const advice = given.length > 0 ? `, and --dictionary gave ${given.join(", ")}` : "; name its file with --dictionary";
  return { message: `The payload needs the dictionary whose id is ${id}${advice}`, code: "DICTIONARY_MISSING" };
}
