// This folder tries coders on samples, and picks the one that `advise` recommends.

import { trainDictionary } from "../../formats/compression/index.js";
import { formatsFor } from "./formats.js";
import { type Measured, measure } from "./measuring.js";
import {
  compressing,
  lackOf,
  payloadsOf,
  plainStack,
  type Stack,
  train,
  trainedCompact,
  withDictionary,
} from "./stacks.js";

export interface Trials {
  readonly passed: readonly Measured[];
  readonly failed: readonly { readonly name: string; readonly reason: string }[];
  /** Why a compressor is not among the stacks. */
  readonly untried: readonly string[];
  /** Why no dictionary is among them, if none is. */
  readonly untrained?: string;
  /** The format to recommend, whatever the sizes of the others. */
  readonly preferred?: Stack["format"];
}

type Further = Pick<Trials, "untried" | "untrained"> & { readonly stacks: readonly Stack[] };

/** The compressors other than zlib, and dictionaries, which are tried on one format only. */
function furtherStacks(base: Stack, samples: readonly unknown[], file: string): Further {
  const payloads = payloadsOf(base, samples);
  const reasons = new Set<string>();
  const runs = (compressor: string, needsDictionary: boolean): boolean => {
    const lack = lackOf(compressor, false) ?? lackOf(compressor, needsDictionary);
    if (lack) reasons.add(lack);
    return !lack;
  };
  const isCompact = base.format === "compact";
  const stacks: Stack[] = [];
  for (const compressor of [...(isCompact ? ["Lz4"] : []), "Zstd", "Brotli"].filter((name) => runs(name, false))) {
    const stack = compressing(base, compressor, payloads);
    if (stack) stacks.push(stack);
    else reasons.add(`${compressor} alone saves under a tenth`);
  }
  const dictionaries = train(payloads, (some) => trainDictionary(some));
  if (typeof dictionaries === "string") return { stacks, untried: [...reasons], untrained: dictionaries };
  const own = isCompact ? trainedCompact(base, samples, file) : undefined;
  if (own) stacks.push(own, ...[compressing(own, "Lz4", payloadsOf(own, samples)) ?? []].flat());
  for (const compressor of ["Zlib", "Zstd"])
    if (runs(compressor, true)) stacks.push(withDictionary(base, compressor, dictionaries, file));
  return { stacks, untried: [...reasons] };
}

/** `file` is where the dictionary would be kept. */
export function runTrials(samples: readonly unknown[], mustSuitRuby: boolean, file: string): Trials {
  const formats = formatsFor(samples, mustSuitRuby);
  const failed = formats.flatMap(({ name, reason }) => (reason === undefined ? [] : [{ name, reason }]));
  const plain = formats.flatMap(({ kind, name, coder, options }) =>
    coder ? [plainStack(kind, name, coder, options)] : [],
  );
  if (plain.length === 0) return { passed: [], failed, untried: [] };
  // The samples show only what the stored format could hold. The next value may have a date in it.
  const preferred = plain.find(({ format }) => format === "compact");
  const sizeOf = (stack: Stack): number => payloadsOf(stack, samples).reduce((sum, { length }) => sum + length, 0);
  const sizes = preferred ? [] : plain.map(sizeOf);
  const base = preferred ?? plain[sizes.indexOf(Math.min(...sizes))];
  const { stacks: further, ...reasons } = furtherStacks(base, samples, file);
  const stacks = plain.flatMap((stack) => [
    stack,
    compressing(stack, "Zlib", payloadsOf(stack, samples)) ?? [],
    stack === base ? further : [],
  ]);
  return { passed: measure(stacks.flat(), samples), failed, ...reasons, preferred: preferred?.format };
}
