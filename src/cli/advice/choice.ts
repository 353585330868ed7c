// Which of the measured stacks to recommend.

import { type Measured, totalTime } from "./measuring.js";
import type { Trials } from "./trials.js";

export interface Choice {
  /** The best stack that needs no dictionary, and the best of all. */
  readonly ready?: Measured;
  readonly best?: Measured;
}

const smallestOf = (stacks: readonly Measured[]): number => Math.min(...stacks.map((stack) => stack.bytes));

/** The fastest of those within 15% of the smallest. Times within a fifth count as a tie, which the earlier one wins. */
function fastestOfSmallest(stacks: readonly Measured[]): Measured | undefined {
  const small = stacks.filter((stack) => stack.bytes <= smallestOf(stacks) * 1.15);
  return small.find((stack) => totalTime(stack) <= Math.min(...small.map(totalTime)) * 1.2);
}

/** Compact with nothing but Lz4 and its own dictionary. Any other compressor takes several times as long. */
export const isQuick = ({ format, compressor = "Lz4" }: Measured): boolean =>
  format === "compact" && compressor === "Lz4";

/** A slow compressor must halve the size of the best quick stack, unless that is larger than what is stored. */
function bestOf(stacks: readonly Measured[], storedBytes: number): Measured | undefined {
  const all = stacks.filter(isQuick);
  const quick = all.find(({ bytes }) => bytes === smallestOf(all));
  const isEnough = quick && quick.bytes <= storedBytes && quick.bytes < smallestOf(stacks) * 2;
  return isEnough ? quick : fastestOfSmallest(stacks);
}

export function choose({ passed, preferred }: Trials, storedBytes: number): Choice {
  // Brotli has no checksum, so damage could load as other data.
  const eligible = passed.filter(
    ({ format, compressor }) => compressor !== "Brotli" && format === (preferred ?? format),
  );
  const untrained = eligible.filter(({ dictionary }) => !dictionary);
  return { ready: bestOf(untrained, storedBytes), best: bestOf(eligible, storedBytes) };
}

export function chooseJson({ passed }: Trials): Choice {
  const text = passed.find(({ format, compressor }) => format === "richJson" && !compressor);
  return { ready: text, best: text };
}
