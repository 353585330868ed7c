import { existsSync, writeFileSync } from "node:fs";
import { Json } from "../../formats/json/index.js";
import { adviceFor, areFromRuby, jsonAdviceFor, storedBytes } from "../advice/adoption.js";
import { choose, chooseJson } from "../advice/choice.js";
import { millionLines, reasonsUntried, trialLines, trialsJson } from "../advice/report.js";
import { runTrials } from "../advice/trials.js";
import { type Command, type Flags, UsageError } from "../command.js";
import { readable } from "../explain/problems.js";
import { CLUE_FLAGS, CLUE_VARIABLES, readClues } from "../input/clues.js";
import { INPUT_FLAG } from "../input/encodings.js";
import { reasonOf } from "../input/files.js";
import { explaining, LINES_FLAG, labelled, type Payload, readPayloads, warnOfTrimming } from "../input/payloads.js";
import { counted, paint, print, printable, printJson, warn } from "../terminal.js";

async function readSamples(files: readonly string[], flags: Flags): Promise<Payload[]> {
  const clues = await readClues(flags);
  const given = (await readPayloads(files, flags, explaining(clues))).filter((payload) => payload !== undefined);
  const payloads = given.filter(({ found }) => !found.bookkeeping);
  if (payloads.length === 0) throw new Error("The input has only a cache's own leases and tag records");
  if (payloads.length < given.length)
    warn(`Skipped ${given.length - payloads.length} of ${given.length}, which a cache keeps for itself`);
  warnOfTrimming(payloads);
  const text = payloads.find(({ found }) => found.layers[0].kind === "text");
  if (text)
    warn(printable(`${text.label || "The input"} is in no format that Packrail knows, so it counts as a string`));
  return payloads.map((payload) =>
    labelled(payload.label, () => {
      // Without the key, the advised coder could not sign.
      if (payload.found.unverified) throw new Error(payload.found.unverified.message);
      return { ...payload, found: readable(payload.found, clues) };
    }),
  );
}

/** JSON's `1.0`, which PostgreSQL may write, is a `Float` only to Ruby. */
function valuesOf(samples: readonly Payload[]): unknown[] {
  const isForRuby = areFromRuby(samples);
  return samples.map(({ found: { layers, value } }) =>
    !isForRuby && layers.at(-1)?.kind === "json" ? Json.load(Json.dump(value)) : value,
  );
}

function saveDictionary(file: string, dictionary: Uint8Array): void {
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
    "save-dictionary": { value: "FILE", help: "write the trained dictionary to this new file, and use it" },
    "keep-json": { help: "the data must stay JSON, as in a jsonb column or a job queue" },
    ...INPUT_FLAG,
    ...CLUE_FLAGS,
  },
  environment: CLUE_VARIABLES,
  examples: [
    "packrail advise samples/*.json",
    "redis-cli --scan --pattern 'users:*' | head -500 | tr '\\n' '\\0' | xargs -0 redis-cli --no-raw mget | packrail advise",
    "psql -Atc 'select data from carts limit 500' | packrail advise --lines --save-dictionary carts-1.dict",
    "psql -Atc 'select details from orders limit 500' | packrail advise --lines --keep-json",
  ],

  async run(files, flags) {
    const file = flags["save-dictionary"] as string | undefined;
    const keepsJson = Boolean(flags["keep-json"]);
    if (keepsJson && file !== undefined)
      throw new UsageError("JSON has no dictionary, so give --keep-json or --save-dictionary");
    if (file !== undefined && existsSync(file))
      throw new Error(`${file} exists, and stored payloads may need it; name a new file`);
    const samples = await readSamples(files, flags);
    const trials = runTrials(valuesOf(samples), areFromRuby(samples) && !keepsJson, file ?? "samples.dict");
    const { best, ready } = keepsJson ? chooseJson(trials) : choose(trials, storedBytes(samples));
    const winner = file === undefined ? ready : best;
    const json = { samples: samples.length, trials: trialsJson(trials), untried: reasonsUntried(trials) };
    if (!flags.json) print(trialLines(trials, samples.length));
    if (!winner || !best) {
      if (flags.json) printJson({ ...json, recommended: null });
      throw new Error(`${keepsJson ? "RichJson does not bring" : "No stack brings"} every sample back equal`);
    }

    const advice = keepsJson ? jsonAdviceFor(samples, winner) : adviceFor(samples, winner, best);
    const { name, threshold = null, code, notes, million } = advice;
    if (file !== undefined) {
      const dictionary = advice.dictionary ?? trials.passed.find((stack) => stack.dictionary)?.dictionary;
      if (!dictionary) throw new Error(`No dictionary was saved. ${trials.untrained}`);
      saveDictionary(file, dictionary);
    }
    const headline = `${name}${threshold ? `, compressing over ${counted(threshold)} bytes` : ""}.`;
    if (flags.json) printJson({ ...json, recommended: { name, threshold, code, notes }, bytesPerMillion: million });
    else
      print(["", `${paint("bold", "Recommended:")} ${headline}`, "", ...millionLines(million), "", code, "", ...notes]);
    if (file !== undefined && !advice.dictionary) warn("The recommended coder does not use the dictionary");
    return 0;
  },
};
