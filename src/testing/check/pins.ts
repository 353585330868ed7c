import { valueBytes, viewBytes } from "../../core/bytes/arrays.js";
import { crc32 } from "../../core/bytes/checksums.js";
import { PackError } from "../../core/errors.js";
import { formatBase64, parseBase64 } from "../../core/text/base64.js";
import { equal } from "../../values/equality/equal.js";

/** A payload in the lock's JSON. It has one of these members. */
export interface PinnedPayload {
  readonly text?: string;
  readonly base64?: string;
  /** Plain data, which its host turns into JSON. */
  readonly json?: string;
}

/** A payload that a release wrote, and that every later one has to read. */
export interface Pin extends PinnedPayload {
  /** A checksum of the payload and of what it holds. */
  readonly id: string;
  readonly loadsAs: string;
  readonly holds: readonly string[];
}

export function pinned(payload: unknown): PinnedPayload {
  if (typeof payload === "string") return { text: payload };
  const bytes = viewBytes(payload);
  if (bytes) return { base64: formatBase64(bytes) };
  const json = JSON.stringify(payload);
  if (json !== undefined && equal(JSON.parse(json), payload)) return { json };
  throw new PackError("The coder dumps neither text, bytes nor data that JSON keeps; chain it with its format");
}

export function payloadOf({ text, base64, json }: PinnedPayload): unknown {
  return text ?? (base64 === undefined ? JSON.parse(json as string) : parseBase64(base64));
}

/** Text and its bytes are stored alike. */
export function isSamePayload(a: PinnedPayload, b: PinnedPayload): boolean {
  const stored = ({ text, base64, json }: PinnedPayload): string => base64 ?? formatBase64(valueBytes(text ?? json));
  return stored(a) === stored(b);
}

export function idOf({ text, base64, json }: PinnedPayload, holds: readonly string[]): string {
  const checksum = crc32(valueBytes(JSON.stringify([text, base64, json, holds]))) >>> 0;
  return checksum.toString(16).padStart(8, "0");
}

/** For a message. */
export const cut = (text: string): string => (text.length > 100 ? `${text.slice(0, 99).toWellFormed()}…` : text);

export const pinName = ({ id, loadsAs }: Pin): string => `${id} (${cut(loadsAs)})`;
