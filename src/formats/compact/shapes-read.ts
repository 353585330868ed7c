// The shapes that loads have met, by their bytes, so that a later load need not decode the names again.

import { decodeNames, Shape } from "./shape.js";

interface Known {
  /** The shape's bytes, as `wordsOf` reads them. */
  readonly words: readonly number[];
  readonly shape: Shape;
}

/** In rough bytes of memory. Two generations are kept, and a shape that is not met for a whole one is forgotten. */
const GENERATION_SIZE = 2 ** 22;
const SHAPE_OVERHEAD = 1024;
/** With its part of a generated constructor. */
const FIELD_OVERHEAD = 400;
/** Bytes that are chosen to have the same hash push each other out, and make no search longer. */
const BUCKET_SIZE = 4;

let recent: Map<number, Known[]> | undefined;
let older: typeof recent;
let recentSize = 0;

/** The last word overlaps the one before it. In a shape of under four bytes it takes in earlier bytes, and drops them. */
function lastWord(view: DataView, start: number, end: number): number {
  const word = view.getInt32(end - 4, true);
  return end - start >= 4 ? word : end === start ? 0 : word >> (32 - 8 * (end - start));
}

function wordsOf(view: DataView, start: number, end: number): number[] {
  const words = [lastWord(view, start, end)];
  for (let at = start; at < end - 4; at += 4) words.push(view.getInt32(at, true));
  return words;
}

/** Of about eight words, spread over the bytes. */
function hashOf(view: DataView, start: number, end: number): number {
  const step = 4 + ((end - start) >> 3);
  let hash = lastWord(view, start, end) ^ (end - start);
  for (let at = start; at < end - 4; at += step) hash = Math.imul(hash, 0x9e3779b1) ^ view.getInt32(at, true);
  return Math.imul(hash, 0x9e3779b1) >> 2;
}

function search(bucket: Known[] | undefined, view: DataView, start: number, end: number): Known | undefined {
  if (bucket === undefined) return undefined;
  for (let i = 0; i < bucket.length; i++) {
    const { words, shape } = bucket[i];
    if (shape.size !== end - start) continue;
    let difference = words[0] ^ lastWord(view, start, end);
    for (let word = 1, at = start; word < words.length; word++, at += 4)
      difference |= words[word] ^ view.getInt32(at, true);
    if (difference === 0) return bucket[i];
  }
  return undefined;
}

function remember(hash: number, known: Known): void {
  if (!recent || recentSize > GENERATION_SIZE) {
    older = recent;
    recent = new Map();
    recentSize = 0;
  }
  const { size, names } = known.shape;
  recentSize += SHAPE_OVERHEAD + FIELD_OVERHEAD * names.length + 4 * size;
  recent.set(hash, [known, ...(recent.get(hash)?.slice(0, BUCKET_SIZE - 1) ?? [])]);
}

/** The shape whose names lie between `start` and `end`. At least four bytes come before them. */
export function shapeAt(bytes: Uint8Array, view: DataView, start: number, end: number): Shape {
  const hash = hashOf(view, start, end);
  const found = search(recent?.get(hash), view, start, end);
  if (found) return found.shape;
  const known = search(older?.get(hash), view, start, end) ?? {
    shape: new Shape(decodeNames(bytes, start, end), end - start),
    words: wordsOf(view, start, end),
  };
  remember(hash, known);
  return known.shape;
}
