import { execFileSync } from "node:child_process";
import { fileURLToPath } from "node:url";
import { CodecFactory, rubyTypes } from "packrail";
import { Marshal } from "packrail/marshal";
import { printTable } from "../harness.js";
import { orders } from "../workloads.js";

const CODERS = { CodecFactory: CodecFactory.build(rubyTypes), Marshal };
const MEGABYTE = 2 ** 20;

function timed(action) {
  const start = performance.now();
  return [action(), performance.now() - start];
}

async function liveBytes() {
  // Buffers are freed a little after the collection that finds them dead.
  for (let i = 0; i < 3; i++) {
    globalThis.gc();
    await new Promise((resolve) => setTimeout(resolve, 30));
  }
  const { heapUsed, arrayBuffers } = process.memoryUsage();
  return heapUsed + arrayBuffers;
}

/** Runs in a process of its own, because a process's peak memory never comes down. */
async function measure({ dump, load }, megabytes) {
  const text = JSON.stringify(orders.value);
  const copies = Math.ceil((megabytes * MEGABYTE) / dump(orders.value).length);
  // Three copies outgrow the first buffer, so the code that grows it is compiled before anything is measured.
  for (let i = 0; i < 100; i++) load(dump([orders.value, JSON.parse(text), JSON.parse(text)]));
  const value = Array.from({ length: copies }, () => JSON.parse(text));
  const before = await liveBytes();
  // The engine's young generation grows by tens of megabytes under any work, whatever the payload's size.
  for (let i = 0; i < 1000; i++) load(dump(orders.value));
  const resident = process.memoryUsage.rss();
  const peakBefore = process.resourceUsage().maxRSS * 1024;
  const held = {};
  const dumpTime = timed(() => {
    held.payload = dump(value);
  })[1];
  const size = held.payload.length / MEGABYTE;
  const peak = process.resourceUsage().maxRSS * 1024;
  // If the peak is an earlier one, what is resident now is the better figure.
  const growth = (peak > peakBefore ? peak : process.memoryUsage.rss()) - resident;
  const loadTime = timed(() => {
    held.email = load(held.payload)[0][0].customer.email;
  })[1];
  held.payload = undefined;
  const kept = (await liveBytes()) - before;
  return [
    size,
    dumpTime / size,
    loadTime / size,
    growth / MEGABYTE / size,
    Math.max(0, kept / MEGABYTE),
    value.length + held.email.length,
  ].slice(0, -1);
}

const [name, megabytes] = process.argv.slice(2);
if (name) console.log(JSON.stringify(await measure(CODERS[name], Number(megabytes))));
else {
  const run = (...args) =>
    JSON.parse(
      execFileSync(process.execPath, [
        "--expose-gc",
        "--max-old-space-size=4096",
        fileURLToPath(import.meta.url),
        ...args,
      ]),
    );
  const rows = Object.keys(CODERS).flatMap((coder) => ["1", "10", "100"].map((size) => [coder, ...run(coder, size)]));
  printTable(
    "Large payloads",
    ["Coder", "MB", "Dump ms/MB", "Load ms/MB", "Dump's peak ÷ payload", "MB kept with one loaded string"],
    rows,
  );
}
