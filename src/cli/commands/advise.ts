import { recommend, runTrials, survivors, type Trial, totalTime } from "../advice.js";
import type { Command, Flags } from "../command.js";
import { explainOrFail } from "../explain/explain.js";
import { decodeInput, INPUT_FLAG, readBytes, textOf } from "../input.js";
import { snippet } from "../snippet.js";
import { bar, byteCount, columns, counted, paint, print, printable, printJson } from "../terminal.js";

async function samplesIn(file: string, flags: Flags): Promise<unknown[]> {
  const bytes = await readBytes(file);
  const lines = flags.lines ? textOf(bytes)?.split(/\r\n?|\n/) : undefined;
  if (flags.lines && !lines) throw new Error(`${file}: --lines needs valid text; check its encoding`);
  return (lines?.map((line) => Buffer.from(line.trim())) ?? [bytes]).flatMap((payload, i) => {
    try {
      return payload.length > 0 ? [explainOrFail(decodeInput(payload, flags).bytes).value] : [];
    } catch (error) {
      throw new Error(`${file}${lines ? `, line ${i + 1}` : ""}: ${(error as Error).message}`);
    }
  });
}

function table(trials: readonly Trial[]): string[] {
  const passed = survivors(trials);
  const largest = Math.max(...passed.map((trial) => trial.bytes));
  const slowest = Math.max(...passed.map(totalTime));
  const time = (microseconds: number): string =>
    `${microseconds < 100 ? microseconds.toFixed(1) : counted(Math.round(microseconds))} µs`;
  const rows = passed.map((trial) => [
    trial.name,
    paint("green", "yes"),
    byteCount(trial.bytes),
    paint("cyan", bar(trial.bytes / largest, 10)),
    time(trial.dumpMicroseconds),
    time(trial.loadMicroseconds),
    paint("magenta", bar(totalTime(trial) / slowest, 10)),
  ]);
  const failed = trials.filter((trial) => !trial.survives);
  const header = ["Stack", "Survives", "Size", "", "Dump", "Load", ""].map((title) => title && paint("bold", title));
  const lines = columns([header, ...rows, ...failed.map(({ name }) => [name, paint("red", "no")])], [2, 4, 5]);
  return lines.map((line, i) =>
    i > rows.length ? `${line}: ${printable(failed[i - rows.length - 1].reason ?? "")}` : line,
  );
}

export const advise: Command = {
  summary: "Tries coders on sample values or payloads, and recommends one",
  usage: "[FILE...]",
  maxArguments: Infinity,
  flags: { lines: { short: "l", help: "each line is a sample; without it, each file is" }, ...INPUT_FLAG },
  examples: [
    "packrail advise samples/*.json",
    "psql -Atc 'select payload from jobs limit 500' | packrail advise --lines",
  ],

  async run(files, flags) {
    let samples: unknown[] = [];
    for (const file of files.length > 0 ? files : ["-"]) samples = samples.concat(await samplesIn(file, flags));
    if (samples.length === 0) throw new Error("The input has no samples");
    const trials = runTrials(samples);
    const winner = recommend(trials);
    const code = winner && snippet(`new SingleBytePrefixVersion(0, { 0: ${winner.code} })`);
    if (flags.json)
      printJson({
        samples: samples.length,
        trials,
        recommended: winner ? { name: winner.name, threshold: winner.threshold ?? null, code } : null,
      });
    else
      print([
        `Sizes and times are for ${samples.length === 1 ? "the one sample" : `all ${counted(samples.length)} samples`}.`,
        "",
        ...table(trials),
      ]);
    if (!winner || !code) throw new Error("No stack brings every sample back equal");
    const compression = winner.threshold
      ? `compressing over ${counted(winner.threshold)} bytes`
      : "without compression";
    if (!flags.json)
      print([
        "",
        `${paint("bold", "Recommended:")} ${winner.name}, ${compression}. It is the fastest of the smallest.`,
        "",
        code,
      ]);
    return 0;
  },
};
