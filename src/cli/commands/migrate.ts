import type { PackrailError } from "../../core/errors.js";
import * as own from "../../index.js";
import { isVersioned } from "../../migration/layers.js";
import type { MigrationOptions, MigrationRow } from "../../migration/migrate.js";
import type { LayerCounts, MigrationReport } from "../../migration/report.js";
import { FileStore } from "../../stores/file-store.js";
import { resolved } from "../../testing/check/formats.js";
import { importBeside } from "../app/loader.js";
import { type App, chosenFormats, NAME_FLAG, withApp } from "../app/module.js";
import { type Command, type Flags, UsageError } from "../command.js";
import { bar, byteCount, columns, counted, paint, print, printable, printJson, warn } from "../terminal.js";

const WIDTH = 24;
const CLEAR_LINE = "\r\x1b[K";

function progressLine(
  { scanned, rewritten, dryRun }: MigrationReport,
  total: number | undefined,
  tick: number,
): string {
  // Without a total, a block moves to and fro.
  const filled = total
    ? bar(Math.min(1, scanned / total), WIDTH)
    : `${" ".repeat(Math.abs((tick % (2 * WIDTH - 8)) - (WIDTH - 4)))}████`;
  return `${CLEAR_LINE}[${filled.padEnd(WIDTH)}] ${counted(scanned)} scanned, ${counted(rewritten)} ${dryRun ? "to rewrite" : "rewritten"}`;
}

function versionTable({ name, versions }: Pick<LayerCounts, "name" | "versions">): string[] {
  const rows = Object.entries(versions).map(([version, { before, after, bytesBefore, bytesAfter }]) => [
    version,
    counted(before),
    counted(after),
    byteCount(bytesBefore),
    byteCount(bytesAfter),
  ]);
  const header = [name, "Before", "After", "Size before", "Size after"].map((title) => paint("bold", title));
  return rows.length > 0 ? [...columns([header, ...rows], [1, 2, 3, 4]), ""] : [];
}

/** The report of an earlier copy of the package has no layers. */
function summary({ layers = [], ...report }: MigrationReport): string[] {
  const tables = (layers.length > 1 ? layers : [{ name: "Version", versions: report.versions }]).flatMap(versionTable);
  const notLoaded =
    `Payloads at the current version were not loaded (${counted(report.notLoaded ?? 0)} of them). ` +
    "To find out whether they still load, run with --refresh and without --write.";
  const outcomes = (["rewritten", "skipped", "conflicts", "unreadable", "unwritable"] as const).map(
    (outcome) => `${counted(report[outcome])} ${outcome === "rewritten" && report.dryRun ? "to rewrite" : outcome}`,
  );
  return [
    ...(tables.length > 0
      ? tables
      : [`${byteCount(report.bytesBefore)} before, ${byteCount(report.bytesAfter)} after.`, ""]),
    `${counted(report.scanned)} scanned: ${outcomes.join(", ")}.`,
    ...(report.notLoaded > 0 ? [notLoaded] : []),
    ...(report.dryRun ? [paint("yellow", "This was a dry run. Add --write to rewrite.")] : []),
  ];
}

function rowName(row: MigrationRow): string {
  const { key, id } = row as { key?: unknown; id?: unknown };
  return key instanceof Uint8Array ? Buffer.from(key).toString() : String(key ?? id ?? "A row");
}

type Sweep = (options: MigrationOptions<MigrationRow>) => Promise<MigrationReport>;

async function sweepOf(file: string, app: App, flags: Flags): Promise<Sweep> {
  // A cache of an earlier release opens up only to the `migrate` of its own copy of the package.
  const { migrate: sweep } = ((await importBeside(file, "packrail")) ?? own) as typeof own;
  const formats = chosenFormats(app, flags);
  if (formats.length > 1) throw new UsageError(`Give --name, with one of ${formats.map(([name]) => name).join(", ")}`);
  const [[, format]] = formats;
  const source = typeof flags.folder === "string" ? new FileStore(flags.folder) : await resolved(format.source);
  if (!source) {
    const cache = await resolved(format.cache);
    if (!cache) throw new UsageError("Give --folder, or export a source or a cache from the module");
    return (options) => sweep(cache as never, options);
  }
  const { coder } = format;
  if (!coder) throw new UsageError("Export the coder from the module, as coder or as its default");
  if (!flags.refresh && !isVersioned(coder))
    throw new Error("The coder has no versions; add --refresh to look inside each payload");
  return (options) => sweep(source as never, coder as never, options);
}

async function watchedSweep(start: Sweep, total: number | undefined, flags: Flags): Promise<MigrationReport> {
  const stop = new AbortController();
  for (const signal of ["SIGINT", "SIGTERM"]) process.once(signal, () => stop.abort());
  const live = (text: string): unknown => process.stderr.isTTY && process.stderr.write(text);
  let ticks = 0;
  try {
    return await start({
      dryRun: !flags.write,
      // An earlier copy of the package refuses this option.
      ...(flags.refresh && { refresh: true }),
      concurrency: flags.concurrency === undefined ? undefined : Number(flags.concurrency),
      signal: stop.signal,
      onProgress: (progress) => live(progressLine(progress, total, ticks++)),
      onProblem(row: MigrationRow, error: PackrailError) {
        live(CLEAR_LINE);
        warn(printable(`${rowName(row)}: ${error.message}`));
      },
    });
  } finally {
    live(CLEAR_LINE);
  }
}

export const migrate: Command = {
  summary: "Rewrites stored payloads as your module's coder or cache writes them",
  usage: "MODULE",
  maxArguments: 1,
  flags: {
    ...NAME_FLAG,
    folder: { value: "PATH", help: "sweep this folder's files, in place of the module's source" },
    write: { help: "really rewrite; without it, this is a dry run" },
    refresh: { help: "also rewrite what holds an earlier struct shape, dictionary or key" },
    concurrency: { value: "COUNT", help: "how many writes may be under way; default 16" },
  },
  examples: [
    "packrail migrate formats.ts --name users --write",
    "packrail migrate ./coder.js --folder tmp/cache",
    "packrail migrate ./redis-migration.js --refresh --write",
  ],

  async run([file], flags) {
    if (file === undefined) throw new UsageError("Name a module that exports a versioned coder or a cache");
    if (!/^[1-9]\d*$/.test(String(flags.concurrency ?? 1)))
      throw new UsageError("--concurrency must be a positive integer");
    const report = await withApp(file, async (app) => watchedSweep(await sweepOf(file, app, flags), app.total, flags));
    if (flags.json) printJson(report);
    else print(summary(report));
    if (!report.complete) throw new Error("Stopped before the end; run it again to finish");
    return report.conflicts + report.unreadable + report.unwritable > 0 ? 1 : 0;
  },
};
