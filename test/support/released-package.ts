import { execFileSync } from "node:child_process";
import { existsSync, mkdirSync, mkdtempSync, renameSync, rmSync } from "node:fs";
import { join } from "node:path";
import { projectRoot } from "./folders.js";

const COMMITS = { "0.2.0": "14a3b43" };

/**
 * Builds a release from the repository's history, once, and gives its package folder. Its entry points are in
 * `dist/node/entries`, and it finds its dependencies in today's `node_modules`.
 */
export function releasedPackage(version: keyof typeof COMMITS): string {
  const parent = join(projectRoot, "generated");
  const folder = join(parent, `packrail-${version}`);
  if (existsSync(folder)) return folder;
  mkdirSync(parent, { recursive: true });
  const draft = mkdtempSync(join(parent, "draft-"));
  const archive = `git archive ${COMMITS[version]} package.json tsconfig.json src scripts | tar -x -C "$0"`;
  execFileSync("sh", ["-c", archive, draft], { cwd: projectRoot });
  execFileSync("ln", ["-s", join(projectRoot, "node_modules"), draft]);
  execFileSync("npm", ["run", "--silent", "build"], { cwd: draft });
  try {
    renameSync(draft, folder);
  } catch (error) {
    // Another test file has built it meanwhile.
    if (!existsSync(folder)) throw error;
    rmSync(draft, { recursive: true });
  }
  return folder;
}
