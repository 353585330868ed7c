import { type ErrorCode, UnpackError } from "../../core/errors.js";
import { isUnsupportedRuntime } from "../../core/failures.js";
import type { Fields } from "../../values/hash.js";
import type { Expression } from "../code/expression.js";
import { BYTES, type Path, type Step } from "../code/steps.js";
import { type Layer, layerOf } from "./layers.js";

// How much a reading explains. The best one wins.
export const NOTHING = 0;
/** Damaged, with no signature to say what it was. */
export const FRAGMENT = 1;
/** It parses, but so would much else. */
export const WEAK = 2;
/** It parses whole, and has structure. */
export const PLAUSIBLE = 3;
/** It starts with the bytes that only this format starts with, or a key has proved it. */
export const CERTAIN = 4;

/** What the user has told the command, beside the payload. */
export interface Clues {
  readonly dictionaries?: readonly Expression[];
  readonly secrets?: readonly Expression[];
  readonly salt?: Expression;
  /** The `context` of `Encrypted` or `Signed`. */
  readonly context?: string;
  /** Marshal's option. */
  readonly strings?: "text";
}

/** What the command lacks, and how to give it. */
export interface Obstacle {
  readonly message: string;
  readonly code: ErrorCode;
}

export interface Entry {
  readonly expiresAt: number | null;
  readonly version: string | null;
  /** For how long after its expiry it is kept as a stale value. */
  readonly staleSeconds?: number;
  readonly tags?: readonly { readonly name: string; readonly token: string }[];
}

export interface Finding {
  /** From the outside in. */
  readonly layers: readonly Layer[];
  readonly steps: Path;
  readonly confidence: number;
  readonly value?: unknown;
  readonly entry?: Entry;
  /** Says what this is, if a cache stored it for itself, and it holds none of the user's data. */
  readonly bookkeeping?: string;
  /** The payload inside a cache's lease. The steps read this. */
  readonly covered?: Uint8Array;
  /** The array that was guessed to be the entry. */
  readonly array?: unknown[];
  /** What an adapter or a message keeps beside the value. */
  readonly envelope?: Fields;
  /** The value with its envelope's fields, as the adapter gives it to its library. */
  readonly enveloped?: unknown;
  /** The value is a list of YAML's documents. */
  readonly hasDocuments?: boolean;
  /** Completes "Loading discards …". */
  readonly discarded?: string;
  /** The error, with the bytes of the layer that it is in. */
  readonly damage?: { readonly error: UnpackError; readonly bytes: Uint8Array };
  /** Why the innermost layer cannot be opened, though it may be whole. */
  readonly obstacle?: Obstacle;
  /** Why a signature around the value is not known to be right. */
  readonly unverified?: Obstacle;
}

/** Explains what a layer holds. */
export type Explain = (bytes: Uint8Array) => Finding;

export const isOpen = ({ damage, obstacle }: Finding): boolean => !damage && !obstacle;

/** It was read to the end, and that is unlikely to be chance. */
export const isConvincing = (found: Finding): boolean => isOpen(found) && found.confidence >= PLAUSIBLE;

/** A layer, and the steps that read it, around what was found inside it. */
export function around(layer: Layer, steps: Path, inner: Finding, more: Partial<Finding> = {}): Finding {
  return { ...inner, layers: [layer, ...inner.layers], steps: [...steps, ...inner.steps], ...more };
}

export function unknownBytes(bytes: Uint8Array): Finding {
  const layers = [layerOf("unknown", bytes)];
  return { layers, steps: [BYTES], confidence: NOTHING, value: Uint8Array.from(bytes) };
}

export function blocked(layer: Layer, obstacle: Obstacle, confidence = CERTAIN): Finding {
  return { layers: [layer], steps: [], confidence, obstacle };
}

/** A layer whose coder threw. That is damage, unless this Node cannot run the coder. */
export function failed(layer: Layer, step: Step, error: unknown, bytes: Uint8Array, confidence: number): Finding {
  if (isUnsupportedRuntime(error)) return blocked(layer, { message: error.message, code: error.code });
  if (!(error instanceof UnpackError)) throw error;
  return { layers: [layer], steps: [step], confidence, damage: { error, bytes } };
}

/** The most confident finding, and of equals the first. */
export function best(findings: readonly (Finding | undefined)[]): Finding | undefined {
  return findings.reduce(
    (winner, next) => (next && (!winner || next.confidence > winner.confidence) ? next : winner),
    undefined,
  );
}

/** An array that only looks like a cache entry keeps all of its items. */
export function withWholeArray(found: Finding): Finding {
  const { layers, steps, array } = found;
  if (!array) return found;
  const entry = layers.some(({ isEntry }) => isEntry) ? found.entry : undefined;
  return { ...found, layers: layers.slice(0, -1), steps: steps.slice(0, -1), value: array, entry, array: undefined };
}
