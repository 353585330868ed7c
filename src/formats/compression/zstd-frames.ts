// The outline of zstd's frames and dictionaries (RFC 8878). Releases of Node differ on cut and joined frames, so frames
// are delimited here, and the engine is only ever given one whole frame.

import { adler32 } from "../../core/bytes/checksums.js";
import { ByteReader } from "../../core/bytes/reader.js";
import { UnpackError } from "../../core/errors.js";
import { streamError, trailingBytes } from "./compressor.js";

export const DICTIONARY_MAGIC = 0xec30a437;
const FRAME_MAGIC = 0xfd2fb528;
/** With any last four bits, this starts a frame that readers skip. */
const SKIPPABLE_MAGIC = 0x184d2a50;
/** A frame cannot name a dictionary of plain content, so a skippable frame before it holds the id. */
const LABEL_MAGIC = 0x184d2a5b;

export interface FrameHeader {
  /** Where the frame starts, after any skippable frames. */
  readonly start: number;
  readonly dictionaryId: number | undefined;
  /** The length of the content, if the frame declares it. */
  readonly size: number | undefined;
  readonly hasChecksum: boolean;
}

export interface Frame extends FrameHeader {
  readonly bytes: Uint8Array;
}

export function littleEndianWords(...words: number[]): number[] {
  return words.flatMap((word) => [0, 8, 16, 24].map((shift) => (word >>> shift) & 0xff));
}

function readLittleEndian(reader: ByteReader, length: number): number {
  let value = 0;
  for (let i = 0; i < length; i++) value += reader.uint8() * 256 ** i;
  return value;
}

/** The id in the header of a dictionary in zstd's own format. Plain content has none. */
function declaredId(dictionary: Uint8Array): number | undefined {
  const reader = new ByteReader(dictionary);
  return (dictionary.length >= 8 && reader.uint32(true) === DICTIONARY_MAGIC && reader.uint32(true)) || undefined;
}

/** The id by which a zstd payload names this dictionary. */
export function zstdDictionaryId(dictionary: Uint8Array): number {
  return declaredId(dictionary) ?? adler32(dictionary);
}

/** The id of the dictionary that a payload needs, if it starts as a zstd frame that names one. It needs no engine. */
export function zstdDictionaryNeeded(payload: Uint8Array): number | undefined {
  try {
    return readHeader(new ByteReader(payload))?.dictionaryId;
  } catch (error) {
    if (error instanceof UnpackError) return undefined;
    throw error;
  }
}

/** What must come before a frame that was written with this dictionary, if the frame does not name it. */
export function labelFor(dictionary: Uint8Array): number[] | undefined {
  return declaredId(dictionary) ? undefined : littleEndianWords(LABEL_MAGIC, 4, zstdDictionaryId(dictionary));
}

/** Undefined if nothing but skippable frames is left. */
function readHeader(reader: ByteReader): FrameHeader | undefined {
  let label: number | undefined;
  while (reader.position < reader.end || label !== undefined) {
    const start = reader.position;
    if (start > 0 && label === undefined && reader.end - start < 4) throw trailingBytes("zstd", start);
    const magic = reader.uint32(true);
    if (magic === FRAME_MAGIC) {
      const flags = reader.uint8();
      const singleSegment = (flags >> 5) & 1;
      if (!singleSegment) reader.take(1);
      const dictionaryId = readLittleEndian(reader, [0, 1, 2, 4][flags & 3]) || label;
      const sizeLength = [singleSegment, 2, 4, 8][flags >> 6];
      const size = sizeLength ? readLittleEndian(reader, sizeLength) + (sizeLength === 2 ? 256 : 0) : undefined;
      return { start, dictionaryId, size, hasChecksum: (flags & 4) !== 0 };
    }
    if (magic >>> 4 !== SKIPPABLE_MAGIC >>> 4)
      throw start > 0 ? trailingBytes("zstd", start) : new UnpackError("The payload is not a zstd stream");
    const length = reader.uint32(true);
    if (magic === LABEL_MAGIC && length === 4) label = reader.uint32(true);
    else reader.take(length);
  }
  return undefined;
}

/** Moves past the next frame. Undefined if nothing but skippable frames is left. */
export function readFrame(reader: ByteReader): Frame | undefined {
  const header = readHeader(reader);
  if (!header) return undefined;
  for (let last = false; !last; ) {
    const block = readLittleEndian(reader, 3);
    const type = (block >> 1) & 3;
    if (type === 3) throw streamError("zstd", "corrupt");
    // A block of type 1 is one byte, and its size says how often that repeats.
    reader.take(type === 1 ? 1 : block >> 3);
    last = (block & 1) === 1;
  }
  const { start, dictionaryId, size, hasChecksum } = header;
  if (hasChecksum) reader.take(4);
  return { start, dictionaryId, size, hasChecksum, bytes: reader.bytes.subarray(start, reader.position) };
}
