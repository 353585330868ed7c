import { GRAM, hashGram } from "./segments.js";

/** How often zstd would write each of its symbols. */
export interface MatchCounts {
  readonly literals: number[];
  readonly offsets: number[];
  readonly matchLengths: number[];
  readonly literalLengths: number[];
  /** Rough, but good enough to rank dictionaries. */
  estimatedBits: number;
}

// Each length code covers 2 ** bits lengths. The codes before these cover one each (RFC 8878, 3.1.1.3.2.1.1).
const LITERAL_LENGTH_BITS = [1, 1, 1, 1, 2, 2, 3, 3, 4, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16];
const MATCH_LENGTH_BITS = [1, 1, 1, 1, 2, 2, 3, 3, 4, 4, 5, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16];
/** Enough for any distance from a first block into the largest dictionary. */
const OFFSET_CODES = 21;

const HASH_BITS = 16;
const CANDIDATES = 8;
const LITERAL_BITS = 6;
/** Beside the bits of its distance. */
const MATCH_BITS = 12;

const highBit = (value: number) => 31 - Math.clz32(value);

function lengthCode(length: number, singles: number, bits: readonly number[]): number {
  if (length < singles) return length;
  let code = 0;
  for (let end = singles + 2 ** bits[0]; end <= length; end += 2 ** bits[code]) code++;
  return singles + code;
}

/** Compresses each sample against `content` as a simple, greedy compressor would, and counts what that would write. */
export function countMatches(content: Uint8Array, samples: readonly Uint8Array[]): MatchCounts {
  const zeros = (length: number) => Array<number>(length).fill(0);
  const counts = {
    literals: zeros(256),
    offsets: zeros(OFFSET_CODES),
    matchLengths: zeros(32 + MATCH_LENGTH_BITS.length),
    literalLengths: zeros(16 + LITERAL_LENGTH_BITS.length),
    estimatedBits: 0,
  };
  const window = new Window(
    content,
    samples.reduce((most, { length }) => Math.max(most, length), 0),
  );
  for (const sample of samples) {
    window.open(sample);
    for (let at = 0, literals = 0, lastDistance = 0; at < sample.length; ) {
      const { length, distance } = window.longestMatch(at);
      if (length < GRAM) {
        counts.literals[sample[at++]]++;
        counts.estimatedBits += LITERAL_BITS;
        literals++;
        continue;
      }
      // Code 0 repeats the last distance.
      const offsetCode = distance === lastDistance ? 0 : highBit(distance + 3);
      counts.offsets[offsetCode]++;
      counts.matchLengths[lengthCode(length - 3, 32, MATCH_LENGTH_BITS)]++;
      counts.literalLengths[lengthCode(literals, 16, LITERAL_LENGTH_BITS)]++;
      counts.estimatedBits += MATCH_BITS + offsetCode;
      at += length;
      literals = 0;
      lastDistance = distance;
    }
  }
  return counts;
}

/** The content followed by one sample, with each position linked to the last one whose gram has the same hash. */
class Window {
  readonly #bytes: Uint8Array;
  readonly #start: number;
  readonly #latest = new Int32Array(2 ** HASH_BITS).fill(-1);
  readonly #previous: Int32Array;
  #end = 0;
  /** Positions before this one are linked. */
  #linked = 0;

  constructor(content: Uint8Array, longestSample: number) {
    this.#bytes = new Uint8Array(content.length + longestSample);
    this.#bytes.set(content);
    this.#start = content.length;
    this.#previous = new Int32Array(this.#bytes.length);
  }

  /** Takes the place of the sample before, whose links are undone first. */
  open(sample: Uint8Array): void {
    while (this.#linked > Math.max(0, this.#start - GRAM)) {
      const at = --this.#linked;
      this.#latest[hashGram(this.#bytes, at, HASH_BITS)] = this.#previous[at];
    }
    this.#bytes.set(sample, this.#start);
    this.#end = this.#start + sample.length;
  }

  longestMatch(offsetInSample: number): { length: number; distance: number } {
    const bytes = this.#bytes;
    const at = this.#start + offsetInSample;
    const match = { length: 0, distance: 0 };
    if (at + GRAM > this.#end) return match;
    for (; this.#linked <= at; this.#linked++) {
      const hash = hashGram(bytes, this.#linked, HASH_BITS);
      this.#previous[this.#linked] = this.#latest[hash];
      this.#latest[hash] = this.#linked;
    }
    for (
      let from = this.#previous[at], tries = 0;
      from >= 0 && tries < CANDIDATES;
      from = this.#previous[from], tries++
    ) {
      let length = 0;
      while (at + length < this.#end && bytes[from + length] === bytes[at + length]) length++;
      if (length <= match.length) continue;
      match.length = length;
      match.distance = at - from;
    }
    return match;
  }
}
