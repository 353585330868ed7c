import { valueBytes } from "../core/bytes/arrays.js";
import { bytesToHex } from "../core/bytes/hex.js";
import { UnpackError } from "../core/errors.js";
import { utf8Text } from "../core/text/decoding.js";
import { type Backend, getOne, replace } from "./backend.js";
import { hasSignature, joinEntry, splitEntry } from "./entry-layout.js";
import { now } from "./expiry.js";

// What the cache stores for itself, under keys of its own. A record is a `raw` entry, so that a sweep leaves it alone,
// and `cleanup` removes it once it has expired.

const MARK = "#packrail/";

export interface StoredRecord {
  readonly text: string;
  readonly expiresAt: number;
}

export const recordKey = (prefix: string, name: string): string => prefix + MARK + name;
/** In any namespace. The mark may stand elsewhere in an entry's key, which can hold what a visitor typed. */
export const isRecordKey = (key: string): boolean => key.startsWith(MARK) || key.includes(`:${MARK}`);

/** Text that no process has used, or will use again. */
export function newToken(): string {
  return bytesToHex(crypto.getRandomValues(new Uint8Array(8)));
}

/** Anything else that the key holds counts as no record. One past its expiry still counts, so clocks do not matter. */
export function recordIn(payload: Uint8Array | undefined): StoredRecord | undefined {
  if (!payload || !hasSignature(payload)) return undefined;
  try {
    const { raw, expiresAt, body } = splitEntry(payload);
    return raw && expiresAt !== null ? { text: utf8Text(body), expiresAt } : undefined;
  } catch (error) {
    if (error instanceof UnpackError) return undefined;
    throw error;
  }
}

/** Stores a record for some seconds in the place of `seen`, and tells whether the key still held that. */
export function putRecord(
  backend: Backend,
  key: string,
  seen: Uint8Array | undefined,
  text: string,
  seconds: number,
): Promise<boolean> {
  const expiresAt = now() + seconds;
  const bytes = joinEntry({ format: 2, expiresAt, version: null, raw: true }, valueBytes(text));
  return replace(backend, key, seen, { bytes, expiresAt, raw: false });
}

/** The same, but gives the text that the key then holds, which is another process's if that came first. */
export async function agreeOnRecord(...put: Parameters<typeof putRecord>): Promise<string> {
  const [backend, key, , text] = put;
  if (await putRecord(...put)) return text;
  // A token that the key does not hold matches nothing, so it is a safe answer.
  return recordIn(await getOne(backend, key))?.text ?? newToken();
}
