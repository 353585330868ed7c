import { utf8Length } from "#platform";
import type { Versioned } from "../coders/versions.js";
import { type CoderLike, castUnknown, type PayloadOf } from "../core/cast.js";
import type { BytesLike, Coder } from "../core/coder.js";
import { PackError, type PackrailError } from "../core/errors.js";
import { asPackError, asUnpackError } from "../core/failures.js";
import { checkChoice, checkInteger, checkOptionNames } from "../core/format.js";
import { type LoadNotes, watchLoad } from "../core/load-notes.js";
import { equal } from "../values/equal.js";
import { count, emptyReport, type Measure, type MigrationReport } from "./report.js";

export interface MigrationRow {
  readonly payload: BytesLike | string | null;
}

export interface MigrationSource<Row extends MigrationRow, Payload> {
  readonly rows: AsyncIterable<Row> | Iterable<Row>;
  /** Must replace the payload only if it is still `row.payload`, and tell whether it did. */
  write(row: Row, payload: Payload): boolean | PromiseLike<boolean>;
  /** The row as it is now, or undefined if it is gone. With it, a row that changed under the sweep is tried again. */
  reread?(row: Row): Row | undefined | PromiseLike<Row | undefined>;
}

export interface MigrationOptions<Row> {
  /** Does everything but write. */
  readonly dryRun?: boolean;
  /** How many writes may be under way. Default 16. */
  readonly concurrency?: number;
  /** Stops the sweep once the writes under way have ended. The report then says that it is not complete. */
  readonly signal?: AbortSignal;
  /** Called with a copy of the report about ten times a second, and at the end. */
  readonly onProgress?: (report: MigrationReport) => void;
  /** Called for each payload that is left alone: an `UnpackError` if it is unreadable, a `PackError` if unwritable. */
  readonly onProblem?: (row: Row, error: PackrailError) => void;
}

type Payload = BytesLike | string;

const ATTEMPTS = 4;
const PROGRESS_MILLISECONDS = 100;

const sizeOf = (payload: Payload | null): number =>
  typeof payload === "string" ? utf8Length(payload) : (payload?.byteLength ?? 0);

/** The new payload, proven to load as the old value. */
function rewrite(payload: Payload, { dump, load }: Coder<unknown, unknown>): Payload {
  let loaded: LoadNotes & { value: unknown };
  try {
    loaded = watchLoad(() => load(payload));
  } catch (error) {
    throw asUnpackError(error);
  }
  const { value, discarded } = loaded;
  if (discarded) throw new PackError(`Loading discards ${discarded}, which a rewrite would lose`);
  try {
    const rewritten = dump(value);
    if (equal(load(rewritten), value)) return rewritten as Payload;
  } catch (error) {
    throw asPackError(error);
  }
  throw new PackError("The current version does not bring this value back equal");
}

/**
 * Rewrites the payloads that are not at the coder's current version. It keeps no state of its own, so after a crash it
 * is simply run again. A failure of the source rejects, once the writes under way have ended.
 */
export async function migrate<Row extends MigrationRow, Target extends CoderLike & Versioned>(
  from: MigrationSource<Row, PayloadOf<Target>> | { source(): MigrationSource<Row, PayloadOf<Target>> },
  coder: Target,
  options: MigrationOptions<NoInfer<Row>> = {},
): Promise<MigrationReport> {
  checkOptionNames(options, ["dryRun", "concurrency", "signal", "onProgress", "onProblem"]);
  const { dryRun = false, concurrency = 16, signal, onProgress, onProblem } = options;
  checkInteger("concurrency", concurrency, 1);
  const source = "source" in from ? from.source() : from;
  if (!source.rows || typeof source.write !== "function")
    throw new TypeError("migrate needs a store, or rows and write");
  if (typeof coder?.versionOf !== "function") throw new TypeError("migrate needs a versioned coder");
  const methods = castUnknown(coder);
  const report = emptyReport(checkChoice("dryRun", dryRun, [true, false]));

  function measure(payload: Payload | null): Measure {
    try {
      return { version: payload === null ? undefined : coder.versionOf(payload), bytes: sizeOf(payload) };
    } catch {
      // It fails to load too, and is reported then.
      return { version: undefined, bytes: sizeOf(payload) };
    }
  }

  async function visit(row: Row | undefined, attempt = 1): Promise<void> {
    const before = measure(row ? row.payload : null);
    if (!row || row.payload === null || before.version === coder.currentVersion)
      return count(report, "skipped", before);
    let payload: Payload;
    try {
      payload = rewrite(row.payload, methods);
    } catch (error) {
      count(report, error instanceof PackError ? "unwritable" : "unreadable", before);
      return onProblem?.(row, error as PackrailError);
    }
    const written = dryRun || (await source.write(row, payload as PayloadOf<Target>));
    if (typeof written !== "boolean")
      throw new TypeError("write must tell whether it replaced the payload: true or false");
    if (written) return count(report, "rewritten", before, measure(payload));
    if (!source.reread || attempt === ATTEMPTS) return count(report, "conflicts", before);
    return visit(await source.reread(row), attempt + 1);
  }

  const running = new Set<Promise<void>>();
  const failures: unknown[] = [];
  let wake = (): void => {};
  let reportedAt = Date.now();
  let stopped = false;
  try {
    for await (const row of source.rows) {
      stopped = Boolean(signal?.aborted) || failures.length > 0;
      if (stopped) break;
      const task: Promise<void> = visit(row)
        .catch((error) => void failures.push(error))
        .finally(() => {
          running.delete(task);
          wake();
        });
      running.add(task);
      // Promise.race would pile a callback on a slow write for every row that passes it.
      if (running.size >= concurrency)
        await new Promise<void>((resolve) => {
          wake = resolve;
        });
      if (Date.now() - reportedAt < PROGRESS_MILLISECONDS) continue;
      reportedAt = Date.now();
      onProgress?.(structuredClone(report));
      // A source that never waits would otherwise keep timers, and so an abort, from running.
      await new Promise((resolve) => setTimeout(resolve));
    }
  } finally {
    await Promise.all(running);
  }
  if (failures.length > 0) throw failures[0];
  report.complete = !stopped;
  onProgress?.(structuredClone(report));
  return report;
}
