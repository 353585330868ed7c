import { PackError } from "../../core/errors.js";
import { typeName, within } from "../../core/failures.js";
import { equal } from "../../values/equality/equal.js";
import { type Fields, isHash } from "../../values/hash.js";
import { type Command, choice, type Flags, UsageError } from "../command.js";
import { explainOrFail } from "../explain/explain.js";
import { FORMAT_NAMES, type FormatCoder, type FormatName, formatCoder } from "../formats.js";
import { INPUT_FLAG, readInput } from "../input.js";
import { simplify } from "../simplify.js";
import { print, printable, printJson, warn } from "../terminal.js";

/** Names the first place where two values differ. */
function difference(before: unknown, after: unknown, depth = 0): PackError {
  const comparable = depth < 50 && typeName(before) === typeName(after) && (Array.isArray(before) || isHash(before));
  for (const [key, item] of comparable ? Object.entries(before as object) : []) {
    const other = (after as Fields)[key];
    if (!equal(item, other))
      return within(difference(item, other, depth + 1), Array.isArray(before) ? Number(key) : key) as PackError;
  }
  const [was, is] = [before, after].map((value) =>
    isHash(value) && typeName(value) === "Object" ? "plain object" : typeName(value),
  );
  return new PackError(`This ${was} would come back ${was === is ? "changed" : `as a ${is}`}`);
}

/** Why the format cannot keep the value, or undefined if it can. */
function lossIn({ dump, load }: FormatCoder, value: unknown): string | undefined {
  try {
    const back = load(dump(value));
    if (equal(back, value)) return undefined;
    const { message, path } = difference(value, back);
    return path ? `${message} (at ${path})` : message;
  } catch (error) {
    return (error as Error).message.replace("; use CodecFactory", "");
  }
}

/** As much of the value as the format takes. */
function dumpLossily(coder: FormatCoder, value: unknown): string | Uint8Array {
  const takes = (part: unknown): boolean => {
    try {
      return coder.dump([part]) !== undefined;
    } catch {
      return false;
    }
  };
  return coder.dump(takes(value) ? value : simplify(value, takes));
}

function output(payload: string | Uint8Array, format: FormatName, flags: Flags): void {
  const isText = typeof payload === "string";
  const encoding = choice(flags, "output", ["raw", "hex", "base64"]) ?? (flags.json && !isText ? "base64" : "raw");
  const encoded = encoding === "raw" ? payload : Buffer.from(payload).toString(encoding);
  if (flags.json) printJson({ format, encoding: encoding === "raw" ? "text" : encoding, payload: encoded });
  else if (typeof encoded === "string")
    print([(process.stdout.isTTY ? printable(encoded, "\n\t") : encoded).replace(/\n$/, "")]);
  else if (process.stdout.isTTY) throw new Error(`${format} is binary; redirect it to a file, or add --output hex`);
  else process.stdout.write(encoded);
}

export const convert: Command = {
  summary: "Converts a payload to another format, and refuses to lose data",
  usage: "[FILE] --to FORMAT",
  maxArguments: 1,
  flags: {
    to: { short: "t", value: "FORMAT", help: FORMAT_NAMES.join(", ") },
    from: { short: "f", value: "FORMAT", help: "the input's format; guessed unless given" },
    lossy: { help: "convert even where types or data are lost" },
    ...INPUT_FLAG,
    output: { short: "o", value: "ENCODING", help: "raw, hex, base64" },
  },
  examples: [
    "packrail convert settings.yml --to marshal > settings.bin",
    "packrail convert Info.plist --to json --lossy",
    "packrail convert data.json --to paquito --output hex",
  ],

  async run([file], flags) {
    const [from, to] = [choice(flags, "from", FORMAT_NAMES), choice(flags, "to", FORMAT_NAMES)];
    if (!to) throw new UsageError("Name a format with --to");
    // A text format that is named outright is not also guessed to be hex or Base64.
    const input = await readInput(file, from && /json|yaml/.test(from) ? { input: "raw", ...flags } : flags);
    const found = from
      ? { value: formatCoder(from).load(input.bytes), layers: [], entry: undefined }
      : explainOrFail(input.bytes);
    if (found.layers[0]?.name === "Text")
      throw new Error("The input is text in no format that Packrail knows; name one with --from");
    const guesses = [
      ...(input.guessed ? [input.encoding] : []),
      ...found.layers.filter((layer) => layer.guess).map((layer) => layer.name),
    ];
    if (guesses.length > 0) warn(`Guessed that the input is ${guesses.join(", ")}`);
    const target = formatCoder(to);
    const dropsEntry = found.entry && (found.entry.expiresAt !== null || found.entry.version !== null);
    const loss =
      lossIn(target, found.value) ?? (dropsEntry ? "The cache entry's expiry and version would be dropped" : undefined);
    if (loss && !flags.lossy) throw new Error(`${loss}; add --lossy to convert anyway`);
    output(loss ? dumpLossily(target, found.value) : target.dump(found.value), to, flags);
    return 0;
  },
};
