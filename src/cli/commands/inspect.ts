// This folder has one subcommand a file.

import { isExpired } from "../../cache/expiry.js";
import { isHash } from "../../values/hash.js";
import { chosenFormats, NAME_FLAG, withApp } from "../app/module.js";
import { readingWith } from "../app/reading.js";
import { programFor, uncheckedCode } from "../code/program.js";
import { type Command, UsageError } from "../command.js";
import { type Clues, type Entry, type Finding, isOpen, NOTHING, withWholeArray } from "../explain/finding.js";
import { obstacleIn, UNKNOWN_FORMAT } from "../explain/problems.js";
import { hexExcerpt } from "../hex-excerpt.js";
import { CLUE_FLAGS, CLUE_VARIABLES, readClues } from "../input/clues.js";
import { INPUT_FLAG } from "../input/encodings.js";
import { explaining, LINES_FLAG, type Payload, readPayloads, storedIn } from "../input/payloads.js";
import { outline } from "../outline.js";
import { simplify } from "../simplify.js";
import { byteCount, columns, counted, paint, print, printable, printJson, warn } from "../terminal.js";

type Section = readonly [title: string, lines: readonly string[] | undefined];

interface Coders {
  readonly code?: string;
  readonly failure?: string;
  /** The other reading of a first byte that may be a flag or a version. */
  readonly otherCode?: string;
}

const sectionLines = (sections: readonly Section[]): string[] =>
  sections.flatMap(([title, lines]) => (lines ? ["", paint("bold", title), ...lines.map((line) => `  ${line}`)] : []));

function entryLines({ expiresAt, version, staleSeconds, tags = [] }: Entry): string[] {
  const time = expiresAt === null ? "never" : (new Date(expiresAt * 1000).toJSON() ?? `${expiresAt}`);
  const quoted = (text: string): string => printable(JSON.stringify(text));
  return columns([
    ["expires", isExpired(expiresAt) ? `${time} ${paint("red", "(expired)")}` : time],
    ...(staleSeconds ? [["stale", `kept for ${counted(staleSeconds)} s after that`]] : []),
    ["version", version === null ? "none" : quoted(version)],
    ...tags.map(({ name, token }) => ["tag", `${quoted(name)}, while its token is ${printable(token)}`]),
  ]);
}

/** `evolving` writes no mark for version 1. */
function evolvingNote(value: unknown): string | undefined {
  const version = isHash(value) ? value._v : undefined;
  if (!Number.isSafeInteger(version) || (version as number) < 2) return undefined;
  const wrapped = Object.hasOwn(value as object, "_value") ? ", and _value is the data" : "";
  return `If evolving wrote this, _v says that it is version ${version}${wrapped}. Chain yours before the coder to read it`;
}

function notesOf({ trimmed, found }: Payload, clues: Clues): string[] {
  const unverified = obstacleIn(found, clues) ? undefined : found.unverified?.message;
  const discarded = found.discarded && `Loading discards ${found.discarded}`;
  return [trimmed, discarded, unverified, found.bookkeeping, evolvingNote(found.value)].flatMap((note) => note ?? []);
}

/** An empty lease is whole, and has none. */
const hasValue = (found: Finding): boolean => isOpen(found) && !(found.bookkeeping && found.value === undefined);

function describe(payload: Payload, clues: Clues, maxChildren: number): string[] {
  const { layers, entry, envelope, damage, value } = payload.found;
  const remarks = (detail: string | undefined, guess?: boolean): string =>
    [printable(detail ?? ""), guess && paint("yellow", "(a guess)")].filter(Boolean).join(" ");
  const rows = layers.map(({ name, bytes, detail, guess }) => [name, byteCount(bytes), remarks(detail, guess)]);
  if (payload.encoding !== "raw") rows.unshift([`Input as ${payload.encoding}`, "", remarks("", payload.guessed)]);
  const offset = damage?.error.offset;
  const notes = notesOf(payload, clues).map((note) => `${printable(note)}.`);
  return sectionLines([
    ["Layers", columns(rows, [1])],
    ["Notes", notes.length > 0 ? notes : undefined],
    ["Cache entry", entry && entryLines(entry)],
    ["Envelope", envelope && outline(envelope, maxChildren).slice(1)],
    [
      `Damage in ${layers.at(-1)?.name}`,
      damage && [printable(damage.error.message), ...(offset === undefined ? [] : hexExcerpt(damage.bytes, offset))],
    ],
    ["Value", hasValue(payload.found) ? outline(value, maxChildren) : undefined],
  ]);
}

function asJson(payload: Payload, clues: Clues): object {
  const { layers, entry, envelope, damage, value } = payload.found;
  const error = damage?.error ?? obstacleIn(payload.found, clues);
  const notes = notesOf(payload, clues);
  return {
    input: payload.encoding,
    layers: layers.map(({ name, bytes, detail, guess = false }) => ({ name, bytes, detail, guess })),
    notes: notes.length > 0 ? notes : undefined,
    entry,
    envelope: envelope && simplify(envelope),
    value: hasValue(payload.found) ? simplify(value) : undefined,
    error: error && { message: error.message, code: error.code, offset: damage?.error.offset ?? null },
  };
}

function problemIn(found: Finding, clues: Clues): string | undefined {
  if (found.damage) return "The payload is damaged";
  return obstacleIn(found, clues)?.message ?? (found.confidence === NOTHING ? UNKNOWN_FORMAT : undefined);
}

function codersFor(payloads: readonly Payload[]): Coders {
  const known = payloads.filter(({ found }) => found.confidence > NOTHING && !found.obstacle && !found.unverified);
  const whole = known.filter(({ found }) => !found.damage);
  if (whole.length === 0)
    return { code: known[0]?.found.steps.length ? uncheckedCode(known[0].found.steps) : undefined };
  const areEntries = whole.every(({ found }) => found.array);
  const stored = whole.map((payload) =>
    storedIn(areEntries ? payload : { ...payload, found: withWholeArray(payload.found) }),
  );
  const program = programFor(stored);
  // One payload of each kind shows that the byte is a flag.
  const firstBytes = new Set(stored.map(({ bytes, path }) => (path[0].kind === "flag" ? bytes[0] : undefined)));
  const isAmbiguous = firstBytes.size === 1 && !firstBytes.has(undefined);
  return { ...program, otherCode: isAmbiguous ? programFor(stored, { flagsAreVersions: true }).code : undefined };
}

export const inspect: Command = {
  summary: "Peels payloads layer by layer, and shows their values and the coder that reads them",
  usage: "[FILE...]",
  maxArguments: Infinity,
  flags: {
    ...INPUT_FLAG,
    all: { short: "a", help: "show every item and all of each string" },
    ...LINES_FLAG,
    module: { short: "m", value: "FILE", help: "read with your module's own coders and caches" },
    ...NAME_FLAG,
    ...CLUE_FLAGS,
  },
  environment: CLUE_VARIABLES,
  examples: [
    "redis-cli --no-raw get users:7 | packrail inspect",
    "redis-cli --no-raw mget users:7 users:8 | packrail inspect",
    "redis-cli --no-raw get users:7 | packrail inspect --module formats.ts",
    "packrail inspect payload.bin --dictionary users-1.dict --all",
    'PACKRAIL_SECRET="$NOTES_KEY" packrail inspect note.bin --context users.notes',
  ],

  async run(files, flags) {
    const clues = await readClues(flags);
    const { module } = flags;
    if (flags.name !== undefined && module === undefined) throw new UsageError("--name needs --module");
    const given =
      typeof module === "string"
        ? await withApp(module, async (app) => readPayloads(files, flags, await readingWith(chosenFormats(app, flags))))
        : await readPayloads(files, flags, explaining(clues));
    const payloads = given.filter((payload) => payload !== undefined);
    const isList = payloads[0].label !== "";
    const { code, otherCode, failure } = module === undefined ? codersFor(payloads) : ({} as Coders);
    if (flags.json) {
      const described = isList
        ? { payloads: payloads.map((payload) => ({ name: payload.label, ...asJson(payload, clues) })) }
        : asJson(payloads[0], clues);
      printJson({ ...described, coder: code ?? null, otherCoder: otherCode });
    } else {
      const heading = (label: string): string[] => (isList ? ["", paint("cyan", `── ${printable(label)}`)] : []);
      const lines = payloads.flatMap((payload) => [
        ...heading(payload.label),
        ...describe(payload, clues, flags.all ? Infinity : 25).slice(isList ? 1 : 0),
      ]);
      const coders = sectionLines([
        [payloads.length > 1 ? "Coder, for every payload that opened" : "Coder", code?.split("\n")],
        ["Coder, if the first byte is a version", otherCode?.split("\n")],
      ]);
      print([...lines, ...coders].slice(1));
    }
    const absent = given.length - payloads.length;
    if (absent > 0) warn(`Skipped ${absent} of ${given.length}, where the key is absent or the line is blank`);
    if (failure) warn(printable(`Found no coder to print. ${failure}`));
    const problems = payloads.flatMap(({ label, found }) => {
      const problem = problemIn(found, clues);
      return problem ? [label ? `${label}: ${problem}` : problem] : [];
    });
    for (const problem of problems) warn(printable(problem));
    return problems.length > 0 ? 1 : 0;
  },
};
