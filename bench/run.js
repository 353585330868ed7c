import { spawnSync } from "node:child_process";
import { readdirSync } from "node:fs";
import { cpus } from "node:os";
import { fileURLToPath } from "node:url";

const folder = new URL("suites/", import.meta.url);
const suites = readdirSync(folder).map((file) => file.replace(/\.js$/, ""));
const chosen = process.argv.length > 2 ? process.argv.slice(2) : suites;

console.log(`Node ${process.version}, ${cpus().length} cores of ${cpus()[0].model}`);
for (const suite of chosen) {
  if (!suites.includes(suite)) throw new Error(`No suite named ${suite}; there are ${suites.join(", ")}`);
  const file = fileURLToPath(new URL(`${suite}.js`, folder));
  if (spawnSync(process.execPath, ["--expose-gc", file], { stdio: "inherit" }).status !== 0) process.exitCode = 1;
}
