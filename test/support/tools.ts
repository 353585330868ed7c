import { spawnSync } from "node:child_process";
import { join } from "node:path";
import { expect } from "vitest";
import { projectRoot } from "./folders.js";

/** The checks beyond `strict` that `tsc --init` turns on, so that a reader's project is likely to have them. */
export const NEW_PROJECT = { exactOptionalPropertyTypes: true, noUncheckedIndexedAccess: true };

export function expectCompiles(project: string) {
  const { stdout, status } = spawnSync(
    process.execPath,
    [join(projectRoot, "node_modules/typescript/bin/tsc"), "-p", project],
    { encoding: "utf8" },
  );
  expect({ stdout, status }).toEqual({ stdout: "", status: 0 });
}
