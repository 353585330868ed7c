// A format with each compressor that could pay.

import { chain } from "../../coders/chain.js";
import { valueBytes } from "../../core/bytes/arrays.js";
import { castUnknown } from "../../core/cast.js";
import type { Coder } from "../../core/coder.js";
import { isUnsupportedRuntime } from "../../core/failures.js";
import type { CompactCoder } from "../../formats/compact/index.js";
import { chained, coderOf, configured, type Expression, exported, type Options } from "../code/expression.js";
import { conditional } from "../code/merge.js";
import { dictionaryFile } from "../input/clues.js";
import type { FormatKind } from "./formats.js";

export interface Stack {
  readonly name: string;
  readonly format: FormatKind;
  /** Those that its format needs for the samples. */
  readonly options: Options;
  readonly coder: Expression;
  readonly compressor?: string;
  /** The size over which payloads are compressed. */
  readonly threshold?: number;
  /** Trained on all the samples. */
  readonly dictionary?: Uint8Array;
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

export function plainStack(format: FormatKind, name: string, coder: Expression, options: Options): Stack {
  return { name, format, options, coder, measured: [coderOf(coder)] };
}

export const payloadsOf = ({ measured }: Stack, samples: readonly unknown[]): Uint8Array[] =>
  samples.map((sample, i) => valueBytes(measured[i % measured.length].dump(sample)));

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
  const link = conditional(exported(compressor), threshold);
  return {
    ...base,
    name: `${base.name} + ${compressor}`,
    coder: chained(base.coder, link),
    compressor,
    threshold,
    measured: base.measured.map((coder) => castUnknown(chain(coder, coderOf(link)))),
  };
}

/** The dictionaries, or why there are none. */
export function train<Sample>(
  samples: readonly Sample[],
  make: (samples: Sample[]) => Uint8Array,
): Dictionaries | string {
  if (samples.length < MIN_DICTIONARY_SAMPLES)
    return `Trying a dictionary takes at least ${MIN_DICTIONARY_SAMPLES} samples, and a few hundred are better`;
  try {
    const halves = [0, 1].map((half) => make(samples.filter((_, i) => i % 2 !== half)));
    return { all: make([...samples]), halves };
  } catch (error) {
    if (error instanceof RangeError) return error.message;
    throw error;
  }
}

function trained(base: Stack, { all, halves }: Dictionaries, using: (bytes: Uint8Array) => Expression): Stack {
  const measured = halves.map((half) => coderOf(using(half)));
  return { ...base, name: `${base.name} + dictionary`, coder: using(all), dictionary: all, measured };
}

export function withDictionary(base: Stack, compressor: string, dictionaries: Dictionaries, file: string): Stack {
  return trained({ ...base, name: `${base.name} + ${compressor}`, compressor }, dictionaries, (bytes) =>
    chained(base.coder, configured(compressor, { dictionary: dictionaryFile(file, bytes) })),
  );
}

/** Compact with a dictionary of its own, if there are samples enough. */
export function trainedCompact(base: Stack, samples: readonly unknown[], file: string): Stack | undefined {
  const dictionaries = train(samples, (base.coder.value() as CompactCoder).train);
  if (typeof dictionaries === "string") return undefined;
  return trained(base, dictionaries, (bytes) =>
    configured("Compact", { ...base.options, dictionary: dictionaryFile(file, bytes) }),
  );
}
