import type { FormatNumber } from "../../cache/entry-layout.js";
import { Code } from "../../formats/shared/types/codes.js";
import { type Expression, exported, written } from "./expression.js";

/** A class or an extension code that a payload uses, and that only its writer has. */
export type MissingType =
  | { readonly kind: "instance" | "error" | "packed"; readonly name: string }
  | { readonly kind: "struct"; readonly name: string; readonly fields: readonly string[] }
  | { readonly kind: "extension"; readonly code: number; readonly raw: boolean };

export function missingClass(code: number | undefined, name: string, content: unknown): MissingType {
  if (code === Code.struct) return { kind: "struct", name, fields: Object.keys(content as object) };
  return { kind: code === Code.instance ? "instance" : code === Code.error ? "error" : "packed", name };
}

/** What a coder with types must be given to read a payload. */
export interface CodecNeeds {
  /** The names of types, or `javascriptTypes` for all of those. */
  readonly types: readonly string[];
  readonly missing: readonly MissingType[];
  readonly references: boolean;
}

export type HostName = "Cache" | "keyvOptions" | "sessionSerializer" | "bentocacheSerializer";

/** What it takes to read one layer. Steps of the same kind and name can be served by one coder. */
export type Step = {
  readonly name: string;
  readonly writes?: boolean;
} /** `seals` says what it holds, if it encrypts. */ & (
  | { readonly kind: "link"; readonly link: Expression; readonly seals?: "text" | "bytes" }
  | { readonly kind: "codec"; readonly needs: CodecNeeds }
  /** A format that has JavaScript's types without being told. */
  | {
      readonly kind: "typed";
      readonly name: "Compact" | "RichJson";
      readonly needs: CodecNeeds;
      readonly dictionary?: Expression;
    }
  | { readonly kind: "compressor"; readonly dictionary?: Expression }
  /** A compressor's step follows if it is set. */
  | { readonly kind: "flag"; readonly isSet: boolean }
  | { readonly kind: "version"; readonly version: number }
  | { readonly kind: "bypass"; readonly isFlagged: boolean }
  | { readonly kind: "key"; readonly number: number; readonly key: Expression; readonly context?: string }
  /** A coder that takes the inner one as an argument. */
  | { readonly kind: "wrapper"; readonly wrap: (inner: Expression | undefined) => Expression }
  /** A cache or an adapter, which takes a coder but is none. */
  | { readonly kind: "host"; readonly name: HostName; readonly entryFormat?: FormatNumber }
);

export type StepOf<Kind extends Step["kind"]> = Extract<Step, { kind: Kind }>;

/** The steps that read one payload, from the outside in. */
export type Path = readonly Step[];

export const BYTE_VERSION = "SingleBytePrefixVersion";

export function linkStep(link: Expression | string, name?: string): StepOf<"link"> {
  const expression = typeof link === "string" ? exported(link) : link;
  return { kind: "link", name: name ?? expression.text, link: expression };
}

const NO_NEEDS: CodecNeeds = { types: [], missing: [], references: false };

export function typedStep(name: "Compact" | "RichJson", needs = NO_NEEDS, dictionary?: Expression): StepOf<"typed"> {
  return { kind: "typed", name, needs, dictionary };
}

export const isCompact = (step: Step | undefined): boolean => step?.kind === "typed" && step.name === "Compact";

export const needsOf = (paths: readonly Path[]): CodecNeeds[] =>
  paths.flat().flatMap((step) => (step.kind === "codec" || step.kind === "typed" ? [step.needs] : []));

export const versionStep = (version: number, name = BYTE_VERSION): Step => ({ kind: "version", name, version });

const same = (bytes: unknown): unknown => bytes;

/** For content in no known format. */
export const BYTES: StepOf<"link"> = linkStep(
  written("{ dump: (bytes: Uint8Array) => bytes, load: (bytes: Uint8Array) => bytes }", () => ({
    dump: same,
    load: same,
  })),
  "bytes",
);
