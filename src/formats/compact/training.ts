import { utf8Length } from "#platform";
import type { DictionaryContent } from "./dictionary.js";
import type { Writer } from "./writer.js";

interface Candidate<Entry> {
  readonly entry: Entry;
  /** About what it takes, in a payload or in the dictionary. */
  readonly size: number;
  /** How many of the values have it. */
  count: number;
}

function tally<Entry>(candidates: Map<string, Candidate<Entry>>, key: string, entry: Entry, size: number): void {
  const known = candidates.get(key);
  if (known) known.count++;
  else candidates.set(key, { entry, size, count: 1 });
}

/**
 * The shapes and strings that at least two values have, given the writer that dumped each. An entry saves its own size
 * in each payload that has it, so the commonest are worth the most for their room. They also get the shortest numbers.
 */
export function sharedContent(writers: Iterable<Writer>, size: number): DictionaryContent {
  const shapes = new Map<string, Candidate<readonly string[]>>();
  const strings = new Map<string, Candidate<string>>();
  for (const writer of writers) {
    for (const { key, names, encoded } of writer.shapes)
      tally(shapes, key, names, 2 + names.length + (encoded?.length ?? 0));
    for (const text of writer.strings.keys()) tally(strings, text, text, 3 + utf8Length(text));
  }
  // Sorting is stable, so a tie goes to a shape, and then to what was met first.
  const ranked = [...shapes.values(), ...strings.values()]
    .filter(({ count }) => count > 1)
    .sort((a, b) => b.count - a.count);
  const content: DictionaryContent = [[], []];
  let room = size;
  for (const candidate of ranked) {
    if (candidate.size > room) continue;
    room -= candidate.size;
    if (typeof candidate.entry === "string") content[1].push(candidate.entry);
    else content[0].push(candidate.entry);
  }
  return content;
}
