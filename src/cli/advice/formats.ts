// The formats that advice tries, and whether each brings the samples back.

import { equal } from "../../values/equality/equal.js";
import { builtCodec } from "../code/codec.js";
import { coderOf, configured, type Expression, exported, type Options } from "../code/expression.js";

export type FormatKind = keyof typeof CANDIDATES;

export type Format = { readonly kind: FormatKind; readonly name: string } & (
  | { readonly coder: Expression; readonly options: Options; readonly reason?: never }
  | { readonly coder?: never; readonly options?: never; readonly reason: string }
);

interface Candidate {
  readonly name: string;
  readonly build: (given: Options) => Expression;
  readonly tries: readonly Options[];
  readonly isJavaScriptOnly?: boolean;
}

const TRIES = [{}, { exact: true }];
const CODEC_TRIES = [...TRIES, { references: true }, { exact: true, references: true }];

function ready(name: string, tries: readonly Options[] = TRIES): Candidate {
  return { name, build: (given) => configured(name, given), tries };
}

function codec(types: string): Candidate {
  return { name: `${types} codec`, build: (given) => builtCodec(exported(types), given), tries: CODEC_TRIES };
}

const CANDIDATES = {
  json: ready("Json"),
  richJson: { ...ready("RichJson", [{}]), isJavaScriptOnly: true },
  compact: { ...ready("Compact", [{}, { references: true }]), isJavaScriptOnly: true },
  messagePack: ready("MessagePack"),
  rubyCodec: codec("rubyTypes"),
  javascriptCodec: codec("javascriptTypes"),
  railsMessagePack: ready("RailsMessagePack"),
  marshal: ready("Marshal"),
  yaml: ready("Yaml"),
};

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
export function formatsFor(samples: readonly unknown[], mustSuitRuby: boolean): Format[] {
  const candidates = Object.entries(CANDIDATES) as [FormatKind, Candidate][];
  return candidates
    .filter(([, { isJavaScriptOnly }]) => !(mustSuitRuby && isJavaScriptOnly))
    .map(([kind, { name, build, tries }]): Format => {
      let reason = "";
      for (const options of tries) {
        const coder = build(options);
        const failure = failureOf(coder, samples);
        if (!failure) return { kind, name, coder, options };
        reason = failure;
      }
      return { kind, name, reason };
    });
}
