// npm run fuzz -- [--seconds 600] [--seed 1] [parser ...]
import { spawn } from "node:child_process";
import { once } from "node:events";
import { availableParallelism } from "node:os";
import { createInterface } from "node:readline";
import { fileURLToPath } from "node:url";
import { parseArgs } from "node:util";
import { TARGETS } from "./targets.js";

const options = { seconds: { type: "string", default: "2" }, seed: { type: "string", default: "1" } };
const { values, positionals } = parseArgs({ options, allowPositionals: true });
const queue = positionals.length > 0 ? positionals : Object.keys(TARGETS);
const HANG_MILLISECONDS = 120_000;

/** Each parser runs in a process of its own, under a 256 MB heap, for that many seconds of processor time. */
async function fuzz(name) {
  const args = [
    "--max-old-space-size=256",
    // The targets import some of the compiler's modules, so "packrail" must be those too, and not Node's build.
    "--conditions=module",
    fileURLToPath(new URL("worker.js", import.meta.url)),
    name,
    values.seed,
    values.seconds,
  ];
  const worker = spawn(process.execPath, args, { stdio: ["ignore", "pipe", "inherit"] });
  const closed = once(worker, "close");
  const watchdog = setTimeout(() => worker.kill("SIGKILL"), HANG_MILLISECONDS);
  let counts = { inputs: 0, readable: 0 };
  const fail = (text) => {
    console.log(`${name}: ${text}`);
    process.exitCode = 1;
  };
  for await (const line of createInterface(worker.stdout)) {
    watchdog.refresh();
    const message = JSON.parse(line);
    if (message.problem) fail(`${message.problem}\n  ${message.hex}`);
    else counts = message;
  }
  clearTimeout(watchdog);
  const [status, signal] = await closed;
  if (status !== 0) fail(`hung or crashed (${signal ?? status}) after input ${counts.inputs} of seed ${values.seed}`);
  console.log(`${name}: ${counts.inputs} inputs, ${counts.readable} of them readable`);
}

await Promise.all(
  Array.from({ length: availableParallelism() }, async () => {
    while (queue.length > 0) await fuzz(queue.shift());
  }),
);
