import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import type { FormatFinding } from "../../testing/check/finding.js";
import type { StoredFormats } from "../../testing/check/formats.js";
import * as own from "../../testing/check/index.js";
import { parseLock } from "../../testing/check/lock.js";
import { fileAt } from "../app/git.js";
import { importBeside } from "../app/loader.js";
import { withApp } from "../app/module.js";
import { type Command, UsageError } from "../command.js";
import { paint, print, printable, printJson } from "../terminal.js";

/** Runs an action with the path of a copy of the lock as it was at a commit. */
async function withBase<Result>(lock: string, ref: string, action: (base: string) => Promise<Result>): Promise<Result> {
  const bytes = fileAt(ref, lock);
  // So that any damage is reported under this name, and not the copy's.
  parseLock(bytes, `${lock} at ${ref}`);
  const folder = mkdtempSync(join(tmpdir(), "packrail-"));
  try {
    writeFileSync(join(folder, "base.json"), bytes);
    return await action(join(folder, "base.json"));
  } finally {
    rmSync(folder, { recursive: true });
  }
}

function checkModule(file: string, options: own.CheckOptions): Promise<FormatFinding[]> {
  return withApp(file, async ({ formats }) => {
    // Only the app's own copy of the package knows its structs.
    const { checkFormats = own.checkFormats } = ((await importBeside(file, "packrail/testing")) ?? {}) as typeof own;
    return checkFormats(formats as StoredFormats, options);
  });
}

function report(findings: readonly FormatFinding[], lock: string, update: boolean): string[] {
  if (findings.length === 0) return [`No findings. ${printable(lock)} is up to date.`];
  const count = findings.length === 1 ? "1 finding" : `${findings.length} findings`;
  return [
    ...findings.flatMap(({ name, rule, message }) => [
      `${paint("bold", printable(name))}: ${paint("red", rule)}`,
      `  ${printable(message)}`,
      "",
    ]),
    update ? `${count}, so ${printable(lock)} was left as it was.` : `${count}.`,
  ];
}

export const check: Command = {
  summary: "Finds changes to your module's coders that would break stored data or a rolling deploy",
  usage: "MODULE",
  maxArguments: 1,
  flags: {
    update: { short: "u", help: "create the lock file or bring it up to date, if nothing would break" },
    base: { value: "GIT_REF", help: "the deployed release; by default, the lock as it was before this run" },
    retire: { value: "WHAT", multiple: true, help: "record that something is no longer stored, in a finding's words" },
    lock: { value: "FILE", help: "the lock file; for formats.ts, the default is formats.lock.json" },
  },
  examples: [
    "packrail check formats.ts --base origin/main",
    "packrail check formats.ts --update",
    "packrail check formats.ts --retire 'users: key 1 of Encrypted'",
  ],

  async run([file], flags) {
    if (file === undefined) throw new UsageError("Name the module that exports your formats");
    const lock = (flags.lock as string | undefined) ?? `${file.replace(/\.[cm]?[jt]sx?$/, "")}.lock.json`;
    const options = { lock, update: Boolean(flags.update), retire: (flags.retire ?? []) as string[] };
    const findings =
      typeof flags.base === "string"
        ? await withBase(lock, flags.base, (base) => checkModule(file, { ...options, base }))
        : await checkModule(file, options);
    if (flags.json) printJson(findings);
    else print(report(findings, lock, options.update || options.retire.length > 0));
    return findings.length > 0 ? 1 : 0;
  },
};
