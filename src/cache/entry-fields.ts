import { valueBytes } from "../core/bytes/arrays.js";
import type { ByteReader } from "../core/bytes/reader.js";
import { UnpackError, UnsupportedCodec } from "../core/errors.js";
import type { Header } from "./entry-format.js";

// The fields of entry format 2. Each is a byte for its kind, its length, and that much text.

const END = 0;
const VERSION = 1;
const KEY_SHAPE = 2;
/** One for each tag: its token, a space and its name. */
const TAG = 3;
const LEASE = 4;
const KEPT_FOR = 5;
/** A reader passes over a kind from here on that it does not know. Any other that it does not know makes a miss. */
const FIRST_OPTIONAL = 0x80;

export type Fields = Omit<Header, "expiresAt" | "raw"> & { readonly lease?: string };

/** Seven bits a byte, lowest first, with the high bit set on all but the last. */
function lengthBytes(length: number): number[] {
  return length < 0x80 ? [length] : [0x80 | (length & 0x7f), ...lengthBytes(length >>> 7)];
}

function readLength(reader: ByteReader): number {
  for (let length = 0, shift = 0; shift < 28; shift += 7) {
    const byte = reader.uint8();
    length |= (byte & 0x7f) << shift;
    if (byte < 0x80) return length;
  }
  throw new UnpackError("A field of the cache entry is too long", { offset: reader.position });
}

export function dumpFields({ version, keyShape, tags, lease, keptFor, laterFields = [] }: Fields): ArrayLike<number>[] {
  const parts: ArrayLike<number>[] = [];
  const add = (kind: number, text: string): void => {
    const bytes = valueBytes(text);
    parts.push([kind, ...lengthBytes(bytes.length)], bytes);
  };
  if (version !== null) add(VERSION, version);
  if (keyShape !== undefined) add(KEY_SHAPE, keyShape);
  for (const [name, token] of tags ?? []) add(TAG, `${token} ${name}`);
  if (lease !== undefined) add(LEASE, lease);
  if (keptFor) add(KEPT_FOR, String(Math.min(Math.ceil(keptFor), Number.MAX_SAFE_INTEGER)));
  return [...parts, ...laterFields, [END]];
}

/** Leaves the reader at the value. */
export function readFields(reader: ByteReader, isTagged: boolean): Fields {
  let version: string | null = null;
  let keyShape: string | undefined;
  let lease: string | undefined;
  let keptFor: number | undefined;
  let laterFields: Uint8Array[] | undefined;
  const tags = isTagged ? new Map<string, string>() : undefined;
  for (let offset = reader.position, kind = reader.uint8(); kind !== END; kind = reader.uint8()) {
    const length = readLength(reader);
    if (kind === VERSION) version = reader.text(length);
    else if (kind === KEY_SHAPE) keyShape = reader.text(length);
    else if (kind === TAG && tags) addTag(tags, reader.text(length), offset);
    else if (kind === LEASE) lease = reader.text(length);
    else if (kind === KEPT_FOR) keptFor = secondsIn(reader.text(length), offset);
    else if (kind >= FIRST_OPTIONAL) {
      laterFields ??= [];
      laterFields.push(reader.bytes.subarray(offset, reader.take(length) + length));
    } else throw new UnsupportedCodec(`Unknown field ${kind} in a cache entry`, { offset });
    offset = reader.position;
  }
  return { version, keyShape, tags, lease, keptFor, laterFields };
}

function addTag(tags: Map<string, string>, text: string, offset: number): void {
  const space = text.indexOf(" ");
  if (space < 1) throw new UnpackError("A tag of the cache entry has no token", { offset });
  tags.set(text.slice(space + 1), text.slice(0, space));
}

function secondsIn(text: string, offset: number): number {
  if (/^[1-9]\d*$/.test(text) && Number.isSafeInteger(Number(text))) return Number(text);
  throw new UnpackError("The cache entry's stale window is not a number of seconds", { offset });
}
