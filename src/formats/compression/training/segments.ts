import { joinBytes } from "../../../core/bytes/arrays.js";

/** Samples are compared by their runs of this many bytes, called grams. */
export const GRAM = 6;

export function hashGram(bytes: Uint8Array, at: number, bits: number): number {
  let hash = 0;
  for (let i = 0; i < GRAM; i++) hash = Math.imul(hash + bytes[at + i] + 1, 0x9e3779b1);
  return hash >>> (32 - bits);
}

const HASH_BITS = 22;
/** Stands for a gram that runs into the next sample. Its worth is always zero. */
const NO_GRAM = 0;
/** How many segments each stretch of the corpus gives, when all of them are full. */
const PASSES = 4;
/** Samples with little in common give tiny segments, each at the price of a search. This bounds the positions searched. */
const searchBudget = (corpusBytes: number) => 4 * PASSES * Math.max(corpusBytes, 2 ** 21);

interface Segment {
  readonly start: number;
  readonly end: number;
  readonly score: number;
}

/**
 * Samples laid end to end, from which segments are picked greedily: each is worth the grams in it that no earlier
 * segment holds, and a gram is worth the number of other samples that have it.
 */
export class Corpus {
  readonly #bytes: Uint8Array;
  /** For each position, a number that its gram shares with equal grams. Numbers are dense, to keep the tables small. */
  readonly #grams: Int32Array;
  readonly #worth: Int32Array;

  constructor(samples: readonly Uint8Array[]) {
    this.#bytes = joinBytes(samples);
    this.#grams = new Int32Array(this.#bytes.length);
    const worth = new Int32Array(this.#bytes.length + 1);
    const lastSample = new Int32Array(worth.length);
    const firstSeen = new Int32Array(worth.length);
    const byHash = new Int32Array(2 ** HASH_BITS);
    let count = NO_GRAM + 1;
    let start = 0;
    samples.forEach(({ length }, sample) => {
      for (let at = start; at + GRAM <= start + length; at++) {
        const hash = hashGram(this.#bytes, at, HASH_BITS);
        let gram = byHash[hash];
        if (gram === NO_GRAM || !this.#sameGram(firstSeen[gram], at)) {
          gram = byHash[hash] = count++;
          firstSeen[gram] = at;
        } else if (lastSample[gram] !== sample) worth[gram]++;
        lastSample[gram] = sample;
        this.#grams[at] = gram;
      }
      start += length;
    });
    this.#worth = worth.slice(0, count);
  }

  #sameGram(a: number, b: number): boolean {
    for (let i = 0; i < GRAM; i++) if (this.#bytes[a + i] !== this.#bytes[b + i]) return false;
    return true;
  }

  /** At most `size` bytes of segments. The best come last, where a match's distance takes the fewest bits. */
  pick(size: number, segmentLength: number): Uint8Array {
    const worth = this.#worth.slice();
    const held = new Int32Array(worth.length);
    const total = this.#grams.length;
    // Searching one stretch for each segment keeps the work in proportion to the corpus.
    const stretches = Math.max(1, Math.floor(Math.min(size / PASSES, total / 10) / segmentLength));
    const stretch = Math.ceil(total / stretches);
    const picked: Segment[] = [];
    let room = size;
    const turns = searchBudget(total) / stretch;
    for (let turn = 0, barren = 0; room >= GRAM && barren < stretches && turn < turns; turn++) {
      const from = (turn % stretches) * stretch;
      const segment = this.#best(from, Math.min(from + stretch, total), Math.min(segmentLength, room), worth, held);
      barren = segment ? 0 : barren + 1;
      if (!segment) continue;
      for (let at = segment.start; at + GRAM <= segment.end; at++) worth[this.#grams[at]] = 0;
      picked.push(segment);
      room -= segment.end - segment.start;
    }
    picked.sort((a, b) => a.score - b.score);
    return joinBytes(picked.map(({ start, end }) => this.#bytes.subarray(start, end)));
  }

  /** Slides a window from `from` to `to`. `held` counts the window's grams, and is all zeros before and after. */
  #best(from: number, to: number, length: number, worth: Int32Array, held: Int32Array): Segment | undefined {
    const grams = this.#grams;
    const width = length - GRAM + 1;
    let score = 0;
    let best = 0;
    let last = from;
    for (let at = from; at < to; at++) {
      if (held[grams[at]]++ === 0) score += worth[grams[at]];
      if (at - width >= from && --held[grams[at - width]] === 0) score -= worth[grams[at - width]];
      if (score > best) {
        best = score;
        last = at;
      }
    }
    for (let at = Math.max(from, to - width); at < to; at++) held[grams[at]] = 0;
    if (best === 0) return undefined;
    let start = Math.max(from, last - width + 1);
    while (worth[grams[start]] === 0) start++;
    return { start, end: last + GRAM, score: best };
  }
}
