// Whether a new coder is worth adopting, and how it takes its place beside what is stored.

import { isUtf8 } from "node:buffer";
import { isCacheDefault } from "../code/hosts.js";
import { encloses } from "../code/merge.js";
import { programFor, type Stored } from "../code/program.js";
import { BYTE_VERSION, isCompact, linkStep, type Path, type Step, typedStep, versionStep } from "../code/steps.js";
import { type Payload, storedIn } from "../input/payloads.js";
import { isQuick } from "./choice.js";
import type { Measured } from "./measuring.js";

/** A bare payload rules out a version only by starting with its number. */
const VERSIONS_TRIED = 8;

/** The bytes of a million entries like the samples, without any layer that the advice leaves in place. */
export interface Million {
  readonly stored: number;
  readonly recommended: number;
  readonly withDictionary?: number;
}

export interface Advice {
  readonly name: string;
  readonly threshold?: number;
  readonly dictionary?: Uint8Array;
  readonly code: string;
  readonly notes: readonly string[];
  readonly million: Million;
}

export const areFromRuby = (samples: readonly Payload[]): boolean =>
  samples.some(({ found }) => found.layers.some(({ isRuby }) => isRuby));

function replacedBytes({ found: { layers } }: Payload): number {
  return layers[layers.findLastIndex((layer) => layer.encloses) + 1].bytes;
}

export const storedBytes = (samples: readonly Payload[]): number =>
  samples.reduce((sum, sample) => sum + replacedBytes(sample), 0);

const inMillion = (bytes: number, samples: readonly Payload[]): number => Math.round((bytes / samples.length) * 1e6);

function perMillion(samples: readonly Payload[], winner: Measured, best: Measured): Million {
  const stored = inMillion(storedBytes(samples), samples);
  // A new payload has one more byte, for its version.
  const [recommended, smallest] = [winner, best].map(({ bytes }) => inMillion(bytes + samples.length, samples));
  const isWorthTraining = best.dictionary && best !== winner && smallest < stored;
  return { stored, recommended, withDictionary: isWorthTraining ? smallest : undefined };
}

const enclosingPart = (path: Path): Path => path.slice(0, path.findLastIndex(encloses) + 1);

const keptAround = (stored: readonly Stored[]): Path =>
  stored.map(({ path }) => enclosingPart(path)).reduce((a, b) => (b.length > a.length ? b : a));

function latestVersion(path: Path): number {
  const step = path[enclosingPart(path).length];
  if (step?.kind === "flag") return 1;
  return step?.kind === "version" && step.name === BYTE_VERSION ? step.version : 0;
}

const noCoder = (failure: string): Error => new Error(`Found no one coder that reads every sample. ${failure}`);

/** Code that writes with the stack under a new version, inside any cache or encryption, and reads every payload. */
function adopting({ coder }: Measured, stored: readonly Stored[]): { code: string; version: number } {
  const kept = keptAround(stored);
  const first = stored.reduce((latest, { path }) => Math.max(latest, latestVersion(path)), 0) + 1;
  let reason = "";
  for (let version = first; version < first + VERSIONS_TRIED; version++) {
    const { code, failure } = programFor(stored, { writer: [...kept, versionStep(version), linkStep(coder)] });
    if (code !== undefined) return { code, version };
    reason ||= failure;
  }
  throw noCoder(reason);
}

function keeping(stored: readonly Stored[], reason: string, million: Omit<Million, "recommended">): Advice {
  const { code, failure } = programFor(stored);
  if (code === undefined) throw noCoder(failure);
  const notes = [reason, "This coder has read every sample as it is stored."];
  return { name: "the stored format", code, notes, million: { ...million, recommended: million.stored } };
}

const areJson = (samples: readonly Payload[]): boolean =>
  samples.every(({ found }) => found.layers[0].kind === "json" || found.layers[0].kind === "richJson");

function cautions(samples: readonly Payload[], { format, compressor }: Measured, version: number): string[] {
  const areText = samples.every(({ bytes, found }) => isUtf8(bytes) && !found.steps.some(encloses));
  return [
    `This coder has read every sample as it is stored, and writes version ${version}.`,
    `Every process must read version ${version} before any writes it: see the guide "Changing a format".`,
    areText && "It writes bytes, not text: use a binary column, or your Redis client's calls for buffers.",
    areJson(samples) && "If the data must stay JSON, as in a jsonb column or a job queue, add --keep-json.",
    format === "compact" && "Only JavaScript reads Compact.",
    areFromRuby(samples) && "The samples come from Ruby. If it still reads this data, it needs the same change first.",
    compressor === "Zstd" && "Every process then needs Node 22.19, 24.6 or later, for Zstd.",
  ].filter((note) => note !== false);
}

const holdsText = (step: Step): boolean => step.kind === "link" && step.seals === "text";
const isTuned = (step: Step): boolean =>
  step.kind === "codec" || isCompact(step) || (step.kind === "compressor" && !!step.dictionary);

/** `best` differs from `winner` if it needs a dictionary that the user has not asked for. */
export function adviceFor(samples: readonly Payload[], winner: Measured, best: Measured): Advice {
  const stored = samples.map(storedIn);
  const million = perMillion(samples, winner, best);
  if (stored.some(({ path }) => path.some(holdsText)))
    return keeping(stored, "The encrypted column holds text, and a new version would be bytes.", {
      stored: million.stored,
    });
  const isCached = stored.some(({ path }) => isCacheDefault(path));
  const isDefaultOrLegacy = ({ path }: Stored): boolean => isCacheDefault(path) || !path.some(encloses);
  if (isCached && stored.every(isDefaultOrLegacy) && isQuick(winner) && !winner.dictionary)
    return keeping(stored, "The cache's default coder already writes Compact, with Lz4 for large values.", million);
  // Leaving JSON is worth it for the types alone.
  if (million.recommended > million.stored * 0.95 && stored.every(({ path }) => path.some(isTuned)))
    return keeping(stored, `Changing to ${winner.name} would not save a twentieth.`, million);
  const { code, version } = adopting(winner, stored);
  const { name, threshold, dictionary } = winner;
  return { name, threshold, dictionary, code, notes: cautions(samples, winner, version), million };
}

/** RichJson needs no version, since it reads JSON as it stands, and writes JSON. */
export function jsonAdviceFor(samples: readonly Payload[], { name, bytes }: Measured): Advice {
  const stored = samples.map(storedIn);
  const { code, failure } = programFor(stored, { writer: [...keptAround(stored), typedStep("RichJson")] });
  if (code === undefined) throw noCoder(failure);
  const notes = [
    "This coder has read every sample as it is stored, and writes JSON that keeps dates, sets and other types.",
    areJson(samples)
      ? "A value that JSON already keeps is written as plain JSON, so nothing needs a migration."
      : 'Every process must have this coder before any writes with it: see the guide "Changing a format".',
    'For a json or jsonb column, give the column adapter the storage "json".',
  ];
  const million = { stored: inMillion(storedBytes(samples), samples), recommended: inMillion(bytes, samples) };
  return { name, code, notes, million };
}
