// This folder tests the package as users get it: packed, installed, bundled and run by other tools.
import { spawnSync } from "node:child_process";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { projectRoot } from "../support/folders.js";

export const { version } = JSON.parse(readFileSync(join(projectRoot, "package.json"), "utf8"));

// npm passes its own settings down, which would tie the commands below to this checkout.
const env = Object.fromEntries(
  Object.entries(process.env).filter(([name]) => !/^npm_(package|lifecycle|config_(local_prefix|prefix))/.test(name)),
);

/** Returns what the command printed, and throws with all of its output if it fails. */
export function run(cwd: string, command: string, ...args: string[]): string {
  const { status, stdout, stderr, error } = spawnSync(command, args, { cwd, env, encoding: "utf8", timeout: 280_000 });
  if (status !== 0) throw new Error(`${command} ${args.join(" ")} failed:\n${stdout}${stderr}`, { cause: error });
  return stdout;
}

/** Returns the path of the tarball. */
export function pack(folder: string): string {
  run(projectRoot, "npm", "pack", "--pack-destination", folder);
  return join(folder, `packrail-${version}.tgz`);
}

/** Makes the folder a CommonJS project that depends on the package. */
export function install(folder: string, source: string): void {
  writeFileSync(join(folder, "package.json"), "{}");
  run(folder, "npm", "install", "--no-audit", "--no-fund", "--prefer-offline", source);
}
