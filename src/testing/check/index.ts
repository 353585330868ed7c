// This folder checks an app's formats against a lock file of what its releases have written.

import { checkOptionNames } from "../../core/options.js";
import { compare } from "./compare.js";
import { CurrentFormat } from "./current.js";
import { type FormatFinding, reasonOf } from "./finding.js";
import { coderOrCache, isFormat, type StoredFormats } from "./formats.js";
import { type Lock, lockText, parseLock } from "./lock.js";
import { retirement } from "./retiring.js";

export interface CheckOptions {
  /** The path of the lock file. */
  readonly lock: string;
  /** The path of the deployed release's lock file. By default, the base is the lock as it was before this run. */
  readonly base?: string;
  /** Creates the lock or brings it up to date, unless there is a finding that this cannot mend. */
  readonly update?: boolean;
  /** What is no longer stored anywhere, in the words of a finding, such as `users: key 1 of Encrypted`. It implies `update`. */
  readonly retire?: readonly string[];
}

/** Asked for only when it is needed, so that the rest of `packrail/testing` runs where there are no files. */
const files = (): typeof import("node:fs") => process.getBuiltinModule("node:fs");

function readLock(path: string, ifMissing: string): Lock {
  if (!files().statSync(path, { throwIfNoEntry: false })?.isFile())
    throw new Error(`There is no lock file at ${path}. ${ifMissing}`);
  return parseLock(files().readFileSync(path), path);
}

function writeLock(path: string, lock: Lock): void {
  // A run that is cut short must not leave half a lock.
  const draft = `${path}.${process.pid}.tmp`;
  try {
    files().writeFileSync(draft, lockText(lock));
    files().renameSync(draft, path);
  } catch (cause) {
    files().rmSync(draft, { force: true });
    throw new Error(`Cannot write the lock file ${path}: ${reasonOf(cause)}`, { cause });
  }
}

async function currentFormats(formats: StoredFormats, lock: Lock): Promise<Map<string, CurrentFormat>> {
  const current = new Map<string, CurrentFormat>();
  for (const [name, format] of Object.entries(formats)) {
    if (!isFormat(format)) throw new TypeError(`The format ${name} needs either a coder or a cache`);
    const { samples } = format;
    if (!Array.isArray(samples) || samples.length === 0)
      throw new TypeError(`The format ${name} needs samples: a list of at least one made-up value`);
    current.set(name, new CurrentFormat(name, await coderOrCache(name, format), samples, lock.formats.get(name)));
  }
  return current;
}

/**
 * Finds the changes to an app's coders that would break stored data, or the processes of the deployed release. It
 * rejects if a lock file is missing or damaged.
 *
 * @example
 * ```ts
 * import { mkdtempSync } from "node:fs";
 * import { tmpdir } from "node:os";
 * import { Json, MessagePack } from "packrail";
 * import { checkFormats } from "packrail/testing";
 *
 * const lock = `${mkdtempSync(`${tmpdir()}/check-`)}/formats.lock.json`;
 * const samples = [{ items: [7] }];
 * await checkFormats({ carts: { coder: Json, samples } }, { lock, update: true }); // => []
 *
 * const [finding] = await checkFormats({ carts: { coder: MessagePack, samples } }, { lock });
 * finding?.rule; // => "old-data-opens"
 * ```
 */
export async function checkFormats(formats: StoredFormats, options: CheckOptions): Promise<FormatFinding[]> {
  if (typeof options?.lock !== "string") throw new TypeError("checkFormats needs lock, the path of the lock file");
  checkOptionNames(options, ["lock", "base", "update", "retire"]);
  const { retire = [] } = options;
  if (!Array.isArray(retire)) throw new TypeError("retire must be an array");
  const update = options.update || retire.length > 0;
  const lock: Lock =
    options.update && !files().existsSync(options.lock)
      ? { formats: new Map(), retired: [] }
      : readLock(options.lock, "Restore it from version control, or run with --update to make the first one");
  const base = options.base === undefined ? lock : readLock(options.base, "It should be the deployed release's");
  const current = await currentFormats(formats, lock);
  if (current.size + lock.formats.size + lock.retired.length === 0) throw new TypeError("There is no format to check");

  const retiring = [...new Set(retire)].map((request) => retirement(request, [lock, base], current));
  const { findings, updated } = compare({ formats: current, lock, base, retiring });
  if (!update) return findings;
  // A lock that took in a breaking change would pass it on the next run.
  const breaking = findings.filter(({ rule }) => rule !== "lock-is-current");
  if (breaking.length === 0 && (findings.length > 0 || retiring.length > 0)) writeLock(options.lock, updated);
  return breaking;
}
