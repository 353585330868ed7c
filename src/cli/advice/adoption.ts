// How a new coder takes its place beside what is stored.

import type { Expression } from "../code/expression.js";
import { encloses } from "../code/merge.js";
import { programFor } from "../code/program.js";
import { BYTE_VERSION, linkStep, type Path, versionStep } from "../code/steps.js";
import type { Finding } from "../explain/finding.js";
import type { Payload } from "../input/payloads.js";

const RUBY_LAYER = /^(Marshal|Rails|JSONish|Flat cache entry|String bypass)/;
/** The layers for which `encloses` holds. */
const ENCLOSING_LAYER = /cache entry$|envelope$|^Encrypted$|^Signed$|^Rails (signed|encrypted)/;
/** A bare payload rules out a version only by starting with its number. */
const VERSIONS_TRIED = 8;

export interface Adoption {
  readonly code: string;
  readonly version: number;
}

export const isFromRuby = ({ layers }: Finding): boolean => layers.some(({ name }) => RUBY_LAYER.test(name));

/** The size of the part that a new coder would replace. */
export function replacedBytes({ layers }: Finding): number {
  return layers[layers.findLastIndex(({ name }) => ENCLOSING_LAYER.test(name)) + 1].bytes;
}

const enclosingPart = (path: Path): Path => path.slice(0, path.findLastIndex(encloses) + 1);

function latestVersion(path: Path): number {
  const step = path[enclosingPart(path).length];
  if (step?.kind === "flag") return 1;
  return step?.kind === "version" && step.name === BYTE_VERSION ? step.version : 0;
}

/** Code that writes with the coder under a new version, inside any cache or encryption, and reads every payload. */
export function adopting(coder: Expression, payloads: readonly Payload[]): Adoption {
  const stored = payloads.map(({ label, bytes, found }) => ({ label, bytes, path: found.steps }));
  const kept = stored.map(({ path }) => enclosingPart(path)).reduce((a, b) => (b.length > a.length ? b : a));
  const first = stored.reduce((latest, { path }) => Math.max(latest, latestVersion(path)), 0) + 1;
  let reason = "";
  for (let version = first; version < first + VERSIONS_TRIED; version++) {
    const { code, failure } = programFor(stored, { writer: [...kept, versionStep(version), linkStep(coder)] });
    if (code !== undefined) return { code, version };
    reason ||= failure;
  }
  throw new Error(`Found no one coder that reads every sample. ${reason}`);
}
