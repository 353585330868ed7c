// This folder tries coders on samples, and picks the one that `advise` recommends.

import { formatsFor, JAVASCRIPT_CODEC } from "./formats.js";
import { fastestOfSmallest, type Measured, measure } from "./measuring.js";
import { compressing, lackOf, payloadsOf, plainStack, type Stack, train, withDictionary } from "./stacks.js";

export interface Trials {
  readonly passed: readonly Measured[];
  readonly failed: readonly { readonly name: string; readonly reason: string }[];
  /** Why a compressor or a dictionary is not among the stacks. */
  readonly untried: readonly string[];
  /** The best stack that needs no dictionary, and the best of all. */
  readonly ready?: Measured;
  readonly best?: Measured;
  /** Trained on all the samples. */
  readonly dictionary?: Uint8Array;
}

/** Zstd, Brotli and dictionaries, which are tried on one format only. */
function furtherStacks(base: Stack, samples: readonly unknown[], file: string): [Stack[], string[], Uint8Array?] {
  const payloads = payloadsOf(base, samples);
  const reasons = new Set<string>();
  const runs = (compressor: string, needsDictionary: boolean): boolean => {
    const lack = lackOf(compressor, false) ?? lackOf(compressor, needsDictionary);
    if (lack) reasons.add(lack);
    return !lack;
  };
  const stacks: Stack[] = [];
  for (const compressor of ["Zstd", "Brotli"].filter((name) => runs(name, false))) {
    const stack = compressing(base, compressor, payloads);
    if (stack) stacks.push(stack);
    else reasons.add(`${compressor} alone saves under a tenth`);
  }
  const trained = train(payloads);
  if (typeof trained === "string") return [stacks, [...reasons, trained]];
  for (const compressor of ["Zlib", "Zstd"])
    if (runs(compressor, true)) stacks.push(withDictionary(base, compressor, trained, file));
  return [stacks, [...reasons], trained.all];
}

/** `file` is where the dictionary would be kept. */
export function runTrials(samples: readonly unknown[], isFromRuby: boolean, file: string): Trials {
  const formats = formatsFor(samples);
  const failed = formats.flatMap(({ name, reason }) => (reason === undefined ? [] : [{ name, reason }]));
  const plain = formats.flatMap(({ name, coder }) => (coder ? [plainStack(name, coder)] : []));
  if (plain.length === 0) return { passed: [], failed, untried: [] };
  // The samples show only what the stored format could hold. The next value may have a date in it.
  const preferred = isFromRuby ? undefined : plain.find(({ name }) => name === JAVASCRIPT_CODEC);
  const sizeOf = (stack: Stack): number => payloadsOf(stack, samples).reduce((sum, { length }) => sum + length, 0);
  const sizes = preferred ? [] : plain.map(sizeOf);
  const base = preferred ?? plain[sizes.indexOf(Math.min(...sizes))];
  const [further, untried, dictionary] = furtherStacks(base, samples, file);
  const stacks = plain.flatMap((stack) => [
    stack,
    compressing(stack, "Zlib", payloadsOf(stack, samples)) ?? [],
    stack === base ? further : [],
  ]);
  const passed = measure(stacks.flat(), samples);
  // Brotli has no checksum, so damage could load as other data.
  const eligible = passed.filter(
    ({ format, compressor }) => compressor !== "Brotli" && (!preferred || format === base.format),
  );
  const ready = fastestOfSmallest(eligible.filter(({ hasDictionary }) => !hasDictionary));
  return { passed, failed, untried, ready, best: fastestOfSmallest(eligible), dictionary };
}
