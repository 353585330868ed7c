export interface VersionCount {
  /** Payloads found at this version. */
  before: number;
  /** Payloads left at this version. In a dry run, those that would be. */
  after: number;
  bytesBefore: number;
  bytesAfter: number;
}

export interface MigrationReport {
  readonly dryRun: boolean;
  /** False while the sweep runs, and if it was aborted. */
  complete: boolean;
  /** The sum of the five counts below. */
  scanned: number;
  /** Already at the current version, or NULL or deleted. */
  skipped: number;
  /** In a dry run, those that would be. */
  rewritten: number;
  /** Left alone, because another writer kept changing them. */
  conflicts: number;
  /** Left alone, because they do not load. */
  unreadable: number;
  /** Left alone, because the current version refuses the value or does not bring it back equal. */
  unwritable: number;
  bytesBefore: number;
  bytesAfter: number;
  /** An old version can be removed once a complete sweep that is no dry run finds none of it, and no conflicts. */
  readonly versions: Record<number, VersionCount>;
}

/** A payload's version, where it has one, and its size. */
export interface Measure {
  readonly version: number | undefined;
  readonly bytes: number;
}

export type Outcome = "skipped" | "rewritten" | "conflicts" | "unreadable" | "unwritable";

export function emptyReport(dryRun: boolean): MigrationReport {
  return {
    dryRun,
    complete: false,
    scanned: 0,
    skipped: 0,
    rewritten: 0,
    conflicts: 0,
    unreadable: 0,
    unwritable: 0,
    bytesBefore: 0,
    bytesAfter: 0,
    versions: {},
  };
}

export function count(report: MigrationReport, outcome: Outcome, before: Measure, after = before): void {
  report.scanned++;
  report[outcome]++;
  for (const [{ version, bytes }, side, size] of [
    [before, "before", "bytesBefore"],
    [after, "after", "bytesAfter"],
  ] as const) {
    report[size] += bytes;
    if (version === undefined) continue;
    report.versions[version] ??= { before: 0, after: 0, bytesBefore: 0, bytesAfter: 0 };
    report.versions[version][side]++;
    report.versions[version][size] += bytes;
  }
}
