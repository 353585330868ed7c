import { type CoderLike, castUnknown } from "../core/cast.js";
import type { BytesLike, Coder } from "../core/coder.js";
import { UnsupportedCodec } from "../core/errors.js";
import { checkInteger } from "../core/format.js";

/** A coder that can sit behind a prefix: it dumps text or bytes, and loads bytes. */
export type InnerCoder = CoderLike<never, string | BytesLike, unknown, Uint8Array<ArrayBuffer>>;
export type Versions = Readonly<Record<number, InnerCoder>>;

/** A coder whose payloads name their version. */
export interface Versioned {
  /** The version that `dump` writes. */
  readonly currentVersion: number;
  /** A payload's version, known to this coder or not, without decoding the rest. */
  readonly versionOf: (payload: BytesLike | string) => number;
}

/** Checks a table of versions, and returns the look-up for it. */
export function versionTable(
  current: number,
  coders: Versions,
  max: number,
): (version: number) => Coder<unknown, unknown> {
  const table: Coder<unknown, unknown>[] = [];
  for (const [version, coder] of Object.entries(coders))
    table[checkInteger("version", +version, 0, max)] = castUnknown(coder);
  if (typeof current !== "number" || !table[current]) throw new RangeError(`No coder for version ${current}`);
  return (version) => {
    if (table[version]) return table[version];
    throw new UnsupportedCodec(`No coder for version ${version}`);
  };
}
