import { allocate } from "#platform";
import { valueBytes } from "../core/bytes/arrays.js";
import type { Bytes } from "../core/coder.js";
import { UnpackError, UnsupportedCodec } from "../core/errors.js";
import { utf8Text } from "../core/text/decoding.js";
import type { Entry } from "./entry-format.js";

// START, six bytes of format, flags and expiry, the entry's version text, END, and then the value.

/** No UTF-8 text starts with this byte, nor MessagePack, gzip, zlib, zstd, Marshal or an entry of Rails'. */
const START = 0xc1;
/** No UTF-8 text holds this byte. */
const END = 0xff;
const FORMAT = 1;
const RAW = 0x10;
const HAS_VERSION = 0x08;
const VERSION_AT = 7;
/** Unix milliseconds in 43 bits. A later expiry is cut to this, in the year 2248. */
const LAST_MILLISECOND = 2 ** 43 - 1;

export type Header = Omit<Entry, "value">;

export function hasSignature(payload: Uint8Array): boolean {
  return payload[0] === START;
}

export function joinEntry({ expiresAt, version, raw }: Header, body: Uint8Array): Bytes {
  const text = version ? valueBytes(version) : [];
  const bytes = allocate(VERSION_AT + text.length + 1 + body.length);
  let expiry = expiresAt === null ? 0 : Math.min(Math.max(1, Math.round(expiresAt * 1000)), LAST_MILLISECOND);
  for (let at = VERSION_AT - 1; at > 0; at--) {
    bytes[at] = expiry % 256;
    expiry = Math.floor(expiry / 256);
  }
  bytes[0] = START;
  bytes[1] |= (FORMAT << 5) | (raw ? RAW : 0) | (version === null ? 0 : HAS_VERSION);
  bytes.set(text, VERSION_AT);
  bytes[VERSION_AT + text.length] = END;
  bytes.set(body, VERSION_AT + text.length + 1);
  return bytes;
}

export function splitEntry(bytes: Uint8Array): Header & { readonly body: Uint8Array } {
  const flags = bytes[1];
  if (bytes.length <= VERSION_AT) throw new UnpackError("The cache entry is cut short", { code: "TRUNCATED" });
  if (flags >> 5 !== FORMAT) throw new UnsupportedCodec(`Unknown cache entry format ${flags >> 5}`, { offset: 1 });
  const end = flags & HAS_VERSION ? bytes.indexOf(END, VERSION_AT) : VERSION_AT;
  if (bytes[end] !== END) throw new UnpackError("The cache entry's header has no end");
  let expiry = flags & 7;
  for (let at = 2; at < VERSION_AT; at++) expiry = expiry * 256 + bytes[at];
  return {
    expiresAt: expiry === 0 ? null : expiry / 1000,
    version: flags & HAS_VERSION ? utf8Text(bytes.subarray(VERSION_AT, end)) : null,
    raw: Boolean(flags & RAW),
    body: bytes.subarray(end + 1),
  };
}
