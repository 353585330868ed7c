import { Bench } from "tinybench";

const ROUNDS = Number(process.env.ROUNDS ?? 9);
/** Long enough for each contender to pay for collecting its own garbage. */
const ROUND_MILLISECONDS = 120;

/** Reading the clock costs as much as a small dump, so each sample is about a millisecond of calls. */
function batched(run) {
  const start = performance.now();
  let calls = 0;
  for (; performance.now() - start < 1; calls++) run();
  const sample = () => {
    for (let i = 0; i < calls; i++) run();
  };
  return { calls, sample };
}

/** For each round, the mean microseconds a call of each function. They take turns, after one round to warm up. */
function timeRounds(functions) {
  return Array.from({ length: ROUNDS + 1 }, () => {
    const bench = new Bench({ time: ROUND_MILLISECONDS, iterations: 2, warmup: false, throws: true });
    const batches = functions.map(batched);
    for (const [i, { sample }] of batches.entries()) bench.add(String(i), sample, { async: false });
    return bench.runSync().map((task, i) => (task.result.latency.mean * 1000) / batches[i].calls);
  }).slice(1);
}

export const median = (numbers) => numbers.toSorted((a, b) => a - b)[numbers.length >> 1];

/** The median microseconds a call, for each named function. */
export function race(contenders) {
  const rounds = timeRounds(Object.values(contenders));
  return Object.fromEntries(Object.keys(contenders).map((name, i) => [name, median(rounds.map((times) => times[i]))]));
}

/** For each function, the median of its time over the first one's in the same round. */
export function raceRatios(functions) {
  const rounds = timeRounds(functions);
  return functions.map((_, i) => median(rounds.map((times) => times[i] / times[0])));
}

export const geometricMean = (ratios) =>
  Math.exp(ratios.reduce((sum, ratio) => sum + Math.log(ratio), 0) / ratios.length);

const figure = (number) => (number >= 100 ? number.toFixed(0) : number.toPrecision(3));

export function printTable(title, header, rows) {
  const lines = [
    header,
    header.map(() => "---"),
    ...rows.map((row) => row.map((cell) => (typeof cell === "number" ? figure(cell) : cell))),
  ];
  const widths = header.map((_, column) => Math.max(...lines.map((line) => line[column].length)));
  console.log(`\n### ${title}\n`);
  for (const line of lines) console.log(`| ${line.map((cell, column) => cell.padEnd(widths[column])).join(" | ")} |`);
}

/** A coder's calls on one workload. Each makes one pass over the workload's records. */
function passesOf(coder, { value, records = [value] }) {
  const inputs = coder.prepare ? records.map(coder.prepare) : records;
  // Copies, as from a socket: some peers return a view of a buffer that they go on using.
  const payloads = inputs.map((input) => {
    const payload = coder.dump(input);
    return typeof payload === "string" ? Buffer.from(payload).toString() : Buffer.from(payload);
  });
  return {
    dump() {
      for (const input of inputs) coder.dump(input);
    },
    load() {
      for (const payload of payloads) coder.load(payload);
    },
    count: inputs.length,
    bytes: payloads.reduce((sum, payload) => sum + Buffer.byteLength(payload), 0),
  };
}

/** For each coder, its median times a record, and the medians of its ratios to the first coder's in the same round. */
function measure(passes) {
  const rounds = timeRounds([...passes.map(({ dump }) => dump), ...passes.map(({ load }) => load)]);
  const dump = (times, i) => times[i];
  const load = (times, i) => times[passes.length + i];
  const both = (times, i) => dump(times, i) + load(times, i);
  return passes.map(({ count, bytes }, i) => ({
    times: [dump, load].map((timeOf) => median(rounds.map((times) => timeOf(times, i))) / count),
    ratios: [dump, load, both].map((timeOf) => median(rounds.map((times) => timeOf(times, i) / timeOf(times, 0)))),
    bytes: Math.round(bytes / count),
  }));
}

/**
 * Prints dump, load and size for each coder on each workload, then how many times as long each takes as the first.
 * A workload is `{ name, value }`, or `{ name, records }` for a stream of distinct values. A coder is
 * `{ name, dump, load }`, with `prepare` if it needs a value in its own form.
 */
export function compare(title, workloads, coders) {
  const passes = workloads.map((workload) => coders.map((coder) => passesOf(coder, workload)));
  // Every coder sees every shape before any is timed, so no figure depends on a single warm shape.
  for (let i = 0; i < 5; i++) {
    for (const { dump, load } of passes.flat()) {
      dump();
      load();
    }
  }
  const results = passes.map(measure);
  printTable(
    title,
    ["Workload", "Coder", "Dump µs", "Load µs", "Bytes", "Ratio"],
    results.flatMap((row, w) =>
      row.map(({ times, ratios, bytes }, i) => [
        i ? "" : workloads[w].name,
        coders[i].name,
        ...times,
        String(bytes),
        i ? ratios[2] : "",
      ]),
    ),
  );
  const summary = coders.map(({ name }, i) => {
    const columns = [0, 1, 2].map((column) => results.map((row) => row[i].ratios[column]));
    return [name, ...columns.map(geometricMean), Math.min(...columns[2]), Math.max(...columns[2])];
  });
  printTable(
    `${title}: each one's time over that of ${coders[0].name}, as a geometric mean`,
    ["Coder", "Dump", "Load", "Both", "Lowest workload", "Highest workload"],
    summary.slice(1),
  );
}

/** A text format as a coder of bytes, since that is what a store takes. */
export const asBytes = (name, { stringify, parse }) => ({
  name,
  dump: (value) => Buffer.from(stringify(value)),
  load: (payload) => parse(payload.toString()),
});
