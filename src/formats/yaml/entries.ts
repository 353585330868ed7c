import type { ParsedNode } from "yaml";
import { isScalar } from "./nodes.js";

/** A value that a merge or an alias brought, and that has a place of its own elsewhere in the document. */
export class Loaded {
  readonly value: unknown;

  constructor(value: unknown) {
    this.value = value;
  }
}

type Source = ParsedNode | Loaded | null;

/** A mapping's keys, merges applied, and for each the node of its value or a value that is loaded already. */
export interface Entries<Key = unknown> {
  readonly keys: Key[];
  readonly sources: Source[];
}

/** The index of a written value that a later, different one replaces, or -1. Replacing a merged one is what merges are for. */
export function firstReplaced({ keys, sources }: Entries): number {
  if (keys.length < 2 || new Set(keys).size === keys.length) return -1;
  const last = new Map(keys.map((key, i) => [key, sources[i]]));
  return sources.findIndex((source, i) => !(source instanceof Loaded) && !isSame(source, last.get(keys[i])));
}

function isSame(left: Source, right: Source | undefined): boolean {
  if (!isScalar(left) || !isScalar(right)) return left === right;
  return left.value === right.value && left.type === right.type && left.tag === right.tag;
}
