// What a trained dictionary saves and costs. Each is trained on half of a real set, and measured on the other half.
import { execFileSync, spawnSync } from "node:child_process";
import { mkdirSync, mkdtempSync, readdirSync, rmSync, statSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { Packr } from "msgpackr";
import { Brotli, CodecFactory, chain, javascriptTypes, trainDictionary, Zlib, Zstd } from "packrail";
import { geometricMean, median, printTable } from "../harness.js";
import { halves, realSets } from "../real-data.js";

const ROUNDS = Number(process.env.ROUNDS ?? 15);
const SIZES = [4096, 8192, 16_384, 32_768];
const LARGEST = SIZES.at(-1);

const codec = CodecFactory.build(javascriptTypes);
const sum = (numbers) => numbers.reduce((a, b) => a + b, 0);
const meanBytes = (items, dump) => sum(items.map((item) => Buffer.byteLength(dump(item)))) / items.length;

function hasZstd() {
  try {
    return Boolean(Zstd.with({ dictionary: "any" }).dump(""));
  } catch (error) {
    if (error.code !== "UNSUPPORTED_RUNTIME") throw error;
    console.warn(`Zstd is left out. ${error.message}`);
    return false;
  }
}

const compressors = Object.entries(hasZstd() ? { Zlib, Zstd } : { Zlib });
const sets = realSets().map(({ name, records }) => {
  const { training, measured } = halves(records);
  const samples = training.map(codec.dump);
  const dictionaries = Object.fromEntries(SIZES.map((size) => [size, trainDictionary(samples, { size })]));
  return { name, training, measured, samples, plain: measured.map(codec.dump), dictionaries };
});

/** The mean size of what the command writes, at its default level, with the dictionary that it trains. */
function zstdCommandBytes({ samples, plain }) {
  const folder = mkdtempSync(join(tmpdir(), "packrail-"));
  try {
    for (const name of ["samples", "plain", "packed"]) mkdirSync(join(folder, name));
    for (const [name, payloads] of Object.entries({ samples, plain }))
      for (const [i, payload] of payloads.entries()) writeFileSync(join(folder, name, String(i)), payload);
    const listed = (name, payloads) => payloads.map((_, i) => `${name}/${i}`);
    const zstd = (...args) => execFileSync("zstd", ["-q", ...args], { cwd: folder, stdio: "pipe" });
    zstd("--train", `--maxdict=${LARGEST}`, "-o", "dictionary", ...listed("samples", samples));
    zstd("-D", "dictionary", "--output-dir-flat", "packed", ...listed("plain", plain));
    const files = readdirSync(join(folder, "packed"));
    return sum(files.map((file) => statSync(join(folder, "packed", file)).size)) / files.length;
  } finally {
    rmSync(folder, { recursive: true });
  }
}

function sharedStructureBytes({ training, measured }) {
  const packr = new Packr({ structures: [] });
  for (const record of training) packr.pack(record);
  return meanBytes(measured, (record) => packr.pack(record));
}

function printSizes() {
  const hasCommand = spawnSync("zstd", ["--version"]).status === 0;
  if (!hasCommand) console.warn("The zstd command is left out: install zstd");
  const contenders = [
    ["JSON", ({ measured }) => meanBytes(measured, JSON.stringify)],
    ["Gzipped JSON", ({ measured }) => meanBytes(measured, (record) => gzipSync(JSON.stringify(record)))],
    ["msgpackr's shared structures", sharedStructureBytes],
    ...[...compressors, ["Brotli", Brotli]].map(([name, { dump }]) => [name, ({ plain }) => meanBytes(plain, dump)]),
    ...(hasCommand ? [["zstd --train, 32 KiB", zstdCommandBytes]] : []),
    ...compressors.flatMap(([name, compressor]) =>
      SIZES.map((size) => [
        `${name}, ${size / 1024} KiB`,
        ({ plain, dictionaries }) => meanBytes(plain, compressor.with({ dictionary: dictionaries[size] }).dump),
      ]),
    ),
  ];
  const rows = contenders.map(([name, measure]) => [name, sets.map(measure)]);
  printTable(
    "Bytes a record",
    ["Coder", ...sets.map(({ name }) => name), "Geometric mean"],
    rows.map(([name, sizes]) => [name, ...sizes, geometricMean(sizes).toFixed(1)]),
  );
}

/** Microseconds of processor time a call, over at least 20 ms of passes through the inputs. */
async function timeCalls(call, inputs) {
  const start = process.cpuUsage();
  for (let calls = inputs.length; ; calls += inputs.length) {
    for (const input of inputs) call(input);
    // node:zlib lets go of finished calls only as the event loop turns.
    await new Promise(setImmediate);
    const { user, system } = process.cpuUsage(start);
    if (user + system > 20_000) return (user + system) / calls;
  }
}

/** The first contender's median time, then each other's median ratio to it. They take turns. */
async function timeBesideFirst(contenders) {
  const rounds = Array.from({ length: ROUNDS }, () => []);
  for (const times of rounds) for (const [call, inputs] of contenders) times.push(await timeCalls(call, inputs));
  return contenders.map((_, i) => median(rounds.map((times) => (i ? times[i] / times[0] : times[0]))));
}

/** For each thing that is timed, the call and its inputs, given a compressor and some records. */
const TIMED = {
  "dump alone": ({ dump }, records) => [dump, records.map(codec.dump)],
  "load alone": ({ dump, load }, records) => [load, records.map(codec.dump).map(dump)],
  "load in a chain after the codec": (compressor, records) => {
    const { dump, load } = chain(codec, compressor);
    return [load, records.map(dump)];
  },
};

async function printTimes(name, compressor) {
  for (const [what, prepare] of Object.entries(TIMED)) {
    const rows = [];
    for (const { measured, dictionaries } of sets) {
      const records = measured.filter((_, i) => i % Math.ceil(measured.length / 200) === 0);
      const coders = [compressor, ...SIZES.map((size) => compressor.with({ dictionary: dictionaries[size] }))];
      rows.push(await timeBesideFirst(coders.map((coder) => prepare(coder, records))));
    }
    printTable(
      `${name}'s ${what}: times as long with a dictionary as without`,
      ["Set", "µs without", ...SIZES.map((size) => `${size / 1024} KiB`)],
      [
        ...rows.map((row, i) => [sets[i].name, ...row]),
        ["Geometric mean", "", ...SIZES.map((_, i) => geometricMean(rows.map((row) => row[i + 1])))],
      ],
    );
  }
}

async function printTrainingTimes() {
  const rows = [];
  for (const { name, samples, plain } of sets) {
    const all = [...samples, ...plain];
    const copies = Math.ceil(1e7 / sum(all.map(({ length }) => length)));
    const repeated = Array(copies).fill(all).flat();
    rows.push([name, (await timeCalls((many) => trainDictionary(many, { size: LARGEST }), [repeated])) / 1e6]);
  }
  printTable("Training 32 KiB on a set repeated to 10 MB", ["Set", "Seconds"], rows);
}

printSizes();
for (const [name, compressor] of compressors) await printTimes(name, compressor);
await printTrainingTimes();
