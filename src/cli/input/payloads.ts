// From files and pipes to payloads, without what the tools that printed them have added.

import type { Stored } from "../code/program.js";
import { type Flag, type Flags, UsageError } from "../command.js";
import { explain } from "../explain/explain.js";
import { type Clues, type Finding, isConvincing, isOpen, WEAK } from "../explain/finding.js";
import { printable, warn } from "../terminal.js";
import { decodeInput, type Input, textOf } from "./encodings.js";
import { readBytes } from "./files.js";
import { ABSENT, emptyReply, replyItems } from "./redis-cli.js";

export const LINES_FLAG: Record<string, Flag> = {
  lines: { short: "l", help: "each line is a payload; without it, each file is" },
};

/** How a command reads a payload. */
export interface Reading<Result> {
  readonly read: (bytes: Uint8Array) => Result;
  readonly isWhole: (result: Result) => boolean;
  /** Whether trimming the payload gave a better reading than one that is not whole. By default, if it is whole. */
  readonly isBetter?: (trimmed: Result, untrimmed: Result) => boolean;
  readonly clues?: Clues;
  /** The input is taken as it is, unless --input says otherwise. */
  readonly isRaw?: boolean;
  /** Input that does not read in its guessed encoding is tried as it is. */
  readonly doubtsEncoding?: boolean;
}

export interface Payload<Result = Finding> extends Input {
  /** Its file and line. Empty for all of standard input. */
  readonly label: string;
  readonly found: Result;
  /** What was left out of the input, and why. */
  readonly trimmed?: string;
}

/** A payload's place in the input. It has no bytes where a line is blank or a key is absent. */
interface Piece {
  readonly label: string;
  readonly bytes?: Uint8Array;
  readonly flags: Flags;
}

export function explaining(clues: Clues): Reading<Finding> {
  return {
    clues,
    read: (bytes) => explain(bytes, clues),
    isWhole: (found) => isConvincing(found) && !found.unverified,
    isBetter(trimmed, untrimmed) {
      // Text is as good with its line feed, and a guess at Encrypted is as good with any bytes.
      if (isOpen(untrimmed) && untrimmed.confidence >= WEAK && trimmed.confidence <= untrimmed.confidence) return false;
      return isOpen(trimmed)
        ? trimmed.confidence >= WEAK
        : !trimmed.damage && trimmed.confidence > untrimmed.confidence;
    },
  };
}

/** The payload without each thing that may have been added to it, and what to say if it then reads. */
function trimmings(bytes: Uint8Array): [bytes: Uint8Array, note: string][] {
  const ends = bytes.at(-1) !== 0x0a ? [] : bytes.at(-2) === 0x0d ? [-1, -2] : [-1];
  const lineFeed = "Left out the final line feed, which redis-cli adds unless it is given --no-raw";
  const text = textOf(bytes)?.trim() ?? "";
  const message = /^(?:[\w.-]{1,200}=(?=[\w%+/]))?(?=[\w%+/=-]+$)/.exec(text)?.[0];
  const found: [Uint8Array, string][] = ends.map((end) => [bytes.subarray(0, end), lineFeed]);
  if (message === undefined || !text.includes("--")) return found;
  const note = message ? "Left out the cookie's name" : "Left out the white space around the message";
  return [[Buffer.from(text.slice(message.length)), note], ...found];
}

function readPiece<Result>(bytes: Uint8Array, { label, flags }: Piece, reading: Reading<Result>): Payload<Result> {
  const { read, isWhole, isBetter = isWhole, clues } = reading;
  const input = decodeInput(bytes, reading.isRaw ? { input: "raw", ...flags } : flags, clues);
  if (input.bytes.length === 0) throw new Error("The input is empty");
  const found = read(input.bytes);
  if (reading.doubtsEncoding && input.guessed && !isWhole(found)) {
    const asGiven = readPiece(bytes, { label, flags }, { ...reading, isRaw: true });
    if (isWhole(asGiven.found)) return asGiven;
  }
  const isExact = flags.input === "raw" || input.encoding !== "raw";
  for (const [shorter, trimmed] of isExact || isWhole(found) ? [] : trimmings(bytes)) {
    const again = read(shorter);
    if (isBetter(again, found)) return { ...input, label, bytes: shorter, found: again, trimmed };
  }
  return { ...input, label, found };
}

function piecesOf(name: string, bytes: Uint8Array, flags: Flags): Piece[] {
  const text = textOf(bytes);
  const mayBeReply = flags.input === undefined || flags.input === "redis";
  const place = (kind: string, i: number): string => `${name && `${name}, `}${kind} ${i + 1}`;
  const piece = (label: string, line: string, flags: Flags): Piece => {
    const isEmpty = line === "" || (mayBeReply && line === ABSENT);
    return { label, flags, bytes: isEmpty ? undefined : Buffer.from(line) };
  };
  const items = mayBeReply && text ? replyItems(text) : undefined;
  if (items) return items.map((item, i) => piece(place("item", i), item, { ...flags, input: "redis" }));
  if (!flags.lines) return [{ label: name, bytes, flags }];
  if (text === undefined)
    throw new Error(`${name || "The input"}: --lines needs valid text; check its encoding, or give redis-cli --no-raw`);
  const lines = text.replace(/\r?\n$|\r$/, "").split(/\r\n?|\n/);
  return lines.map((line, i) => piece(place("line", i), line.trim(), flags));
}

function refuseEmptyReply(bytes: Uint8Array, flags: Flags): void {
  if (bytes.length > 1000 || flags.input === "raw") return;
  if (bytes.length === 1 && bytes[0] === 0x0a)
    throw new Error("The input is one empty line, which redis-cli prints when the key is absent");
  const reason = emptyReply(textOf(bytes)?.trim() ?? "");
  if (reason) throw new Error(reason);
}

/** Puts a payload's place before the message of any error. */
export function labelled<Result>(label: string, action: () => Result): Result {
  try {
    return action();
  } catch (error) {
    if (label && error instanceof Error && !(error instanceof UsageError)) error.message = `${label}: ${error.message}`;
    throw error;
  }
}

/** Each payload in the files or in standard input, with undefined for a blank line or an absent key among several. */
export async function readPayloads<Result>(
  files: readonly string[],
  flags: Flags,
  reading: Reading<Result>,
): Promise<(Payload<Result> | undefined)[]> {
  const payloads: (Payload<Result> | undefined)[] = [];
  for (const file of files.length > 0 ? files : ["-"]) {
    for (const piece of piecesOf(files.length > 1 ? file : "", await readBytes(file), flags)) {
      const { bytes, label } = piece;
      if (bytes) labelled(label, () => refuseEmptyReply(bytes, piece.flags));
      payloads.push(bytes && labelled(label, () => readPiece(bytes, piece, reading)));
    }
  }
  if (!payloads.some(Boolean)) throw new Error("The input has no payload: every line is blank, or every key is absent");
  return payloads;
}

export async function readOnePayload<Result>(
  file: string | undefined,
  flags: Flags,
  reading: Reading<Result>,
): Promise<Payload<Result>> {
  const [payload, ...more] = await readPayloads(file === undefined ? [] : [file], flags, reading);
  if (!payload || more.length > 0) throw new Error("The input has several payloads, and this command takes one");
  return payload;
}

/** What a printed coder must read of a payload, and how. */
export function storedIn({ label, bytes, found }: Payload): Stored {
  return { label, bytes: found.covered ?? bytes, path: found.steps };
}

export function warnOfTrimming(payloads: readonly Payload<unknown>[]): void {
  for (const note of new Set(payloads.flatMap(({ trimmed }) => trimmed ?? []))) warn(printable(note));
}
