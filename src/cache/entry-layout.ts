import { joinBytes, valueBytes } from "../core/bytes/arrays.js";
import { ByteReader } from "../core/bytes/reader.js";
import type { Bytes } from "../core/coder.js";
import { UnpackError, UnsupportedCodec } from "../core/errors.js";
import { utf8Text } from "../core/text/decoding.js";
import { dumpFields, type Fields, readFields } from "./entry-fields.js";
import type { Header } from "./entry-format.js";

// START, six bytes of format, flags and expiry, a middle part, and then the value. The middle part of format 1 is the
// entry's version text and VERSION_END. That of format 2 is a list of fields.

/** No UTF-8 text starts with this byte, nor MessagePack, gzip, zlib, zstd, Marshal or an entry of Rails'. */
const START = 0xc1;
/** No UTF-8 text holds this byte. */
const VERSION_END = 0xff;
const RAW = 0x10;
/** In format 1. */
const HAS_VERSION = 0x08;
/** In format 2: the entry was written with `tags`, though a function may have given none. */
const TAGGED = 0x08;
const MIDDLE_AT = 7;
/** Unix milliseconds in 43 bits. A later expiry is cut to this, in the year 2248. */
const LAST_MILLISECOND = 2 ** 43 - 1;

export type FormatNumber = 1 | 2;

export interface StoredHeader extends Header, Fields {
  /** Default 1. */
  readonly format?: FormatNumber;
}

export function hasSignature(payload: Uint8Array): boolean {
  return payload[0] === START;
}

function firstBytes(flags: number, expiresAt: number | null): number[] {
  const bytes = [START, 0, 0, 0, 0, 0, 0];
  let expiry = expiresAt === null ? 0 : Math.min(Math.max(1, Math.round(expiresAt * 1000)), LAST_MILLISECOND);
  for (let at = MIDDLE_AT - 1; at > 0; at--) {
    bytes[at] = expiry % 256;
    expiry = Math.floor(expiry / 256);
  }
  bytes[1] |= flags;
  return bytes;
}

export function joinEntry(header: StoredHeader, body: Uint8Array): Bytes {
  const { format = 1, expiresAt, version, raw, tags } = header;
  const flags = (format << 5) | (raw ? RAW : 0);
  if (format === 2) return joinBytes([firstBytes(flags | (tags ? TAGGED : 0), expiresAt), ...dumpFields(header), body]);
  const first = firstBytes(flags | (version === null ? 0 : HAS_VERSION), expiresAt);
  return joinBytes([first, valueBytes(version ?? ""), [VERSION_END], body]);
}

export function splitEntry(bytes: Uint8Array): StoredHeader & { readonly body: Uint8Array } {
  const flags = bytes[1];
  const format = flags >> 5;
  if (bytes.length <= MIDDLE_AT) throw new UnpackError("The cache entry is cut short", { code: "TRUNCATED" });
  let expiry = flags & 7;
  for (let at = 2; at < MIDDLE_AT; at++) expiry = expiry * 256 + bytes[at];
  const expiresAt = expiry === 0 ? null : expiry / 1000;
  const raw = Boolean(flags & RAW);
  if (format === 2) {
    const reader = new ByteReader(bytes, MIDDLE_AT);
    const { version, keyShape, tags, lease, keptFor, laterFields } = readFields(reader, Boolean(flags & TAGGED));
    const body = bytes.subarray(reader.position);
    return { format, expiresAt, raw, version, keyShape, tags, lease, keptFor, laterFields, body };
  }
  if (format !== 1) throw new UnsupportedCodec(`Unknown cache entry format ${format}`, { offset: 1 });
  const end = flags & HAS_VERSION ? bytes.indexOf(VERSION_END, MIDDLE_AT) : MIDDLE_AT;
  if (bytes[end] !== VERSION_END) throw new UnpackError("The cache entry's header has no end");
  const version = flags & HAS_VERSION ? utf8Text(bytes.subarray(MIDDLE_AT, end)) : null;
  return { format, expiresAt, raw, version, body: bytes.subarray(end + 1) };
}
