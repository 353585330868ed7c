import { execFileSync } from "node:child_process";
import { mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { printTable } from "../harness.js";

const ROUNDS = Number(process.env.ROUNDS ?? 41);
const PEER = "msgpackr";
const NAMES = [PEER, "packrail", "packrail/cache", "packrail/stores", "packrail/rails"];

// A program's own file has to start Node's loader, as it does in use. Here, the package can be found by its name.
const folder = fileURLToPath(new URL("../generated/", import.meta.url));
mkdirSync(folder, { recursive: true });

/** Writes a program that prints the milliseconds that it takes to load the package named by its argument. */
function program(file, load) {
  const path = join(folder, file);
  writeFileSync(
    path,
    `const start = performance.now(); ${load}(process.argv[2]); const end = performance.now(); console.log(String(end - start));`,
  );
  return path;
}

const median = (times) => times.toSorted((a, b) => a - b)[times.length >> 1];

for (const [title, file] of [
  ["import", program("import.mjs", "await import")],
  ["require", program("require.cjs", "require")],
]) {
  const times = NAMES.map(() => []);
  // The packages take turns, so the machine's other work falls on all alike.
  for (let round = 0; round < ROUNDS; round++) {
    for (const [i, name] of NAMES.entries()) times[i].push(Number(execFileSync(process.execPath, [file, name])));
  }
  const overPeer = (own) => median(own.map((time, round) => time / times[0][round]));
  printTable(
    `Start-up by ${title}, medians of ${ROUNDS} rounds, each in a new process`,
    ["Package", "ms", `Time over ${PEER}'s`],
    NAMES.map((name, i) => [name, median(times[i]), i ? overPeer(times[i]) : ""]),
  );
}
