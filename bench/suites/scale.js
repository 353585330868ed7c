import { execFileSync } from "node:child_process";
import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { setTimeout } from "node:timers/promises";
import { fileURLToPath } from "node:url";
import { setFlagsFromString } from "node:v8";
import { CodecFactory, Json, MessagePack, rubyTypes, Yaml } from "packrail";
import { Bytepack } from "packrail/bytepack";
import { Jsonish } from "packrail/jsonish";
import { Marshal } from "packrail/marshal";
import { Plist } from "packrail/plist";
import { RailsMessagePack } from "packrail/rails";
import { printTable } from "../harness.js";
import { rowMakers } from "../workloads.js";

const MEGABYTE = 2 ** 20;
const GOAL = 3;
/** By default, these refuse text whose syntax tree would be this large. */
const limits = { maxBytes: 2 ** 40 };
const CODERS = {
  CodecFactory: CodecFactory.build(rubyTypes),
  MessagePack,
  RailsMessagePack,
  Bytepack,
  Marshal,
  Json,
  Jsonish,
  Yaml: Yaml.with({ limits }),
  "Plist XML": Plist.with({ limits }),
  "Plist ASCII": Plist.with({ format: "ascii" }),
  "Plist binary": Plist.with({ format: "binary" }),
};
/** No text property list has null, and bytepack has no booleans. */
const common = (_, value) => (value === null ? "" : typeof value === "boolean" ? Number(value) : value);

/** Long enough for an engine to make it a slice of the payload. */
const isSliceable = (value) => typeof value === "string" && value.length >= 13;
const firstText = (rows) =>
  rows
    .slice(0, 2000)
    .flatMap((row) => Object.values(row.customer ?? row))
    .find(isSliceable);
const list = (name, all) => process.env[name]?.split(",") ?? all;
const status = (name) => 1024 * new RegExp(`${name}:\\s*(\\d+)`).exec(readFileSync("/proc/self/status", "utf8"))[1];

function timed(action) {
  const start = performance.now();
  action();
  return performance.now() - start;
}

async function liveBytes() {
  // Buffers are freed a little after the collection that finds them dead.
  for (let i = 0; i < 3; i++) {
    globalThis.gc();
    await setTimeout(30);
  }
  const { heapUsed, external } = process.memoryUsage();
  return heapUsed + external;
}

const firstRows = (make, length) => Array.from({ length }, (_, i) => JSON.parse(JSON.stringify(make(i), common)));

/** Rows that dump to about this size. */
function rowsOf({ dump }, make, megabytes) {
  const rows = (length) => firstRows(make, length);
  const countFor = (target, sample) => Math.ceil((target * MEGABYTE * sample) / Buffer.byteLength(dump(rows(sample))));
  return rows(countFor(megabytes, countFor(Math.min(megabytes, 3), countFor(1, 100))));
}

/** Small dumps while the collector is marking. After those, V8 may put a dump's garbage in its old generation. */
function misleadCollector({ dump }, make) {
  const value = firstRows(make, make === rowMakers.pages ? 10 : 600);
  setFlagsFromString("--stress-incremental-marking");
  for (let i = 0; i < 2; i++) dump(value);
  setFlagsFromString("--no-stress-incremental-marking");
}

async function peak({ dump }, value) {
  await liveBytes();
  // Left on, a collection during the dump would copy the whole value.
  setFlagsFromString("--no-compact-on-every-full-gc");
  // Fills the young generation, which a collection has emptied.
  for (let i = 0; i < 10_000; i++) new Array(100).fill(i);
  // Resets the kernel's record of this process's peak.
  writeFileSync("/proc/self/clear_refs", "5");
  const resident = status("VmRSS");
  const payload = dump(value);
  return (status("VmHWM") - resident) / Buffer.byteLength(payload);
}

/** The best of enough rounds to make 5 MB, and what stays alive when one loaded string does. */
async function times({ dump, load }, value) {
  const held = { value };
  const before = await liveBytes();
  const dumps = [];
  const loads = [];
  let size = 0;
  while (dumps.length * size < 5) {
    dumps.push(timed(() => Object.assign(held, { payload: dump(held.value) })));
    size = Buffer.byteLength(held.payload) / MEGABYTE;
    loads.push(timed(() => Object.assign(held, { text: firstText(load(held.payload)) })));
  }
  held.payload = undefined;
  const kept = Math.max(0, (await liveBytes()) - before);
  return [size, Math.min(...dumps) / size, Math.min(...loads) / size, kept / MEGABYTE];
}

/** Each measure has a process of its own, so that no earlier dump has left free memory to reuse. */
function inFreshProcess(args, flags = [], env = {}) {
  const command = ["--expose-gc", "--max-old-space-size=16384", ...flags, fileURLToPath(import.meta.url), ...args];
  return JSON.parse(execFileSync(process.execPath, command, { env: { ...process.env, ...env } }));
}

function peakOf(coder, shape, size) {
  // A young generation of the usual size, or the gaps in the old one, would hide several megabytes.
  const flags = ["--max-semi-space-size=1", "--compact-on-every-full-gc"];
  // The optimizing compiler takes a few megabytes of its own, whatever the payload.
  if (size < 10) flags.push("--no-opt");
  // Otherwise glibc keeps freed buffers resident, and a dump that reuses them seems to cost nothing.
  const env = { MALLOC_MMAP_THRESHOLD_: "65536", MALLOC_TRIM_THRESHOLD_: "65536" };
  return inFreshProcess(["peak", coder, shape, size], flags, env);
}

const [measure, coder, shape, megabytes] = process.argv.slice(2);
if (measure) {
  if (measure === "peak") misleadCollector(CODERS[coder], rowMakers[shape]);
  const value = rowsOf(CODERS[coder], rowMakers[shape], Number(megabytes));
  console.log(JSON.stringify(await { peak, times }[measure](CODERS[coder], value)));
} else if (!existsSync("/proc/self/clear_refs")) {
  console.log("\nLarge payloads: skipped, since the peak is read from Linux's /proc");
} else {
  for (const shape of list("SHAPES", Object.keys(rowMakers))) {
    const rows = list("CODERS", Object.keys(CODERS)).flatMap((coder) =>
      list("SIZES", ["1", "10", "100"]).map((size) => {
        const ratio = peakOf(coder, shape, size);
        return [coder, ...inFreshProcess(["times", coder, shape, size]), ratio, ratio < GOAL ? "met" : "missed"];
      }),
    );
    const header = ["Coder", "MB", "Dump ms/MB", "Load ms/MB", "MB kept with one string", "Peak ÷ payload", "Goal"];
    printTable(`Large payloads of ${shape}`, header, rows);
  }
}
