import type { UnpackError } from "../../core/errors.js";

// How much a reading explains. The best one wins.
export const NOTHING = 0;
/** Damaged, with no signature to say what it was. */
export const FRAGMENT = 1;
/** It parses, but so would much else. */
export const WEAK = 2;
/** It parses whole, and has structure. */
export const PLAUSIBLE = 3;
/** It starts with the format's signature. */
export const SIGNED = 4;

export interface Layer {
  readonly name: string;
  /** The size of this layer with all that it holds. */
  readonly bytes: number;
  readonly detail?: string;
  /** Nothing in the bytes proves it. */
  readonly guess?: boolean;
}

export interface Finding {
  /** From the outside in. */
  readonly layers: readonly Layer[];
  /** The code of the coders that read it, from the value outwards. */
  readonly links: readonly string[];
  readonly confidence: number;
  readonly value?: unknown;
  readonly entry?: { readonly expiresAt: number | null; readonly version: string | null };
  /** The array that was guessed to be the entry. */
  readonly array?: unknown[];
  /** The error, with the bytes of the layer that it is in. */
  readonly damage?: { readonly error: UnpackError; readonly bytes: Uint8Array };
}

/** Explains what a layer holds. */
export type Explain = (bytes: Uint8Array) => Finding;

/** A layer around what was found inside it. */
export function around(layer: Layer, inner: Finding, more: Partial<Finding> = {}): Finding {
  return { ...inner, layers: [layer, ...inner.layers], ...more };
}

export function damaged(layer: Layer, link: string, error: unknown, bytes: Uint8Array, confidence: number): Finding {
  return { layers: [layer], links: [link], confidence, damage: { error: error as UnpackError, bytes } };
}

/** The most confident finding, and of equals the first. */
export function best(findings: readonly (Finding | undefined)[]): Finding | undefined {
  return findings.reduce(
    (winner, next) => (next && (!winner || next.confidence > winner.confidence) ? next : winner),
    undefined,
  );
}
