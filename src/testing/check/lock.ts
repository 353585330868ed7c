import { payloadText } from "../../core/text/decoding.js";
import { type Fields, isPlainObject } from "../../values/hash.js";
import type { Reader } from "./parts.js";
import { idOf, type Pin } from "./pins.js";
import type { LockedSchema } from "./schemas.js";

export interface LockedFormat extends Reader {
  /** The stacks that it reads. */
  readonly stacks: readonly string[];
  readonly schemas?: Readonly<Record<string, LockedSchema>>;
  readonly payloads: readonly Pin[];
}

/** The record that something is no longer stored anywhere. */
export interface Retirement {
  readonly format: string;
  /** A part, a payload's id, `schema of` a part, or nothing for the whole format. */
  readonly what?: string;
  /** The ids of the payloads that left the lock with it. */
  readonly payloads: readonly string[];
}

export interface Lock {
  readonly formats: ReadonlyMap<string, LockedFormat>;
  readonly retired: readonly Retirement[];
}

const LAYOUT = 1;

const isText = (value: unknown): boolean => typeof value === "string";
const isListOf = (value: unknown, isItem: (item: Fields) => boolean): boolean =>
  Array.isArray(value) && value.every((item) => item !== null && isItem(item));
const isTableOf = (value: unknown, isItem: (item: Fields) => boolean): boolean =>
  isPlainObject(value) && isListOf(Object.values(value), isItem);

const isPin = ({ id, loadsAs, holds, text, base64, json }: Fields): boolean =>
  isText(id) && isText(loadsAs) && isListOf(holds, isText) && isText(text ?? base64 ?? json);

const isLockedFormat = ({ parts, stacks, required = {}, schemas = {}, payloads }: Fields): boolean =>
  isTableOf(parts, (state) => ["written", "read", "ready"].includes(state as never)) &&
  isListOf(stacks, isText) &&
  isTableOf(required, (fields) => isListOf(fields, isText)) &&
  isTableOf(schemas, ({ vendor, schema }) => isText(vendor) && schema !== undefined) &&
  isListOf(payloads, isPin);

const isRetirement = ({ format, what = "", payloads }: Fields): boolean =>
  isText(format) && isText(what) && isListOf(payloads, isText);

/** `name` is for messages. */
export function parseLock(bytes: Uint8Array, name: string): Lock {
  const damaged = (problem: string, cause?: unknown): Error =>
    new Error(`${name} is damaged: ${problem}. Restore it from version control, and update it again`, { cause });
  let text = "";
  let content: Fields;
  try {
    text = payloadText(bytes);
    content = Object(JSON.parse(text));
  } catch (cause) {
    const hasConflict = /^<{7} /m.test(text);
    throw damaged(hasConflict ? "it has a merge conflict" : `it is not JSON (${(cause as Error).message})`, cause);
  }
  const { packrailLock, formats, retired } = content;
  if (typeof packrailLock === "number" && packrailLock > LAYOUT)
    throw new Error(`${name} was written by a later release of Packrail`);
  if (packrailLock !== LAYOUT || !isPlainObject(formats) || !isListOf(retired, isRetirement))
    throw damaged("it is not a lock file of the check");
  for (const [format, locked] of Object.entries(formats)) {
    if (!isLockedFormat(Object(locked))) throw damaged(`the entry of ${format} is incomplete`);
    const edited = (locked as LockedFormat).payloads.find((pin) => pin.id !== idOf(pin, pin.holds));
    if (edited) throw damaged(`the payload ${edited.id} of ${format} was edited`);
  }
  return {
    formats: new Map(Object.entries(formats as Record<string, LockedFormat>)),
    retired: retired as Retirement[],
  };
}

export function lockText({ formats, retired }: Lock): string {
  const sorted = [...formats].sort(([a], [b]) => (a < b ? -1 : 1));
  return `${JSON.stringify({ packrailLock: LAYOUT, formats: Object.fromEntries(sorted), retired }, null, 2)}\n`;
}
