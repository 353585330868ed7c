import { concatBytes } from "../../../core/bytes/arrays.js";
import { MAX_OFFSET, MIN_MATCH } from "./layout.js";
import { viewOf } from "./xxhash.js";

/** The format has a block end in this many literals, and its last match start twelve bytes before the end. */
const LAST_LITERALS = 5;
const LAST_MATCH = 12;
const MAX_TABLE_BITS = 15;
const DICTIONARY_TABLE_BITS = 13;

/** Where each hash of six bytes was last seen. It is set afresh for each block, so that no dump affects another. */
let sharedTable: Int32Array | undefined;

/** Four would do for a match, but the shortest matches save a byte or two, and take as long to write and read as any. */
const HASHED_BYTES = 6;

function slotOf(view: DataView, at: number, bits: number): number {
  const hash = Math.imul(view.getInt32(at, true), 0x9e3779b1) + Math.imul(view.getUint16(at + 4, true), 0x85ebca77);
  return hash >>> (32 - bits);
}

/** The end of a dictionary, with its table of positions, which is made once. */
export interface IndexedDictionary {
  readonly bytes: Uint8Array;
  readonly table: Int32Array;
}

export function indexDictionary(dictionary: Uint8Array): IndexedDictionary {
  const bytes = dictionary.subarray(-MAX_OFFSET);
  const table = new Int32Array(1 << DICTIONARY_TABLE_BITS);
  const view = viewOf(bytes);
  for (let at = 0; at <= bytes.length - HASHED_BYTES; at++) table[slotOf(view, at, DICTIONARY_TABLE_BITS)] = at;
  return { bytes, table };
}

/** The most bytes that `writeBlock` writes for this many. */
export const blockBound = (length: number): number => length + Math.ceil(length / 255) + 16;

/** What is left of a length that its four bits cannot hold. */
function writeLongLength(output: Uint8Array, start: number, length: number): number {
  let at = start;
  let rest = length - 15;
  for (; rest >= 255; rest -= 255) output[at++] = 255;
  output[at] = rest;
  return at + 1;
}

/** Writes a token with these low bits, and its literals. Returns where they end. */
function writeLiterals(
  output: Uint8Array,
  start: number,
  input: Uint8Array,
  from: number,
  to: number,
  low: number,
): number {
  const count = to - from;
  output[start] = (Math.min(count, 15) << 4) | low;
  let at = count < 15 ? start + 1 : writeLongLength(output, start + 1, count);
  if (count > 48) {
    output.set(input.subarray(from, to), at);
    return at + count;
  }
  for (let i = from; i < to; i++) output[at++] = input[i];
  return at;
}

/** The first byte from `start` that differs from the one `offset` before it, or `limit`. It reads three bytes past that. */
function firstDifference(view: DataView, start: number, limit: number, offset: number): number {
  for (let at = start; at < limit; at += 4) {
    const difference = view.getInt32(at) ^ view.getInt32(at - offset);
    if (difference !== 0) return Math.min(at + (Math.clz32(difference) >> 3), limit);
  }
  return limit;
}

/** Compresses one block into `output`, taking the first match that it finds, and returns where the block ends. */
export function writeBlock(
  block: Uint8Array,
  output: Uint8Array,
  start: number,
  dictionary?: IndexedDictionary,
): number {
  const input = dictionary ? concatBytes(dictionary.bytes, block) : block;
  const view = viewOf(input);
  const bits = dictionary ? DICTIONARY_TABLE_BITS : Math.min(MAX_TABLE_BITS, 32 - Math.clz32(block.length));
  sharedTable ??= new Int32Array(1 << MAX_TABLE_BITS);
  const table = sharedTable;
  if (dictionary) table.set(dictionary.table);
  else table.fill(0, 0, 1 << bits);

  const searchEnd = input.length - LAST_MATCH;
  const matchEnd = input.length - LAST_LITERALS;
  let written = start;
  let literals = input.length - block.length;
  for (let at = Math.max(literals, 1); at <= searchEnd; ) {
    const slot = slotOf(view, at, bits);
    const offset = at - table[slot];
    table[slot] = at;
    if (offset > MAX_OFFSET || view.getInt32(at - offset, true) !== view.getInt32(at, true)) {
      // The longer nothing has matched, the longer the steps, so that bytes which do not compress pass quickly.
      at += 1 + ((at - literals) >> 6);
      continue;
    }
    const end = firstDifference(view, at + MIN_MATCH, matchEnd, offset);
    while (at > literals && at > offset && input[at - 1] === input[at - 1 - offset]) at--;

    const length = end - at - MIN_MATCH;
    written = writeLiterals(output, written, input, literals, at, Math.min(length, 15));
    output[written++] = offset;
    output[written++] = offset >> 8;
    if (length >= 15) written = writeLongLength(output, written, length);
    table[slotOf(view, end - 2, bits)] = end - 2;
    at = end;
    literals = end;
  }
  return writeLiterals(output, written, input, literals, input.length, 0);
}
