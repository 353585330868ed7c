import { existsSync, writeFileSync } from "node:fs";
import { adopting, isFromRuby, replacedBytes } from "../advice/adoption.js";
import { type Measured, totalTime } from "../advice/measuring.js";
import { runTrials, type Trials } from "../advice/trials.js";
import type { Command, Flags } from "../command.js";
import { readable } from "../explain/problems.js";
import { CLUE_FLAGS, CLUE_VARIABLES, readClues } from "../input/clues.js";
import { INPUT_FLAG } from "../input/encodings.js";
import { reasonOf } from "../input/files.js";
import { explaining, LINES_FLAG, labelled, type Payload, readPayloads, warnOfTrimming } from "../input/payloads.js";
import { bar, byteCount, columns, counted, paint, print, printable, printJson, warn } from "../terminal.js";

const SAVE_FLAG = "save-dictionary";

async function readSamples(files: readonly string[], flags: Flags): Promise<Payload[]> {
  const clues = await readClues(flags);
  const payloads = (await readPayloads(files, flags, explaining(clues))).filter((payload) => payload !== undefined);
  warnOfTrimming(payloads);
  return payloads.map((payload) =>
    labelled(payload.label, () => {
      // Without the key, the advised coder could not sign.
      if (payload.found.unverified) throw new Error(payload.found.unverified.message);
      return { ...payload, found: readable(payload.found, clues) };
    }),
  );
}

function table({ passed, failed }: Trials): string[] {
  const largest = Math.max(...passed.map((trial) => trial.bytes));
  const slowest = Math.max(...passed.map(totalTime));
  const time = (microseconds: number): string =>
    `${microseconds < 100 ? microseconds.toFixed(1) : counted(Math.round(microseconds))} µs`;
  const rows = passed.map((trial) => [
    trial.name,
    byteCount(trial.bytes),
    paint("cyan", bar(trial.bytes / largest, 8)),
    time(trial.dumpMicroseconds),
    time(trial.loadMicroseconds),
    paint("magenta", bar(totalTime(trial) / slowest, 8)),
  ]);
  const header = ["Stack", "Size", "", "Dump", "Load", ""].map((title) => title && paint("bold", title));
  return [
    ...(rows.length > 0 ? columns([header, ...rows], [1, 3, 4]) : []),
    ...failed.map(({ name, reason }) => `${name} ${paint("red", "fails")} on ${printable(reason)}`),
  ];
}

function trialsJson({ passed, failed }: Trials): object[] {
  return [
    ...passed.map(({ name, coder, threshold, bytes, dumpMicroseconds, loadMicroseconds }) => ({
      name,
      survives: true,
      code: coder.text,
      threshold,
      bytes,
      dumpMicroseconds,
      loadMicroseconds,
    })),
    ...failed.map(({ name, reason }) => ({ name, survives: false, reason })),
  ];
}

/** The bytes of a million entries like the samples. A new payload has one more, for its version. */
interface Million {
  readonly stored: number;
  readonly recommended: number;
  readonly withDictionary?: number;
}

function perMillion(samples: readonly Payload[], winner: Measured, best: Measured): Million {
  const scaled = (bytes: number): number => Math.round((bytes / samples.length) * 1e6);
  return {
    stored: scaled(samples.reduce((sum, { found }) => sum + replacedBytes(found), 0)),
    recommended: scaled(winner.bytes + samples.length),
    withDictionary: best.hasDictionary && best !== winner ? scaled(best.bytes + samples.length) : undefined,
  };
}

function millionLines({ stored, recommended, withDictionary }: Million): string[] {
  const megabytes = (bytes: number): string =>
    `${(bytes / 1e6).toLocaleString("en-US", { minimumFractionDigits: 1, maximumFractionDigits: 1 })} MB`;
  const row = (name: string, bytes: number, advice = ""): string[] => {
    const change = `${megabytes(Math.abs(stored - bytes))} (${Math.round(Math.abs(1 - bytes / stored) * 100)}%)`;
    return [name, megabytes(bytes), `${bytes > stored ? "adds" : "saves"} ${change}${advice}`];
  };
  const rows = [["As stored", megabytes(stored)], row("As recommended", recommended)];
  if (withDictionary) rows.push(row("With a dictionary", withDictionary, `; add --${SAVE_FLAG} FILE`));
  return [
    paint("bold", "A million such entries"),
    ...columns([[...rows[0], ""], ...rows.slice(1)], [1]).map((line) => `  ${line}`),
  ];
}

function cautions(winner: Measured, version: number, fromRuby: boolean): string[] {
  return [
    `This coder writes version ${version}, and has read every sample as it is stored. Every process must be able to`,
    `read version ${version} before any writes it: docs/changing-a-format.md has the steps.`,
    ...(fromRuby ? ["The samples come from Ruby. If it still reads this data, it needs the same change first."] : []),
    ...(winner.compressor === "Zstd" ? ["Every process then needs Node 22.19, 24.6 or later, for Zstd."] : []),
  ];
}

function saveDictionary(file: string, { dictionary, untried }: Trials): void {
  if (!dictionary) throw new Error(`No dictionary was saved. ${untried.at(-1)}`);
  try {
    writeFileSync(file, dictionary, { flag: "wx" });
  } catch (error) {
    throw new Error(`Cannot write ${file}: ${reasonOf(error as Error)}`);
  }
  warn(
    printable(`Saved ${file}. Keep it for as long as its payloads live, and guard it: it holds pieces of the samples`),
  );
}

export const advise: Command = {
  summary: "Tries coders on stored payloads, and recommends one that also reads them",
  usage: "[FILE...]",
  maxArguments: Infinity,
  flags: {
    ...LINES_FLAG,
    [SAVE_FLAG]: { value: "FILE", help: "write the trained dictionary to this new file, and use it" },
    ...INPUT_FLAG,
    ...CLUE_FLAGS,
  },
  environment: CLUE_VARIABLES,
  examples: [
    "packrail advise samples/*.json",
    "redis-cli --scan --pattern 'users:*' | head -500 | xargs redis-cli --no-raw mget | packrail advise",
    `psql -Atc 'select data from carts limit 500' | packrail advise --lines --${SAVE_FLAG} carts-1.dict`,
  ],

  async run(files, flags) {
    const file = flags[SAVE_FLAG] as string | undefined;
    if (file !== undefined && existsSync(file))
      throw new Error(`${file} exists, and stored payloads may need it; name a new file`);
    const samples = await readSamples(files, flags);
    const fromRuby = samples.some(({ found }) => isFromRuby(found));
    const trials = runTrials(
      samples.map(({ found }) => found.value),
      fromRuby,
      file ?? "samples.dict",
    );
    const { best, ready, untried } = trials;
    const winner = file === undefined ? ready : best;
    const json = { samples: samples.length, trials: trialsJson(trials), untried };
    const overview = [
      `Sizes and times are for ${samples.length === 1 ? "the one sample" : `all ${counted(samples.length)} samples`}.`,
      ...(trials.dictionary ? ["Each sample is measured with a dictionary that was not trained on it."] : []),
      "",
      ...table(trials),
      ...untried.map((reason) => paint("dim", `${reason}.`)),
    ];
    if (!winner || !best) {
      if (flags.json) printJson({ ...json, recommended: null });
      else print(overview);
      throw new Error("No stack brings every sample back equal");
    }

    const { code, version } = adopting(winner.coder, samples);
    const million = perMillion(samples, winner, best);
    if (file !== undefined) saveDictionary(file, trials);
    const { name, threshold = null } = winner;
    if (flags.json) printJson({ ...json, recommended: { name, threshold, code }, bytesPerMillion: million });
    else
      print([
        ...overview,
        "",
        `${paint("bold", "Recommended:")} ${name}${threshold ? `, compressing over ${counted(threshold)} bytes` : ""}.`,
        "",
        ...millionLines(million),
        "",
        code,
        "",
        ...cautions(winner, version, fromRuby),
      ]);
    if (file !== undefined && !winner.hasDictionary) warn("The dictionary saves too little to be recommended");
    return 0;
  },
};
