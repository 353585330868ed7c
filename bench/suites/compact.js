// Compact and the cache's default coder, on real records and pages that nothing was trained on.
import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { Packr } from "msgpackr";
import { CodecFactory, Compact, ConditionalCompressor, chain, javascriptTypes, Lz4, Zlib } from "packrail";
import { asBytes, geometricMean, median, printTable } from "../harness.js";
import { sizedSets } from "../real-data.js";

const ROUNDS = Number(process.env.ROUNDS ?? 9);
const ROUND_MICROSECONDS = 30_000;
/** Each shape's constructor is optimized on its own, so it takes many loads to reach a steady speed. */
const WARM_UP_MICROSECONDS = 200_000;

const CODERS = {
  JSON: () => asBytes("JSON", JSON),
  Compact: () => Compact,
  "Compact with Lz4": () => chain(Compact, new ConditionalCompressor(Lz4, 1024)),
  "Compact with a dictionary": ({ training }) => Compact.with({ dictionary: Compact.train(training) }),
  "A codec with Zlib": () => chain(CodecFactory.build(javascriptTypes), new ConditionalCompressor(Zlib, 1024)),
  msgpackr({ training }) {
    const packr = new Packr({ structures: [], bundleStrings: true });
    for (const record of training) packr.pack(record);
    return { dump: (value) => packr.pack(value), load: (payload) => packr.unpack(payload) };
  },
};

const sets = sizedSets();
const payloadsOf = ({ dump }, { records }) => records.map((record) => Buffer.from(dump(record)));

/** Reads every field, and a character of every string. */
function readAll(value) {
  if (typeof value === "string") return value.length && value.charCodeAt(value.length - 1);
  if (typeof value !== "object" || value === null) return 1;
  let sum = 0;
  if (Array.isArray(value)) for (const item of value) sum += readAll(item);
  else for (const name in value) sum += readAll(value[name]);
  return sum;
}

/** For each thing that is timed, the call and its inputs. */
const TASKS = {
  loads: (coder, set) => [coder.load, payloadsOf(coder, set)],
  dumps: (coder, set) => [coder.dump, set.records],
  "loads and reads every field": (coder, set) => [(payload) => readAll(coder.load(payload)), payloadsOf(coder, set)],
};

function processorTime() {
  const { user, system } = process.cpuUsage();
  return user + system;
}

function microsecondsACall([call, inputs], least) {
  const start = processorTime();
  for (let calls = inputs.length; ; calls += inputs.length) {
    for (const input of inputs) call(input);
    const spent = processorTime() - start;
    if (spent >= least) return spent / calls;
  }
}

/** For each of our coders and each set, the median of how many times as fast it is as the peer in the same round. */
function timesAsFast(task, peer, ours) {
  const calls = sets.map((set) => [peer, ...ours].map((name) => TASKS[task](CODERS[name](set), set)));
  for (const call of calls.flat()) microsecondsACall(call, WARM_UP_MICROSECONDS);
  const rounds = Array.from({ length: ROUNDS }, () =>
    calls.map((row) => row.map((call) => microsecondsACall(call, ROUND_MICROSECONDS))),
  );
  return ours.map((_, i) => sets.map((_, s) => median(rounds.map((times) => times[s][0] / times[s][i + 1]))));
}

/** What a process of its own measures, and prints as JSON. */
const JOBS = {
  loads: (name) => timesAsFast("loads", "JSON", [name])[0],
  /** The payloads come from the parent, so that nothing here has run before. */
  firstLoads(name, input) {
    const payloads = JSON.parse(input).map((text) => Buffer.from(text, "base64"));
    const { load } = CODERS[name]();
    const start = performance.now();
    for (let i = 0; i < 1000; i++) load(payloads[i % payloads.length]);
    return performance.now() - start;
  },
};

function inProcess(flags, job, name, input = "") {
  const args = [...flags, fileURLToPath(import.meta.url), job, name];
  return JSON.parse(execFileSync(process.execPath, args, { input, encoding: "utf8" }));
}

const HEADER = ["Ours", "Beside", "Measure", ...sets.map(({ name }) => name), "Geometric mean"];
const rowOf = (name, peer, measure, ratios) => [name, peer, measure, ...ratios, geometricMean(ratios)];

function printSpeeds() {
  const rows = (task, peer, ours) =>
    timesAsFast(task, peer, ours).map((ratios, i) => rowOf(ours[i], peer, task, ratios));
  const withoutCode = inProcess(["--disallow-code-generation-from-strings"], "loads", "Compact with Lz4");
  printTable("Times as fast, in processor time", HEADER, [
    ...Object.keys(TASKS).flatMap((task) => rows(task, "JSON", ["Compact", "Compact with Lz4"])),
    rowOf("Compact with Lz4", "JSON", "loads with no generated code", withoutCode),
    ...rows("loads", "msgpackr", ["Compact with a dictionary"]),
  ]);
}

function printSizes() {
  const bytes = (name, set) => payloadsOf(CODERS[name](set), set).reduce((sum, { length }) => sum + length, 0);
  const pairs = [
    ["Compact", "JSON"],
    ["Compact with Lz4", "JSON"],
    ["Compact with Lz4", "A codec with Zlib"],
    ["Compact with a dictionary", "msgpackr"],
  ];
  const ratios = (ours, peer) => sets.map((set) => bytes(ours, set) / bytes(peer, set));
  printTable(
    "Times the bytes",
    HEADER,
    pairs.map(([ours, peer]) => rowOf(ours, peer, "bytes", ratios(ours, peer))),
  );
}

function printFirstLoads() {
  const names = ["JSON", "Compact", "Compact with Lz4"];
  const rows = sets
    .filter(({ records }) => records.length > 100)
    .map((set) => {
      const inputs = names.map((name) =>
        JSON.stringify(payloadsOf(CODERS[name](), set).map((bytes) => bytes.toString("base64"))),
      );
      const rounds = Array.from({ length: 5 }, () =>
        names.map((name, i) => inProcess([], "firstLoads", name, inputs[i])),
      );
      return [set.name, ...names.map((_, i) => median(rounds.map((times) => (i ? times[0] / times[i] : times[0]))))];
    });
  printTable(
    "A process's first thousand loads, by the clock",
    ["Records", "JSON, ms", ...names.slice(1).map((name) => `${name}, times as fast`)],
    rows,
  );
}

const [job, name] = process.argv.slice(2);
if (job) console.log(JSON.stringify(JOBS[job](name, readFileSync(0, "utf8"))));
else {
  printSpeeds();
  printSizes();
  printFirstLoads();
}
