import { UnpackError } from "../../core/errors.js";
import { type Command, choice, type Flags, UsageError } from "../command.js";
import { explainCompact } from "../explain/compact.js";
import { CERTAIN, type Clues, type Finding } from "../explain/finding.js";
import { layerOf } from "../explain/layers.js";
import { loadAs } from "../explain/loading.js";
import { readable } from "../explain/problems.js";
import { explainRichJson } from "../explain/rich-json.js";
import { FORMAT_NAMES, FORMATS, type FormatName, formatCoder } from "../formats.js";
import { CLUE_FLAGS, CLUE_VARIABLES, readClues } from "../input/clues.js";
import { INPUT_FLAG } from "../input/encodings.js";
import { explaining, labelled, type Payload, type Reading, readPayloads } from "../input/payloads.js";
import { dumpLossily, lossesAround, valueLoss } from "../losses.js";
import { print, printable, printJson, warn } from "../terminal.js";

const ENCODINGS = ["raw", "hex", "base64"] as const;

type Converted = string | Uint8Array;

function readingAs(format: FormatName, clues: Clues): Reading<Finding> {
  function read(bytes: Uint8Array): Finding {
    // These know the user's dictionaries, and read classes that the command lacks.
    if (format === "compact") return explainCompact(bytes, clues);
    if (format === "rich-json") return explainRichJson(bytes);
    const found = { layers: [layerOf(FORMATS[format].layer, bytes)], steps: [], confidence: CERTAIN };
    try {
      return { ...found, ...loadAs(format, bytes, clues) };
    } catch (error) {
      if (error instanceof UnpackError) return { ...found, damage: { error, bytes } };
      throw error;
    }
  }
  // A text format that is named outright is not also guessed to be hex or Base64.
  return { clues, read, isWhole: ({ damage }) => !damage, isRaw: FORMATS[format].isRawText };
}

/** `say` is told each guess and each loss. */
function convertOne(
  payload: Payload,
  to: FormatName,
  flags: Flags,
  clues: Clues,
  say: (line: string) => void,
): Converted {
  const found = readable(payload.found, clues);
  if (found.layers[0].kind === "text")
    throw new Error("The input is text in no format that Packrail knows; name one with --from");
  const guesses = [
    ...(payload.guessed ? [payload.encoding] : []),
    ...found.layers.filter((layer) => layer.guess).map((layer) => layer.name),
  ];
  if (payload.trimmed) say(payload.trimmed);
  if (guesses.length > 0) say(`Guessed that the input is ${guesses.join(", ")}`);
  if (found.unverified) say(`The signature is not verified. ${found.unverified.message}`);
  const keepsDocuments = found.hasDocuments && to === "yaml";
  if (found.hasDocuments && !keepsDocuments)
    say("The input has several documents, which become the items of one array");

  const target = formatCoder(to);
  const values = keepsDocuments ? (found.value as unknown[]) : [found.enveloped ?? found.value];
  const changes = values.map((value) => valueLoss(target, value, found));
  const losses = [...changes.filter((loss) => loss !== undefined), ...lossesAround(found)];
  if (losses.length > 0 && !flags.lossy) throw new Error(`${losses[0]}; add --lossy to convert anyway`);
  for (const loss of losses) say(`Converting with a loss: ${loss}`);
  const dumped = values.map((value, i) => (changes[i] ? dumpLossily(target, value) : target.dump(value)));
  return keepsDocuments ? dumped.join("") : dumped[0];
}

function encode(
  converted: Converted,
  format: FormatName,
  flags: Flags,
): { format: string; encoding: string; payload: Converted } {
  const encoding =
    choice(flags, "output", ENCODINGS) ?? (flags.json && typeof converted !== "string" ? "base64" : "raw");
  if (encoding === "raw") return { format, encoding: "text", payload: converted };
  return { format, encoding, payload: Buffer.from(converted).toString(encoding) };
}

function printText(texts: readonly string[]): void {
  print(texts.map((text) => (process.stdout.isTTY ? printable(text, "\n\t") : text).replace(/\n$/, "")));
}

function outputOne(converted: Converted, format: FormatName, flags: Flags): void {
  const encoded = encode(converted, format, flags);
  if (flags.json) printJson(encoded);
  else if (typeof encoded.payload === "string") printText([encoded.payload]);
  else if (process.stdout.isTTY) throw new Error(`${format} is binary; redirect it to a file, or add --output hex`);
  else process.stdout.write(encoded.payload);
}

/** A gap in the input is a blank line in the output, so that the two can be laid side by side. */
function outputLines(converted: readonly (Converted | undefined)[], format: FormatName, flags: Flags): void {
  const encoded = converted.map((payload) => (payload === undefined ? null : encode(payload, format, flags)));
  const lines = encoded.map((line) => line?.payload ?? "");
  // YAML marks where each document starts.
  const fitsLines = lines.every(
    (line) => typeof line === "string" && (format === "yaml" || !line.trimEnd().includes("\n")),
  );
  if (flags.json) printJson(encoded);
  else if (fitsLines) printText(lines as string[]);
  else throw new UsageError(`${format} does not fit on a line, so add --output hex or --output base64`);
}

export const convert: Command = {
  summary: "Converts a payload to another format, and refuses to lose data",
  usage: "[FILE] --to FORMAT",
  maxArguments: 1,
  flags: {
    to: { short: "t", value: "FORMAT", help: FORMAT_NAMES.join(", ") },
    from: { short: "f", value: "FORMAT", help: "the input's format; guessed unless given" },
    lossy: { help: "convert even where types or data are lost, and say which" },
    lines: { short: "l", help: "each line is a payload, and becomes a line" },
    ...INPUT_FLAG,
    output: { short: "o", value: "ENCODING", help: ENCODINGS.join(", ") },
    ...CLUE_FLAGS,
  },
  environment: CLUE_VARIABLES,
  examples: [
    "packrail convert settings.yml --to marshal > settings.bin",
    "packrail convert Info.plist --to json --lossy",
    "psql -Atc 'select data from carts' | packrail convert --lines --to json",
  ],

  async run(files, flags) {
    const [from, to] = [choice(flags, "from", FORMAT_NAMES), choice(flags, "to", FORMAT_NAMES)];
    if (!to) throw new UsageError("Name a format with --to");
    const clues = await readClues(flags);
    const payloads = await readPayloads(files, flags, from ? readingAs(from, clues) : explaining(clues));
    const said = new Set<string>();
    const converted = payloads.map((payload) => {
      if (!payload) return undefined;
      const say = (line: string): void => {
        if (!said.has(line)) warn(printable(payload.label ? `${payload.label}: ${line}` : line));
        said.add(line);
      };
      return labelled(payload.label, () => convertOne(payload, to, flags, clues, say));
    });
    if (payloads[0]?.label === "") outputOne(converted[0] as Converted, to, flags);
    else outputLines(converted, to, flags);
    return 0;
  },
};
