const SLICE_LENGTH = 1 << 14;
/** Not half a character, nor a backslash or line feed, whose spelling may depend on what follows. */
const LAST_OF_SLICE = /[^\\\n\ud800-\udbff]/g;

/** Visits text a slice at a time, since escaping all of a long one at once takes many times its size. */
export function eachSlice(text: string, visit: (slice: string) => void): void {
  let start = 0;
  while (text.length - start > SLICE_LENGTH) {
    LAST_OF_SLICE.lastIndex = start + SLICE_LENGTH;
    if (!LAST_OF_SLICE.test(text)) break;
    const end = LAST_OF_SLICE.lastIndex;
    visit(text.slice(start, end));
    start = end;
  }
  visit(text.slice(start));
}

/** Pieces as one string. Unlike `join`, it copies nothing: the engine does that when the text is first read. */
export function concatText(pieces: readonly string[]): string {
  return pieces.reduce((text, piece) => text + piece, "");
}

/** A copy of a slice of a payload. Engines keep the whole of a string alive for any longer slice of it. */
export function detached(slice: string): string {
  return slice.length < 13 ? slice : ` ${slice}`.slice(1);
}
