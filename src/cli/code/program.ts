// This folder writes the TypeScript that the command prints, and runs it on the payloads first.

import { isDeepStrictEqual } from "node:util";
import type { PackrailError } from "../../core/errors.js";
import { equal } from "../../values/equality/equal.js";
import { groupBy } from "../group-by.js";
import { codecFor } from "./codec.js";
import { coderOf, declared, moduleText } from "./expression.js";
import { hostReader, type Reader } from "./hosts.js";
import { merge, type Style } from "./merge.js";
import { standInsFor } from "./stand-ins.js";
import { type HostName, needsOf, type Path, type Step } from "./steps.js";

export interface Stored {
  readonly label: string;
  readonly bytes: Uint8Array;
  readonly path: Path;
}

/** Code that has read every payload, or else why there is none. */
export type Program = { readonly code: string; readonly failure?: never } | { code?: never; readonly failure: string };

export interface ProgramOptions {
  /** The steps to write with, which no payload need have. */
  readonly writer?: Path;
  readonly flagsAreVersions?: boolean;
}

const hostOf = ([head]: Path): HostName | undefined => (head.kind === "host" ? head.name : undefined);

/** A reader for each host, and under `undefined` the coder of the payloads that have none. */
function readersFor(paths: readonly Path[], style: Style): Map<HostName | undefined, Reader> {
  const groups = groupBy(paths, hostOf);
  const readers = new Map<HostName | undefined, Reader>();
  const bare = merge(groups.get(undefined) ?? [], style);
  const legacy = bare && declared(groups.size > 1 ? "legacy" : "coder", bare);
  if (legacy) readers.set(undefined, { declaration: legacy, read: (payload) => coderOf(legacy).load(payload) });
  const hosts = [...groups.keys()].filter((host) => host !== undefined);
  for (const [i, host] of hosts.entries()) {
    const name = hosts.length > 1 ? `coder${i + 1}` : "coder";
    readers.set(host, hostReader(host, groups.get(host) ?? [], style, name, legacy));
  }
  return readers;
}

function styleFor(paths: readonly Path[]): Style {
  const standIns = standInsFor(needsOf(paths));
  const needs = paths.flat().flatMap((step) => (step.kind === "codec" ? [step.needs] : []));
  return { codec: codecFor(needs, standIns), standIns, unprefixed: true };
}

const textOf = (readers: Map<unknown, Reader>): string =>
  moduleText(Array.from(readers.values(), ({ declaration }) => declaration));

/** Throws unless the readers load each payload as a coder for that payload alone would. */
function check(readers: Map<HostName | undefined, Reader>, payloads: readonly Stored[], style: Style): void {
  const alone = new Map<string, Reader>();
  for (const { label, bytes, path } of payloads) {
    const own = readersFor([path], style);
    const text = textOf(own);
    // Building a coder can take long, if it derives a key.
    if (!alone.has(text)) alone.set(text, own.get(hostOf(path)) as Reader);
    try {
      const [value, expected] = [readers.get(hostOf(path)), alone.get(text)].map((reader) => reader?.read(bytes));
      if (!equal(value, expected) && !isDeepStrictEqual(value, expected))
        throw new Error("The coder of another payload would misread it");
    } catch (error) {
      // Refusing an authentic message whose time has passed is that coder's job.
      if ((error as PackrailError).code !== "EXPIRED")
        throw new Error(`${label && `${label}: `}${(error as Error).message}`);
    }
  }
}

/** The code of one coder for all of these payloads. It has been run on each of them. */
export function programFor(payloads: readonly Stored[], { writer, flagsAreVersions }: ProgramOptions = {}): Program {
  const writing = writer ? [writer.map((step): Step => ({ ...step, writes: true }))] : [];
  const paths = [...writing, ...payloads.map(({ path }) => path)];
  const style = { ...styleFor(paths), flagsAreVersions };
  let failure = "";
  // A payload without a prefix may start with the number of a version.
  for (const unprefixed of [true, false]) {
    try {
      const readers = readersFor(paths, { ...style, unprefixed });
      check(readers, payloads, style);
      return { code: textOf(readers) };
    } catch (error) {
      failure = (error as Error).message;
    }
  }
  return { failure };
}

/** The code that would read a damaged payload if it were whole. */
export function uncheckedCode(path: Path): string | undefined {
  const isHostInside = path.some(({ kind }, i) => kind === "host" && i > 0);
  return isHostInside ? undefined : textOf(readersFor([path], styleFor([path])));
}
