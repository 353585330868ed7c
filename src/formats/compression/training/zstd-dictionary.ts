// Writes zstd's dictionary format (RFC 8878, section 5): an id, four code tables, and the content. With it a frame names
// its dictionary and carries no tables of its own. To zlib, the header is a few more bytes of content.
import { concatBytes } from "../../../core/bytes/arrays.js";
import { crc32 } from "../../../core/bytes/checksums.js";
import type { Bytes } from "../../../core/coder.js";
import { DICTIONARY_MAGIC, littleEndianWords } from "../zstd-frames.js";
import type { MatchCounts } from "./matches.js";

/** The Huffman table takes at most 128 bytes, the other three 100 together, and the rest 28. */
export const MAX_HEADER_BYTES = 256;

const HUFFMAN_BITS = 11;
const WEIGHT_TABLE_BITS = 6;
const SEQUENCE_TABLE_BITS = 8;
/** The distances that a frame starts with, as without a dictionary. The content must be as long as each. */
const RECENT_OFFSETS = [1, 4, 8];
/** Ids below this one are reserved, as are those from 2 ** 31. */
const FIRST_ID = 32_768;

const bitLength = (value: number) => 32 - Math.clz32(value);

/** A value, and how many bits it takes. */
type Field = readonly [value: number, bits: number];

/** Lowest bit first, padded with zeros. */
function packBits(fields: readonly Field[]): number[] {
  const bytes: number[] = [];
  let position = 0;
  for (const [value, bits] of fields) {
    for (let bit = 0; bit < bits; bit++, position++) bytes[position >> 3] |= ((value >> bit) & 1) << (position & 7);
  }
  return bytes;
}

/** Divides 2 ** bits among the symbols in proportion to their counts. Each gets at least 1, and grows by `step`. */
function apportion(counts: readonly number[], bits: number, step = (_share: number) => 1): number[] {
  const shares = counts.map(() => 1);
  const claim = (symbol: number) => (counts[symbol] + 1) / (shares[symbol] + step(shares[symbol]) / 2);
  for (let left = 2 ** bits - shares.length; left > 0; ) {
    const fitting = [...shares.keys()].filter((symbol) => step(shares[symbol]) <= left);
    const best = fitting.reduce((a, b) => (claim(b) > claim(a) ? b : a));
    left -= step(shares[best]);
    shares[best] += step(shares[best]);
  }
  return shares;
}

/** An FSE table's description (4.1.1). Each share takes only the bits that what is left could need. */
function describeShares(shares: readonly number[], bits: number): number[] {
  let left = 2 ** bits + 1;
  const fields = shares.map((share): Field => {
    const width = bitLength(left);
    const spare = 2 ** width - 1 - left;
    const value = share + 1;
    left -= share;
    if (value < spare) return [value, width - 1];
    return [value < 2 ** (width - 1) ? value : value + spare, width];
  });
  return packBits([[bits - 5, 4], ...fields]);
}

/** The table that a decoder builds: each state gives a symbol, then adds `width` bits to `base` for the next state. */
function decodingStates(shares: readonly number[], bits: number) {
  const size = 2 ** bits;
  const stride = (size >> 1) + (size >> 3) + 3;
  const symbols: number[] = [];
  shares
    .flatMap((share, symbol) => Array<number>(share).fill(symbol))
    .forEach((symbol, i) => {
      symbols[(i * stride) % size] = symbol;
    });
  const next = [...shares];
  return symbols.map((symbol) => {
    const width = bits + 1 - bitLength(next[symbol]);
    return { symbol, width, base: (next[symbol]++ << width) - size };
  });
}

/** Two decoders take turns and read from the end (4.2.1.2), so the states are found from the last symbol back. */
function encodeInterleaved(symbols: readonly number[], shares: readonly number[], bits: number): number[] {
  const table = decodingStates(shares, bits);
  const states: number[] = [];
  const fields: Field[] = [];
  for (let i = symbols.length - 1; i >= 0; i--) {
    const next: number | undefined = states[i + 2];
    states[i] = table.findIndex(
      ({ symbol, base, width }) => symbol === symbols[i] && (next === undefined || (next - base) >> width === 0),
    );
    if (next !== undefined) fields.push([next - table[states[i]].base, table[states[i]].width]);
  }
  const endMark: Field = [1, 1];
  return packBits([...fields, [states[1], bits], [states[0], bits], endMark]);
}

/** A Huffman table's description (4.2.1): a weight for each byte but the last, whose weight follows from the rest. */
function describeLiterals(counts: readonly number[]): number[] {
  const shares = apportion(counts, HUFFMAN_BITS, (share) => share);
  const least = Math.min(...shares);
  const weights = shares.slice(0, -1).map((share) => bitLength(share / least));
  const weightCounts = Array.from(
    { length: HUFFMAN_BITS + 1 },
    (_, weight) => weights.filter((each) => each === weight).length,
  );
  const weightShares = apportion(weightCounts, WEIGHT_TABLE_BITS);
  const body = [
    ...describeShares(weightShares, WEIGHT_TABLE_BITS),
    ...encodeInterleaved(weights, weightShares, WEIGHT_TABLE_BITS),
  ];
  return [body.length, ...body];
}

export function zstdDictionary(content: Uint8Array, counts: MatchCounts): Bytes {
  const sequenceTables = [counts.offsets, counts.matchLengths, counts.literalLengths].flatMap((symbolCounts) =>
    describeShares(apportion(symbolCounts, SEQUENCE_TABLE_BITS), SEQUENCE_TABLE_BITS),
  );
  const padding = new Uint8Array(Math.max(0, Math.max(...RECENT_OFFSETS) - content.length));
  const tables = [...describeLiterals(counts.literals), ...sequenceTables, ...littleEndianWords(...RECENT_OFFSETS)];
  const body = concatBytes(tables, padding, content);
  const id = FIRST_ID + (crc32(body) % (2 ** 31 - FIRST_ID));
  return concatBytes(littleEndianWords(DICTIONARY_MAGIC, id), body);
}
