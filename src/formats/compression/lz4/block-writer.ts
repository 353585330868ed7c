import { concatBytes } from "../../../core/bytes/arrays.js";
import { MAX_OFFSET, MIN_MATCH } from "./layout.js";
import { viewOf } from "./xxhash.js";

/** The format has a block end in this many literals, and its last match start twelve bytes before the end. */
const LAST_LITERALS = 5;
const LAST_MATCH = 12;
const MAX_TABLE_BITS = 15;
const DICTIONARY_TABLE_BITS = 13;

/** Where each hash of four bytes was last seen. It is set afresh for each block, so that no dump affects another. */
let sharedTable: Int32Array | undefined;

const slotOf = (word: number, bits: number): number => Math.imul(word, 0x9e3779b1) >>> (32 - bits);

/** The end of a dictionary, with its table of positions, which is made once. */
export interface IndexedDictionary {
  readonly bytes: Uint8Array;
  readonly table: Int32Array;
}

export function indexDictionary(dictionary: Uint8Array): IndexedDictionary {
  const bytes = dictionary.subarray(-MAX_OFFSET);
  const table = new Int32Array(1 << DICTIONARY_TABLE_BITS);
  const view = viewOf(bytes);
  for (let at = 0; at <= bytes.length - MIN_MATCH; at++)
    table[slotOf(view.getInt32(at, true), DICTIONARY_TABLE_BITS)] = at;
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
    const word = view.getInt32(at, true);
    const slot = slotOf(word, bits);
    const offset = at - table[slot];
    table[slot] = at;
    if (offset > MAX_OFFSET || view.getInt32(at - offset, true) !== word) {
      // The longer nothing has matched, the longer the steps, so that bytes which do not compress pass quickly.
      at += 1 + ((at - literals) >> 7);
      continue;
    }
    let end = at + MIN_MATCH;
    while (end + 4 <= matchEnd && view.getInt32(end, true) === view.getInt32(end - offset, true)) end += 4;
    while (end < matchEnd && input[end] === input[end - offset]) end++;
    while (at > literals && at > offset && input[at - 1] === input[at - 1 - offset]) at--;

    const length = end - at - MIN_MATCH;
    written = writeLiterals(output, written, input, literals, at, Math.min(length, 15));
    output[written++] = offset;
    output[written++] = offset >> 8;
    if (length >= 15) written = writeLongLength(output, written, length);
    table[slotOf(view.getInt32(end - 2, true), bits)] = end - 2;
    at = end;
    literals = end;
  }
  return writeLiterals(output, written, input, literals, input.length, 0);
}
