// Joins the steps that read several payloads into one coder.

import { groupBy } from "../group-by.js";
import { isPlain } from "./codec.js";
import {
  call,
  chained,
  configured,
  construct,
  dictionaryOptions,
  type Expression,
  exported,
  literal,
  options,
} from "./expression.js";
import type { StandIns } from "./stand-ins.js";
import { BYTE_VERSION, BYTES, isCompact, type Path, type Step, type StepOf, typedStep, versionStep } from "./steps.js";
import { typedCoder } from "./typed.js";

export interface Style {
  /** Reads every payload that needs more than plain MessagePack. */
  readonly codec: Expression;
  readonly standIns: StandIns;
  /** Whether payloads without a prefix go into the table of versions, or beside it in `firstOf`. */
  readonly unprefixed: boolean;
  /** Takes each compression flag for a version. */
  readonly flagsAreVersions?: boolean;
}

/** These coders also load what is not theirs, so `firstOf` tries them last, and in this order. */
const LENIENT = ["MessagePack", "Brotli", "Bytepack", "Plist", "Yaml", "YAML documents", "Utf8", BYTES.name];

/** A layer that the user chose around the value's coder, such as encryption, and that advice must leave in place. */
export const encloses = (step: Step): boolean =>
  step.kind === "key" || step.kind === "wrapper" || step.kind === "host" || (step.kind === "link" && !!step.seals);

function rankOf(paths: readonly Path[]): number {
  const [head] = paths[0];
  if (paths.some(([{ writes }]) => writes)) return -3;
  // Their payloads are also valid as plain JSON or Marshal, or behind a flag.
  if (encloses(head) || head.name === "Jsonish") return -2;
  return LENIENT.indexOf(head.name);
}

const either = (coders: readonly Expression[]): Expression =>
  coders.length === 1 ? coders[0] : call("firstOf", ...coders);

export const conditional = (compressor: Expression, threshold: number): Expression =>
  construct("ConditionalCompressor", compressor, literal(threshold));

export function compressorFor(steps: readonly StepOf<"compressor">[]): Expression {
  const byName = groupBy(steps, ({ name }) => name);
  return either(Array.from(byName, ([name, uses]) => configured(name, dictionaryOptions(uses))));
}

/** The compressors that these paths use. Where none is compressed, the usual one for their format. */
function compressorsBehindFlag(paths: readonly Path[]): StepOf<"compressor">[] {
  const byUsual = groupBy(paths, (path) => (path.some(isCompact) ? "Lz4" : "Zlib"));
  return [...byUsual].flatMap(([usual, alike]): StepOf<"compressor">[] => {
    const used = alike.flatMap(([flag, next]) =>
      (flag as StepOf<"flag">).isSet ? [next as StepOf<"compressor">] : [],
    );
    return used.length > 0 ? used : [{ kind: "compressor", name: usual }];
  });
}

/** No payload tells the threshold. A dictionary is for small payloads, so with one everything is compressed. */
function flagFor(paths: readonly Path[]): Expression {
  const used = compressorsBehindFlag(paths);
  return conditional(compressorFor(used), used.some(({ dictionary }) => dictionary) ? 0 : 1024);
}

function keysFor(steps: readonly StepOf<"key">[]): Expression {
  const keys = Object.fromEntries(steps.map(({ number, key }) => [number, key]));
  const current = Math.max(...Object.keys(keys).map(Number));
  return construct(steps[0].name, literal(current), ...options(keys), ...options({ context: steps[0].context }));
}

/** The coder for paths that all start with the same kind and name of step. */
function mergeAlike(paths: readonly Path[], style: Style): Expression {
  const heads = paths.map(([head]) => head);
  const [head] = heads;
  const rests = paths.map(([first, ...rest]) => (first.kind === "flag" && first.isSet ? rest.slice(1) : rest));
  const inner = merge(rests, style);
  const around = (link: Expression): Expression => (inner && inner !== BYTES.link ? chained(inner, link) : link);
  switch (head.kind) {
    case "link":
      return around(head.link);
    case "codec":
      return around(
        (heads as StepOf<"codec">[]).every(({ needs }) => isPlain(needs)) ? exported("MessagePack") : style.codec,
      );
    case "typed":
      return around(typedCoder(heads as StepOf<"typed">[], style.standIns));
    case "compressor":
      return around(compressorFor(heads as StepOf<"compressor">[]));
    case "flag":
      return around(flagFor(paths));
    case "key":
      return around(keysFor(heads as StepOf<"key">[]));
    case "version":
    case "bypass":
      return versioned(paths, [], style);
    case "wrapper":
      return head.wrap(inner);
    case "host":
      throw new TypeError("A cache entry is inside another layer");
  }
}

function versioned(prefixed: readonly Path[], bare: readonly Path[], style: Style): Expression {
  const byVersion = groupBy(prefixed, ([head]) => (head.kind === "version" ? head.version : undefined));
  const bypass = byVersion.get(undefined)?.[0][0] as StepOf<"bypass"> | undefined;
  const table: Record<number, Expression | undefined> = {};
  for (const [version, paths] of byVersion) {
    const rests = paths.map((path) => path.slice(1));
    if (version !== undefined) table[version] = merge(rests, style);
  }
  // A string that bypasses the table tells nothing about it.
  if (Object.keys(table).length === 0) table[bare.length > 0 ? 1 : 0] = exported("Json");
  const latest = Math.max(...Object.keys(table).map(Number));
  let unprefixed: number | undefined;
  if (bare.length > 0) {
    for (unprefixed = 0; unprefixed in table; ) unprefixed++;
    table[unprefixed] = merge(bare, style);
  }
  return construct(
    prefixed[0][0].name + (bypass ? "WithStringBypass" : ""),
    literal(bare.some(([{ writes }]) => writes) ? (unprefixed as number) : latest),
    ...options(table),
    ...(bypass?.isFlagged ? [conditional(exported("Zlib"), 1024)] : []),
    ...options({ unprefixed }),
  );
}

/** A first byte of 0 or 1 is a version if another payload has that byte where it cannot be a flag. */
function settleFlags(paths: readonly Path[], style: Style): readonly Path[] {
  const isVersioned = ([head]: Path): boolean =>
    head.kind === "bypass" || (head.kind === "version" && head.name === BYTE_VERSION && head.version <= 1);
  if (!style.flagsAreVersions && !paths.some(isVersioned)) return paths;
  return paths.map(([head, ...rest]) => [head.kind === "flag" ? versionStep(Number(head.isSet)) : head, ...rest]);
}

/** RichJson writes a value that needs no notes as plain JSON, so JSON beside it is its own. */
function settleJson(paths: readonly Path[]): readonly Path[] {
  if (!paths.some(([head]) => head.kind === "typed" && head.name === "RichJson")) return paths;
  const isJson = (step: Step): boolean => step.kind === "link" && step.link.exportName === "Json";
  return paths.map(([head, ...rest]) => [isJson(head) ? typedStep("RichJson") : head, ...rest]);
}

/** Undefined if no path has a step left. The coder writes by the path whose steps say so, if one does. */
export function merge(given: readonly Path[], style: Style): Expression | undefined {
  const paths = settleFlags(settleJson(given.filter(({ length }) => length > 0)), style);
  if (paths.length === 0) return undefined;
  const inside = { ...style, flagsAreVersions: false };
  const isPrefixed = ([{ kind }]: Path): boolean => kind === "version" || kind === "bypass";
  const groups = [...groupBy(paths, (path) => `${isPrefixed(path) || path[0].kind} ${path[0].name}`).values()];
  groups.sort((a, b) => rankOf(a) - rankOf(b));
  const prefixed = style.unprefixed ? groups.find(([path]) => isPrefixed(path)) : undefined;
  if (prefixed) return versioned(prefixed, groups.filter((group) => group !== prefixed).flat(), inside);
  return either(groups.map((group) => mergeAlike(group, inside)));
}
