// The memory goal: a dump's peak is under 3 times its payload for CodecFactory and Json, and in proportion for the rest.

import { execFileSync } from "node:child_process";
import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { setTimeout } from "node:timers/promises";
import { fileURLToPath } from "node:url";
import { setFlagsFromString } from "node:v8";
import { CodecFactory, Json, javascriptTypes, MessagePack, Yaml } from "packrail";
import { Bytepack } from "packrail/bytepack";
import { Jsonish } from "packrail/jsonish";
import { Marshal } from "packrail/marshal";
import { Plist } from "packrail/plist";
import { RailsMessagePack } from "packrail/rails";
import { printTable } from "../harness.js";
import { rowMakers } from "../workloads.js";

const HELD_TO_THREE = ["CodecFactory", "Json"];
/** `Json` is built on this, so it cannot take less. */
const NATIVE = "JSON.stringify";
/** At the smaller size, the optimizing compiler's own few megabytes still show. */
const [SMALL, LARGE] = [10, 40];
/** A cost in proportion to size keeps its ratio, but for a table that has just doubled. A quadratic one grows fourfold. */
const MOST_GROWTH = 2;
/** By default, these refuse text whose syntax tree would be this large. */
const limits = { maxBytes: 2 ** 40 };
const CODERS = {
  CodecFactory: CodecFactory.build(javascriptTypes),
  Json,
  MessagePack,
  RailsMessagePack,
  Bytepack,
  Marshal,
  Jsonish,
  Yaml: Yaml.with({ limits }),
  "Plist XML": Plist.with({ limits }),
  "Plist ASCII": Plist.with({ format: "ascii" }),
  "Plist binary": Plist.with({ format: "binary" }),
};

/** No text property list has null, and bytepack has no booleans. */
const common = (_, value) => (value === null ? "" : typeof value === "boolean" ? Number(value) : value);
const status = (name) => 1024 * new RegExp(`${name}:\\s*(\\d+)`).exec(readFileSync("/proc/self/status", "utf8"))[1];

/** Distinct rows that dump to about this size. */
function rowsOf({ dump }, makeRow, megabytes) {
  const rows = (length) => Array.from({ length }, (_, i) => JSON.parse(JSON.stringify(makeRow(i), common)));
  const countFor = (size, sample) => Math.ceil((size * 2 ** 20 * sample) / Buffer.byteLength(dump(rows(sample))));
  return rows(countFor(megabytes, countFor(1, 100)));
}

/** How far resident memory rises during one dump, as a multiple of the payload. */
async function peak({ dump }, value) {
  // Buffers are freed a little after the collection that finds them dead.
  for (let i = 0; i < 3; i++) {
    // An ordinary collection keeps emptied pages resident, and a dump that reuses them seems to cost nothing.
    globalThis.gc({ type: "major", execution: "sync", flavor: "last-resort" });
    await setTimeout(30);
  }
  // Left on, a collection during the dump would copy the whole value.
  setFlagsFromString("--no-compact-on-every-full-gc");
  // Resets the kernel's record of this process's peak.
  writeFileSync("/proc/self/clear_refs", "5");
  const resident = status("VmRSS");
  const payload = dump(value);
  return (status("VmHWM") - resident) / Buffer.byteLength(payload);
}

/** Each peak has a process of its own, so that no earlier dump has left free memory to reuse. */
function peakInFreshProcess(name, workload, megabytes) {
  // A young generation of the usual size, or the gaps in the old one, would hide several megabytes.
  const flags = ["--expose-gc", "--max-semi-space-size=1", "--compact-on-every-full-gc"];
  // Otherwise glibc keeps freed buffers resident.
  const env = { ...process.env, MALLOC_MMAP_THRESHOLD_: "65536", MALLOC_TRIM_THRESHOLD_: "65536" };
  return Number(
    execFileSync(process.execPath, [...flags, fileURLToPath(import.meta.url), name, workload, megabytes], { env }),
  );
}

const verdict = (isMet) => (isMet ? "met" : "missed");

function rowUnderThree(workload) {
  const peaks = HELD_TO_THREE.map((name) => peakInFreshProcess(name, workload, LARGE));
  return [workload, ...peaks, verdict(Math.max(...peaks) < 3), peakInFreshProcess(NATIVE, workload, LARGE)];
}

function rowInProportion(name) {
  const [small, large] = [SMALL, LARGE].map((megabytes) => peakInFreshProcess(name, "orders", megabytes));
  return [name, small, large, verdict(large < small * MOST_GROWTH)];
}

const [name, workload, megabytes] = process.argv.slice(2);
if (name) {
  const coder = name === NATIVE ? { dump: JSON.stringify } : CODERS[name];
  console.log(String(await peak(coder, rowsOf(coder, rowMakers[workload], Number(megabytes)))));
} else if (existsSync("/proc/self/clear_refs")) {
  const title = "A dump's peak memory ÷ its payload";
  printTable(
    `${title}, at ${LARGE} MB`,
    ["Workload", ...HELD_TO_THREE, "Under 3", NATIVE],
    Object.keys(rowMakers).map(rowUnderThree),
  );
  printTable(
    `${title}, on orders`,
    ["Coder", `${SMALL} MB`, `${LARGE} MB`, "In proportion"],
    Object.keys(CODERS).map(rowInProportion),
  );
} else {
  console.log("\nPeak memory: skipped, since it is read from Linux's /proc");
}
