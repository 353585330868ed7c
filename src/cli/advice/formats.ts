// The formats that advice tries, and whether each brings the samples back.

import { equal } from "../../values/equality/equal.js";
import { builtCodec } from "../code/codec.js";
import { coderOf, configured, type Expression, exported, type Options } from "../code/expression.js";

export const JAVASCRIPT_CODEC = "javascriptTypes codec";

export type Format = { readonly name: string } & (
  | { readonly coder: Expression; readonly reason?: never }
  | { readonly coder?: never; readonly reason: string }
);

type Candidate = readonly [name: string, build: (given: Options) => Expression, tries: readonly Options[]];

const TRIES = [{}, { exact: true }];
const CODEC_TRIES = [...TRIES, { references: true }, { exact: true, references: true }];

const ready = (name: string): Candidate => [name, (given) => configured(name, given), TRIES];
const codec = (types: string): Candidate => [
  `${types} codec`,
  (given) => builtCodec(exported(types), given),
  CODEC_TRIES,
];

const CANDIDATES = [
  ready("Json"),
  ready("MessagePack"),
  codec("rubyTypes"),
  codec("javascriptTypes"),
  ready("RailsMessagePack"),
  ready("Marshal"),
  ready("Yaml"),
];

function failureOf(coder: Expression, samples: readonly unknown[]): string | undefined {
  const { dump, load } = coderOf(coder);
  for (const [i, sample] of samples.entries()) {
    try {
      if (!equal(load(dump(sample)), sample)) return `sample ${i + 1} comes back changed`;
    } catch (error) {
      return `sample ${i + 1}: ${(error as Error).message.replace(/;.*?(?= \(at |$)/, "")}`;
    }
  }
  return undefined;
}

/** Each format with the fewest options under which every sample comes back equal, or the reason that there are none. */
export function formatsFor(samples: readonly unknown[]): Format[] {
  return CANDIDATES.map(([name, build, tries]) => {
    let reason = "";
    for (const coder of tries.map(build)) {
      const failure = failureOf(coder, samples);
      if (!failure) return { name, coder };
      reason = failure;
    }
    return { name, reason };
  });
}
