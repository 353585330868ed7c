import { utf8Length } from "#platform";
import { PackError, UnpackError } from "../core/errors.js";
import type { MigrationOptions, MigrationRow, MigrationSource } from "./migrate.js";
import type { Payload, Plan } from "./plan.js";
import { count, countNotLoaded, emptyReport, type Measure, type MigrationReport } from "./report.js";

const ATTEMPTS = 4;
/** Of old and new payloads together. No further row is taken while the writes under way hold more. */
const MAX_BYTES_UNDER_WAY = 16 * 2 ** 20;
const PROGRESS_MILLISECONDS = 100;

const sizeOf = (payload: Payload | null): number =>
  typeof payload === "string" ? utf8Length(payload) : (payload?.byteLength ?? 0);

/** Takes every row of a source through a plan, with the writes under way bounded in number and in bytes. */
export async function sweep<Row extends MigrationRow>(
  source: MigrationSource<Row, Payload>,
  plan: Plan,
  { dryRun = false, concurrency = 16, signal, onProgress, onProblem }: MigrationOptions<Row>,
): Promise<MigrationReport> {
  const report = emptyReport(dryRun, plan.layers?.all);

  let bytesUnderWay = 0;

  async function write(row: Row, payload: Payload, bytes: number): Promise<boolean> {
    bytesUnderWay += bytes;
    try {
      return await source.write(row, payload);
    } finally {
      bytesUnderWay -= bytes;
    }
  }

  function measure(payload: Payload | null): Measure {
    const survey = payload === null ? undefined : plan.layers?.survey(payload);
    return { versions: [], standing: "unknown", ...survey, bytes: sizeOf(payload) };
  }

  async function visit(row: Row | undefined, attempt = 1): Promise<void> {
    const before = measure(row ? row.payload : null);
    if (!row || row.payload === null) return count(report, "skipped", before);
    if (plan.trustsVersions && before.standing === "current") return countNotLoaded(report, before);
    let payload: Payload | undefined;
    let written: boolean;
    try {
      payload = plan.rewrite(row.payload, before.standing);
      if (payload === undefined) return count(report, "skipped", before);
      written = dryRun || (await write(row, payload, before.bytes + sizeOf(payload)));
    } catch (error) {
      if (!(error instanceof PackError || (error instanceof UnpackError && payload === undefined))) throw error;
      count(report, error instanceof PackError ? "unwritable" : "unreadable", before);
      return onProblem?.(row, error);
    }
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
      while (running.size >= concurrency || bytesUnderWay >= MAX_BYTES_UNDER_WAY)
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
