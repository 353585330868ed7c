import { execFileSync } from "node:child_process";
import { fileURLToPath } from "node:url";
import { printTable } from "../harness.js";

const script = fileURLToPath(new URL("../../test/fuzz/bombs.js", import.meta.url));
const results = JSON.parse(execFileSync(process.execPath, ["--max-old-space-size=256", script]));
const slowest = results.sort((a, b) => b.milliseconds - a.milliseconds).slice(0, 5);

printTable(
  `The slowest refusals of ${results.length} bombs, under a 256 MB heap`,
  ["Input", "Code", "ms"],
  slowest.map(Object.values),
);
