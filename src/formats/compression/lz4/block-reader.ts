import { MIN_MATCH } from "./layout.js";

/** Bytes with their view, which moves four at a time. */
export interface Memory {
  readonly bytes: Uint8Array;
  readonly view: DataView;
}

export const CORRUPT = -1;
export const NO_ROOM = -2;

/** From this length, a native copy repays its call. */
const LONG = 64;
/** A word needs four. But once Node 24 has stored one within eight bytes of a view's end, it stores all of them slowly. */
const MARGIN = 8;

/**
 * Decompresses the block between `from` and `to` into `output` at `start`. Returns where its bytes end, `CORRUPT`, or
 * `NO_ROOM` if they pass `limit`. Matches may reach back to `floor`, and from there into the dictionary's end.
 */
export function readBlock(
  { bytes: input, view: inputView }: Memory,
  from: number,
  to: number,
  { bytes: output, view: outputView }: Memory,
  start: number,
  limit: number,
  floor: number,
  dictionary: Uint8Array | undefined,
): number {
  let read = from;
  let written = start;
  while (read < to) {
    const token = input[read++];
    let length = token >> 4;
    for (let more = length === 15; more && read < to; more = input[read++] === 255) length += input[read];
    if (length > to - read) return CORRUPT;
    if (length > limit - written) return NO_ROOM;
    // A short copy goes by whole words. What it writes past its end is overwritten by what follows.
    if (length < LONG && read + length + 4 <= to && written + length + MARGIN <= limit) {
      for (let i = 0; i < length; i += 4) outputView.setInt32(written + i, inputView.getInt32(read + i, true), true);
    } else output.set(input.subarray(read, read + length), written);
    read += length;
    written += length;
    if (read === to) return written;

    if (read + 2 > to) return CORRUPT;
    const offset = inputView.getUint16(read, true);
    read += 2;
    length = token & 15;
    for (let more = length === 15; more && read < to; more = input[read++] === 255) length += input[read];
    length += MIN_MATCH;
    if (length > limit - written) return NO_ROOM;
    const end = written + length;
    if (offset === 0) return CORRUPT;
    if (written - offset < floor) {
      let at = (dictionary?.length ?? 0) - (floor - (written - offset));
      if (!dictionary || at < 0) return CORRUPT;
      while (written < end && at < dictionary.length) output[written++] = dictionary[at++];
    }
    if (end - written >= LONG && offset >= end - written) output.copyWithin(written, written - offset, end - offset);
    else if (offset >= 4 && end + MARGIN <= limit) {
      for (; written < end; written += 4)
        outputView.setInt32(written, outputView.getInt32(written - offset, true), true);
    } else for (; written < end; written++) output[written] = output[written - offset];
    written = end;
  }
  // A block ends in literals.
  return CORRUPT;
}
