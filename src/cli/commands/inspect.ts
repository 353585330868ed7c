import { isExpired } from "../../cache/expiry.js";
import type { Command } from "../command.js";
import { explain } from "../explain/explain.js";
import { type Finding, NOTHING } from "../explain/finding.js";
import { hexExcerpt } from "../hex-excerpt.js";
import { INPUT_FLAG, type Input, readInput } from "../input.js";
import { outline } from "../outline.js";
import { simplify } from "../simplify.js";
import { chained, snippet } from "../snippet.js";
import { byteCount, columns, paint, print, printable, printJson, warn } from "../terminal.js";

function entryLines({ expiresAt, version }: NonNullable<Finding["entry"]>): string[] {
  const time = expiresAt === null ? "never" : (new Date(expiresAt * 1000).toJSON() ?? `${expiresAt}`);
  return columns([
    ["expires", isExpired(expiresAt) ? `${time} ${paint("red", "(expired)")}` : time],
    ["version", version === null ? "none" : printable(JSON.stringify(version))],
  ]);
}

function describe(
  input: Input,
  { layers, entry, damage, value }: Finding,
  code: string | null,
  all: boolean,
): string[] {
  const notes = (detail: string | undefined, guess?: boolean): string =>
    [detail, guess && paint("yellow", "(a guess)")].filter(Boolean).join(" ");
  const rows = layers.map(({ name, bytes, detail, guess }) => [name, byteCount(bytes), notes(detail, guess)]);
  if (input.encoding !== "raw") rows.unshift([`Input as ${input.encoding}`, "", notes(undefined, input.guessed)]);
  const offset = damage?.error.offset;
  const sections: [string, string[] | undefined][] = [
    ["Layers", columns(rows, [1])],
    ["Cache entry", entry && entryLines(entry)],
    damage
      ? [
          `Damage in ${layers.at(-1)?.name}`,
          [printable(damage.error.message), ...(offset === undefined ? [] : hexExcerpt(damage.bytes, offset))],
        ]
      : ["Value", outline(value, all ? Infinity : 25)],
    ["Coder", code?.split("\n")],
  ];
  return sections
    .flatMap(([title, lines]) => (lines ? ["", paint("bold", title), ...lines.map((line) => `  ${line}`)] : []))
    .slice(1);
}

export const inspect: Command = {
  summary: "Peels a payload layer by layer, and shows its value and the coder that reads it",
  usage: "[FILE]",
  maxArguments: 1,
  flags: { ...INPUT_FLAG, all: { short: "a", help: "show every item and all of each string" } },
  examples: [
    "redis-cli --no-raw get views/home | packrail inspect",
    "packrail inspect payload.bin --all",
    "echo 04085b0669fa | packrail inspect",
  ],

  async run([file], flags) {
    const input = await readInput(file, flags);
    const found = explain(input.bytes);
    const { layers, entry, damage, links } = found;
    const code = links.length > 0 ? snippet(chained(links)) : null;
    if (flags.json) {
      const error = damage && {
        message: damage.error.message,
        code: damage.error.code,
        offset: damage.error.offset ?? null,
      };
      const described = layers.map(({ guess = false, ...layer }) => ({ ...layer, guess }));
      printJson({
        input: input.encoding,
        layers: described,
        entry,
        value: damage ? undefined : simplify(found.value),
        error,
        coder: code,
      });
    } else print(describe(input, found, code, Boolean(flags.all)));
    const problem = damage
      ? "The payload is damaged"
      : found.confidence === NOTHING
        ? "The input is in no format that Packrail knows"
        : "";
    if (problem) warn(problem);
    return problem ? 1 : 0;
  },
};
