// A format with each compressor that could pay.

import { valueBytes } from "../../core/bytes/arrays.js";
import type { Coder } from "../../core/coder.js";
import { isUnsupportedRuntime } from "../../core/failures.js";
import { trainDictionary } from "../../formats/compression/index.js";
import { chained, coderOf, configured, type Expression, exported } from "../code/expression.js";
import { conditional } from "../code/merge.js";
import { dictionaryFile } from "../input/clues.js";

export interface Stack {
  readonly name: string;
  /** The name of its format. */
  readonly format: string;
  readonly coder: Expression;
  readonly compressor?: string;
  /** The size over which payloads are compressed. */
  readonly threshold?: number;
  readonly hasDictionary?: boolean;
  /** The coders that it is measured with. They take the samples in turn. */
  readonly measured: readonly Coder<unknown, unknown>[];
}

export interface Dictionaries {
  readonly all: Uint8Array;
  /** Each has seen only the samples that the other is measured on. */
  readonly halves: readonly Uint8Array[];
}

const THRESHOLDS = [4096, 2048, 1024, 512, 256, 128, 64];
/** Each half needs the eight that training takes. */
const MIN_DICTIONARY_SAMPLES = 16;

export function plainStack(name: string, coder: Expression): Stack {
  return { name, format: name, coder, measured: [coderOf(coder)] };
}

export const payloadsOf = ({ coder }: Stack, samples: readonly unknown[]): Uint8Array[] =>
  samples.map((sample) => valueBytes(coderOf(coder).dump(sample)));

/** Why this Node cannot run a compressor, if it cannot. */
export function lackOf(compressor: string, withDictionary: boolean): string | undefined {
  try {
    coderOf(configured(compressor, { dictionary: withDictionary ? "any text" : undefined })).dump("");
    return undefined;
  } catch (error) {
    if (isUnsupportedRuntime(error)) return error.message.replace(/;.*/, "");
    throw error;
  }
}

/** The highest threshold that keeps 95% of what compression can save. Undefined if that is under a tenth. */
function chooseThreshold(payloads: readonly Uint8Array[], { dump }: Coder<unknown, unknown>): number | undefined {
  const savings = payloads.map((payload) => Math.max(0, payload.length - (dump(payload) as Uint8Array).length));
  const saved = (threshold: number): number =>
    payloads.reduce((sum, { length }, i) => sum + (length > threshold ? savings[i] : 0), 0);
  const most = saved(THRESHOLDS[THRESHOLDS.length - 1]);
  if (most * 10 < payloads.reduce((sum, { length }) => sum + length, 0)) return undefined;
  return THRESHOLDS.find((threshold) => saved(threshold) >= most * 0.95);
}

/** Undefined where compressing does not pay. */
export function compressing(base: Stack, compressor: string, payloads: readonly Uint8Array[]): Stack | undefined {
  const threshold = chooseThreshold(payloads, coderOf(exported(compressor)));
  if (threshold === undefined) return undefined;
  const coder = chained(base.coder, conditional(exported(compressor), threshold));
  return { ...plainStack(`${base.name} + ${compressor}`, coder), format: base.format, compressor, threshold };
}

/** The dictionaries, or why there are none. */
export function train(payloads: readonly Uint8Array[]): Dictionaries | string {
  if (payloads.length < MIN_DICTIONARY_SAMPLES)
    return `Trying a dictionary takes at least ${MIN_DICTIONARY_SAMPLES} samples, and a few hundred are better`;
  try {
    const halves = [0, 1].map((half) => trainDictionary(payloads.filter((_, i) => i % 2 !== half)));
    return { all: trainDictionary(payloads), halves };
  } catch (error) {
    if (error instanceof RangeError) return error.message;
    throw error;
  }
}

export function withDictionary(base: Stack, compressor: string, { all, halves }: Dictionaries, file: string): Stack {
  const using = (bytes: Uint8Array): Expression =>
    chained(base.coder, configured(compressor, { dictionary: dictionaryFile(file, bytes) }));
  return {
    name: `${base.name} + ${compressor} + dictionary`,
    format: base.format,
    coder: using(all),
    compressor,
    hasDictionary: true,
    measured: halves.map((half) => coderOf(using(half))),
  };
}
