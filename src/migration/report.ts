import type { Layers, Survey } from "./layers.js";

export interface VersionCount {
  /** Payloads found at this version. */
  before: number;
  /** Payloads left at this version. In a dry run, those that would be. */
  after: number;
  bytesBefore: number;
  bytesAfter: number;
}

/** The versions that one versioned coder, or the keys that one cipher, found in the payloads. */
export interface LayerCounts {
  /** Such as `SingleBytePrefixVersion`, `evolving` or `Encrypted`. */
  readonly name: string;
  readonly currentVersion: number;
  readonly versions: Record<number, VersionCount>;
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
  /** Those of `skipped` that were not loaded, since their versions are current. They may still be unreadable. */
  notLoaded: number;
  /** If any were not loaded, a sentence that says so, and how to load them. */
  advice?: string;
  bytesBefore: number;
  bytesAfter: number;
  /** The first layer's. An old version can be removed once a complete sweep that is no dry run finds none of it, and no conflicts. */
  readonly versions: Record<number, VersionCount>;
  /** One for each versioned coder and cipher at any depth, in the order in which the coder lists them. */
  readonly layers: readonly LayerCounts[];
}

/** What a payload's layers say of it, and its size. */
export interface Measure extends Survey {
  readonly bytes: number;
}

export type Outcome = "skipped" | "rewritten" | "conflicts" | "unreadable" | "unwritable";

export function emptyReport(dryRun: boolean, found: Layers["all"] = []): MigrationReport {
  const layers = found.map(({ name, currentVersion }) => ({ name, currentVersion, versions: {} }));
  return {
    dryRun,
    complete: false,
    scanned: 0,
    skipped: 0,
    rewritten: 0,
    conflicts: 0,
    unreadable: 0,
    unwritable: 0,
    notLoaded: 0,
    bytesBefore: 0,
    bytesAfter: 0,
    versions: layers[0]?.versions ?? {},
    layers,
  };
}

export function count(report: MigrationReport, outcome: Outcome, before: Measure, after = before): void {
  report.scanned++;
  report[outcome]++;
  for (const [{ versions: found, bytes }, side, size] of [
    [before, "before", "bytesBefore"],
    [after, "after", "bytesAfter"],
  ] as const) {
    report[size] += bytes;
    for (const [layer, version] of found) {
      const { versions } = report.layers[layer];
      versions[version] ??= { before: 0, after: 0, bytesBefore: 0, bytesAfter: 0 };
      versions[version][side]++;
      versions[version][size] += bytes;
    }
  }
}

export function countNotLoaded(report: MigrationReport, measure: Measure): void {
  count(report, "skipped", measure);
  report.notLoaded++;
  report.advice =
    "Payloads at the current version were not loaded. To find out whether they still load, sweep with { refresh: true, dryRun: true }.";
}
