import { allocate } from "#platform";
import { concatBytes } from "../../../core/bytes/arrays.js";
import type { Bytes } from "../../../core/coder.js";
import { UnsupportedCodec } from "../../../core/errors.js";
import { streamError, trailingBytes } from "../compressor.js";
import { CORRUPT, type Memory, NO_ROOM, readBlock } from "./block-reader.js";
import {
  BLOCK_CHECKSUMS,
  blockSizeOf,
  CONTENT_CHECKSUM,
  CONTENT_SIZE,
  DICTIONARY_ID,
  INDEPENDENT_BLOCKS,
  LEGACY_MAGIC,
  MAGIC,
  MAX_EXPANSION,
  SKIPPABLE_MAGIC,
  STORED,
  VERSION_1,
} from "./layout.js";
import { viewOf, xxhash32 } from "./xxhash.js";

export const NAME = "LZ4";

/** A frame whose header is checked, and whose blocks all lie within the stream. */
export interface Frame {
  readonly flags: number;
  readonly blockSize: number;
  readonly size: number | undefined;
  readonly dictionaryId: number | undefined;
  readonly firstBlock: number;
  readonly end: number;
}

export const memoryOf = (bytes: Uint8Array): Memory => ({ bytes, view: viewOf(bytes) });

function wordAt({ bytes, view }: Memory, at: number): number {
  if (at + 4 > bytes.length) throw streamError(NAME, "truncated");
  return view.getUint32(at, true);
}

function frameAt(stream: Memory, start: number): Frame {
  const descriptor = wordAt(stream, start + 4);
  const flags = descriptor & 0xff;
  const blockSizeCode = (descriptor >> 12) & 7;
  // The mask takes the version, and the bits that are reserved.
  if ((descriptor & 0x8fc2) !== VERSION_1 || blockSizeCode < 4) throw streamError(NAME, "corrupt");
  const idAt = start + (flags & CONTENT_SIZE ? 14 : 6);
  const checkAt = idAt + (flags & DICTIONARY_ID ? 4 : 0);
  if ((wordAt(stream, checkAt) & 0xff) !== ((xxhash32(stream.view, start + 4, checkAt) >> 8) & 0xff))
    throw streamError(NAME, "corrupt");

  let end = checkAt + 1;
  for (let header = wordAt(stream, end); header !== 0; header = wordAt(stream, end))
    end += (header % STORED) + (flags & BLOCK_CHECKSUMS ? 8 : 4);
  end += flags & CONTENT_CHECKSUM ? 8 : 4;
  if (end > stream.bytes.length) throw streamError(NAME, "truncated");
  return {
    flags,
    blockSize: blockSizeOf(blockSizeCode),
    size: flags & CONTENT_SIZE ? wordAt(stream, start + 6) + wordAt(stream, start + 10) * 2 ** 32 : undefined,
    dictionaryId: flags & DICTIONARY_ID ? wordAt(stream, idAt) : undefined,
    firstBlock: checkAt + 1,
    end,
  };
}

/** The next frame from `start` on, past any that are marked to be skipped. Undefined at the end of the stream. */
export function nextFrame(stream: Memory, start: number): Frame | undefined {
  const { length } = stream.bytes;
  let at = start;
  while (at < length) {
    const magic = at > 0 && at + 4 > length ? 0 : wordAt(stream, at);
    if (magic === MAGIC) return frameAt(stream, at);
    if (magic === LEGACY_MAGIC)
      throw new UnsupportedCodec("The LZ4 stream has the legacy layout, in which damage cannot be noticed");
    if (magic >> 4 !== SKIPPABLE_MAGIC >> 4) throw at > 0 ? trailingBytes(NAME, at) : streamError(NAME, "corrupt");
    at += 8 + wordAt(stream, at + 4);
  }
  if (at > length) throw streamError(NAME, "truncated");
  return undefined;
}

function grown({ bytes }: Memory, used: number, length: number): Memory {
  const larger = allocate(length);
  larger.set(bytes.subarray(0, used));
  return memoryOf(larger);
}

function copyBlock(stream: Memory, from: number, to: number, output: Memory, start: number, limit: number): number {
  if (to - from > limit - start) return NO_ROOM;
  output.bytes.set(stream.bytes.subarray(from, to), start);
  return start + (to - from);
}

/** A frame's content, of at most `room` bytes. Undefined if the frame is corrupt, or needs another dictionary. */
export function readContent(stream: Memory, frame: Frame, room: number, dictionary?: Uint8Array): Bytes | undefined {
  const { flags, blockSize, size } = frame;
  if (size !== undefined && size > room) throw streamError(NAME, "too large");
  // A size that the blocks could never reach must not be allocated.
  if (size !== undefined && size > (frame.end - frame.firstBlock) * MAX_EXPANSION) return undefined;
  let output = memoryOf(allocate(size ?? 0));
  let written = 0;
  let at = frame.firstBlock;
  for (let header = wordAt(stream, at); header !== 0; header = wordAt(stream, at)) {
    const from = at + 4;
    const to = from + (header % STORED);
    if (to - from > blockSize) return undefined;
    if (flags & BLOCK_CHECKSUMS && wordAt(stream, to) !== xxhash32(stream.view, from, to)) return undefined;
    const limit = Math.min(size ?? room, written + Math.min(blockSize, (to - from) * MAX_EXPANSION));
    if (limit > output.bytes.length) output = grown(output, written, Math.min(room, Math.max(limit, 2 * written)));
    written =
      header >= STORED
        ? copyBlock(stream, from, to, output, written, limit)
        : readBlock(stream, from, to, output, written, limit, flags & INDEPENDENT_BLOCKS ? written : 0, dictionary);
    if (written === NO_ROOM && size === undefined && limit === room) throw streamError(NAME, "too large");
    if (written === NO_ROOM || written === CORRUPT) return undefined;
    at = flags & BLOCK_CHECKSUMS ? to + 4 : to;
  }
  if (written !== (size ?? written)) return undefined;
  if (flags & CONTENT_CHECKSUM && wordAt(stream, at + 4) !== xxhash32(output.view, 0, written)) return undefined;
  return size === undefined ? concatBytes(output.bytes.subarray(0, written)) : (output.bytes as Bytes);
}
