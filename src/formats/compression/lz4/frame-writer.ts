import { allocate } from "#platform";
import { concatBytes } from "../../../core/bytes/arrays.js";
import type { Bytes } from "../../../core/coder.js";
import { blockBound, type IndexedDictionary, writeBlock } from "./block-writer.js";
import {
  blockSizeOf,
  CONTENT_CHECKSUM,
  CONTENT_SIZE,
  DICTIONARY_ID,
  INDEPENDENT_BLOCKS,
  MAGIC,
  STORED,
  VERSION_1,
} from "./layout.js";
import { viewOf, xxhash32 } from "./xxhash.js";

export interface FrameDictionary extends IndexedDictionary {
  readonly id: number;
}

/** The header, the end mark and the checksum. */
const FRAME_BYTES = 27;
/** Frames that fit in this much are built in one buffer that is kept, since allocating costs as much as compressing them. */
const SCRATCH_BYTES = 2 ** 17;
let scratch: Uint8Array | undefined;

function roomFor(length: number): Uint8Array {
  if (length > SCRATCH_BYTES) return allocate(length);
  scratch ??= allocate(SCRATCH_BYTES);
  return scratch;
}

function writeHeader(view: DataView, size: number, blockSizeCode: number, dictionaryId: number | undefined): number {
  const end = dictionaryId === undefined ? 14 : 18;
  view.setUint32(0, MAGIC, true);
  view.setUint8(4, VERSION_1 | INDEPENDENT_BLOCKS | CONTENT_SIZE | CONTENT_CHECKSUM | (end === 18 ? DICTIONARY_ID : 0));
  view.setUint8(5, blockSizeCode << 4);
  view.setUint32(6, size, true);
  view.setUint32(10, size / 2 ** 32, true);
  if (dictionaryId !== undefined) view.setUint32(14, dictionaryId, true);
  view.setUint8(end, xxhash32(view, 4, end) >> 8);
  return end + 1;
}

/** One frame, which names its size and its dictionary, and ends in a checksum. */
export function writeFrame(content: Uint8Array, dictionary: FrameDictionary | undefined): Bytes {
  // A reader sets aside the size of block that the header names.
  const blockSizeCode = [4, 5, 6].find((code) => content.length <= blockSizeOf(code)) ?? 7;
  const blockSize = blockSizeOf(blockSizeCode);
  const output = roomFor(FRAME_BYTES + blockBound(content.length) + 4 * Math.ceil(content.length / blockSize));
  const view = viewOf(output);
  let at = writeHeader(view, content.length, blockSizeCode, dictionary?.id);
  for (let from = 0; from < content.length; from += blockSize) {
    const block = content.length <= blockSize ? content : content.subarray(from, from + blockSize);
    const length = writeBlock(block, output, at + 4, dictionary) - (at + 4);
    const shrank = length < block.length;
    if (!shrank) output.set(block, at + 4);
    view.setUint32(at, shrank ? length : STORED + block.length, true);
    at += 4 + (shrank ? length : block.length);
  }
  view.setUint32(at, 0, true);
  view.setUint32(at + 4, xxhash32(viewOf(content), 0, content.length), true);
  return concatBytes(output.subarray(0, at + 8));
}
