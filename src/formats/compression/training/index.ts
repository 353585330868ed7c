// Makes a dictionary from samples. Only integers and exact arithmetic decide anything, so every runtime makes the same.
import { valueBytes } from "../../../core/bytes/arrays.js";
import type { Bytes, BytesLike } from "../../../core/coder.js";
import { checkInteger, checkOptionNames } from "../../../core/options.js";
import { countMatches, type MatchCounts } from "./matches.js";
import { Corpus } from "./segments.js";
import { MAX_HEADER_BYTES, zstdDictionary } from "./zstd-dictionary.js";

export interface TrainingOptions {
  /** The most bytes that the dictionary may have, from 1,024 to 1,048,576. `Zlib` uses at most 32,768. Default 16,384. */
  readonly size?: number;
}

const MIN_SAMPLES = 8;
/** A dictionary helps with the start of a payload; after that, the payload's own bytes serve better. */
const MAX_SAMPLE_BYTES = 65_536;
/** More than this many bytes of samples take longer, and hardly improve the dictionary. */
const corpusBytes = (size: number) => Math.max(2 ** 22, 16 * size);
const TRIAL_BYTES = 2 ** 19;
/** Short segments suit records that share words, and long ones suit records that share whole passages. */
const SEGMENT_LENGTHS = [32, 256, 1024, 4096];

function sampleBytes(sample: unknown, index: number): Uint8Array {
  try {
    return valueBytes(sample).subarray(0, MAX_SAMPLE_BYTES);
  } catch (cause) {
    throw new TypeError(`Sample ${index} must be bytes or text, such as a coder's dump`, { cause });
  }
}

/** Samples often come sorted by kind or age. In this fixed, scattered order, any run of them stands for them all. */
function scattered(samples: Uint8Array[]): Uint8Array[] {
  const keys = samples.map((_, index) => Math.imul(index, 0x9e3779b1));
  return [...samples.keys()].sort((a, b) => keys[a] - keys[b]).map((index) => samples[index]);
}

function firstBytes(samples: Uint8Array[], limit: number): Uint8Array[] {
  let count = 0;
  for (let total = 0; count < samples.length && total < limit; count++) total += samples[count].length;
  return samples.slice(0, count);
}

/**
 * Tries each length on three quarters of the samples, and judges it on the rest. The winner's counts also make the code
 * tables, since samples that a dictionary holds would match it far better than later records do.
 */
function bestTrial(samples: Uint8Array[], size: number): { segmentLength: number; counts: MatchCounts } {
  const heldOut = samples.length >> 2;
  const judges = firstBytes(samples.slice(0, heldOut), TRIAL_BYTES);
  const corpus = new Corpus(samples.slice(heldOut));
  const trials = SEGMENT_LENGTHS.map((segmentLength) => ({
    segmentLength,
    counts: countMatches(corpus.pick(size, segmentLength), judges),
  }));
  return trials.reduce((best, trial) => (trial.counts.estimatedBits < best.counts.estimatedBits ? trial : best));
}

/**
 * A dictionary for `Zlib` or `Zstd`, made of the pieces that recur across samples of what they will be given. The same
 * samples give the same bytes. It holds parts of the samples as they are, so it is as secret as they are.
 *
 * @example
 * ```ts
 * import { chain, Json, trainDictionary, Zlib } from "packrail";
 *
 * const samples = Array.from({ length: 100 }, (_, id) => Json.dump({ id, status: "awaiting payment" }));
 * const coder = chain(Json, Zlib.with({ dictionary: trainDictionary(samples) }));
 * coder.load(coder.dump({ id: 7, status: "paid" })); // => { id: 7, status: "paid" }
 * ```
 */
export function trainDictionary(samples: Iterable<BytesLike | string>, options: TrainingOptions = {}): Bytes {
  checkOptionNames(options, ["size"]);
  const size = checkInteger("size", options.size ?? 16_384, 1024, 2 ** 20);
  if (typeof samples === "string" || typeof samples?.[Symbol.iterator] !== "function")
    throw new TypeError("samples must be a list of payloads");
  const given = Array.from(samples, sampleBytes).filter(({ length }) => length > 0);
  if (given.length < MIN_SAMPLES)
    throw new RangeError(`Training needs at least ${MIN_SAMPLES} samples that are not empty, and got ${given.length}`);
  const chosen = firstBytes(scattered(given), corpusBytes(size));
  const room = size - MAX_HEADER_BYTES;
  const { segmentLength, counts } = bestTrial(chosen, room);
  const content = new Corpus(chosen).pick(room, segmentLength);
  if (content.length === 0) throw new RangeError("The samples have nothing in common for a dictionary to hold");
  return zstdDictionary(content, counts);
}
