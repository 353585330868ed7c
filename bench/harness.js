import { Bench } from "tinybench";

const ROUNDS = Number(process.env.ROUNDS ?? 15);

/**
 * Microseconds a call, for each named function. Contenders take turns, and each keeps its best round's mean: a mean
 * includes garbage collection, and the best round leaves out the machine's other work.
 */
export function race(contenders) {
  const best = {};
  for (let round = 0; round < ROUNDS; round++) {
    const bench = new Bench({
      time: 60,
      iterations: 2,
      warmup: round === 0,
      warmupTime: 100,
      warmupIterations: 2,
      throws: true,
    });
    const batches = {};
    for (const [name, run] of Object.entries(contenders)) {
      // Reading the clock costs as much as a small dump, so each sample is about a millisecond of calls.
      const start = performance.now();
      for (batches[name] = 0; performance.now() - start < 1; batches[name]++) run();
      bench.add(
        name,
        () => {
          for (let i = batches[name]; i > 0; i--) run();
        },
        { async: false },
      );
    }
    for (const task of bench.runSync()) {
      best[task.name] = Math.min(best[task.name] ?? Infinity, (task.result.latency.mean * 1000) / batches[task.name]);
    }
  }
  return best;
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

/**
 * Prints dump, load and size for each coder on each workload, then how many times as fast the first coder is.
 * A workload is `{ name, value }`; a coder is `{ name, dump, load }`, with `prepare` if it needs the value in its own form.
 */
export function compare(title, workloads, coders) {
  const cases = workloads.map(({ name, value }) => ({
    name,
    entries: coders.map((coder) => {
      const input = coder.prepare ? coder.prepare(value) : value;
      const payload = coder.dump(input);
      // A copy, as from a socket: some peers return a view of a buffer that they go on using.
      return { coder, input, payload: typeof payload === "string" ? payload : Buffer.from(payload) };
    }),
  }));
  // Every coder sees every shape before any is timed, so no figure depends on a single warm shape.
  for (let i = 0; i < 5; i++) {
    for (const { entries } of cases) for (const { coder, input } of entries) coder.load(coder.dump(input));
  }
  const rows = [];
  const ratios = coders.map(() => ({ dump: [], load: [], both: [] }));
  for (const { name, entries } of cases) {
    const dumps = race(Object.fromEntries(entries.map(({ coder, input }, i) => [i, () => coder.dump(input)])));
    const loads = race(Object.fromEntries(entries.map(({ coder, payload }, i) => [i, () => coder.load(payload)])));
    entries.forEach(({ coder, payload }, i) => {
      const both = (dumps[i] + loads[i]) / (dumps[0] + loads[0]);
      ratios[i].dump.push(dumps[i] / dumps[0]);
      ratios[i].load.push(loads[i] / loads[0]);
      ratios[i].both.push(both);
      rows.push([i ? "" : name, coder.name, dumps[i], loads[i], String(Buffer.byteLength(payload)), i ? both : ""]);
    });
  }
  printTable(title, ["Workload", "Coder", "Dump µs", "Load µs", "Bytes", "Ratio"], rows);
  const summary = ratios.map(({ dump, load, both }, i) => [
    coders[i].name,
    ...[dump, load, both].map(geometricMean),
    Math.min(...both),
  ]);
  printTable(
    `${title}: times as fast, geometric mean`,
    ["Beside", "Dump", "Load", "Both", "Worst workload"],
    summary.slice(1),
  );
}
