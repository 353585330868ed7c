import { type DeflateOptions, gzipSync, Inflate, zlibSync } from "fflate";
import { joinBytes } from "../../core/bytes/arrays.js";
import { adler32, crc32 } from "../../core/bytes/checksums.js";
import { ByteReader } from "../../core/bytes/reader.js";
import type { Bytes } from "../../core/coder.js";
import type { BrotliEngine, DeflateSettings, Inflated, ZstdEngine } from "./engine.js";

export const brotliEngine = (): BrotliEngine | undefined => undefined;
export const zstdEngine = (): ZstdEngine | undefined => undefined;

export function deflate(bytes: Uint8Array, { gzip, level, dictionary }: DeflateSettings): Bytes {
  const options = { level: level as DeflateOptions["level"], dictionary, mtime: 0 };
  return (gzip ? gzipSync : zlibSync)(bytes, options) as Bytes;
}

/** Unwinds the readers below. */
class Stop extends Error {
  constructor(readonly reason: Inflated & string) {
    super(reason);
  }
}

function check(condition: boolean, reason: Inflated & string = "corrupt"): void {
  if (!condition) throw new Stop(reason);
}

/** fflate checks neither Adler-32 nor CRC-32, so the framing is read here and only the raw stream is left to it. */
export function inflate(bytes: Uint8Array, { gzip, dictionary, maxBytes }: DeflateSettings): Inflated {
  const reader = new ByteReader(bytes);
  try {
    if (!gzip) return { bytes: readZlib(reader, dictionary, maxBytes), consumed: reader.position };
    const members: Bytes[] = [];
    let room = maxBytes;
    do {
      const member = readGzipMember(reader, room);
      members.push(member);
      room -= member.length;
    } while (bytes[reader.position] === 0x1f);
    return { bytes: members.length === 1 ? members[0] : joinBytes(members), consumed: reader.position };
  } catch (error) {
    return error instanceof Stop
      ? error.reason
      : (error as { code?: unknown }).code === "TRUNCATED"
        ? "truncated"
        : "corrupt";
  }
}

function readZlib(reader: ByteReader, dictionary: Uint8Array | undefined, maxBytes: number): Bytes {
  const header = reader.uint16();
  check(header % 31 === 0 && (header & 0x8f00) === 0x0800);
  // The caller chose the dictionary by the id that is skipped here.
  if (header & 0x20) reader.take(4);
  check(Boolean(header & 0x20) === Boolean(dictionary));
  const output = readStream(reader, dictionary, maxBytes);
  check(reader.uint32() === adler32(output));
  return output;
}

function readGzipMember(reader: ByteReader, maxBytes: number): Bytes {
  const start = reader.position;
  check(reader.uint16() === 0x1f8b && reader.uint8() === 8);
  const flags = reader.uint8();
  check(flags < 0x20);
  reader.take(6);
  if (flags & 4) reader.take(reader.uint16(true));
  // A file name and a comment, each ended by a zero.
  for (const field of [8, 16]) while (flags & field && reader.uint8() !== 0);
  if (flags & 2) check((crc32(reader.bytes.subarray(start, reader.position)) & 0xffff) === reader.uint16(true));
  const output = readStream(reader, undefined, maxBytes);
  check(reader.uint32(true) === crc32(output) && reader.uint32(true) === output.length % 2 ** 32);
  return output;
}

/** Deflate expands a thousandfold at most, so a step overshoots `maxBytes` by 16 MB at most. */
const STEP = 16_384;

/** fflate has no public way to tell where a stream ended. Tests of trailing bytes and gzip members guard these names. */
interface InflateState {
  /** Whether the last block began, whether a block is open, and the bit position in `p`. */
  readonly s: { readonly f?: number; readonly l?: unknown; readonly p?: number };
  /** The input not yet used. */
  readonly p: Uint8Array;
}

function readStream(reader: ByteReader, dictionary: Uint8Array | undefined, maxBytes: number): Bytes {
  const chunks: Uint8Array[] = [];
  let size = 0;
  const stream = new Inflate({ dictionary }, (chunk) => {
    size += chunk.length;
    check(size <= maxBytes, "too large");
    chunks.push(chunk);
  });
  const state = stream as unknown as InflateState;
  while (!state.s.f || state.s.l) {
    check(reader.position < reader.end, "truncated");
    stream.push(reader.view(Math.min(STEP, reader.end - reader.position)));
  }
  reader.position -= state.p.length - (state.s.p ? 1 : 0);
  return joinBytes(chunks);
}
