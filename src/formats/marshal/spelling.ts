import { FIXED_ENCODING, NO_ENCODING } from "../../values/regexp.js";

/** How Ruby spelt a value that has several spellings, not all of which every Ruby reads. Marshal writes the same one back. */
export interface Spelling {
  /** The variables of a Set or Range come after the object, as in Ruby 4.0, which ignores any inside it. */
  readonly variablesTrail?: boolean;
  /** The encoding that marks the name of a class or module; null for no mark. */
  readonly nameEncoding?: string | null;
}

let spellings: WeakMap<object, Spelling> | undefined;

export function spellingOf(value: object): Spelling | undefined {
  return spellings?.get(value);
}

export function noteSpelling(value: object, spelling: Spelling): void {
  spellings ??= new WeakMap();
  spellings.set(value, spelling);
}

const isAscii = (text: string): boolean => !/[^\0-\x7f]/.test(text);

/** The encoding that the name of a class or module is written with, unless it was loaded with another. */
export function usualNameEncoding(name: string): string | null {
  return isAscii(name) ? null : "UTF-8";
}

/** The encoding that a pattern is written with; undefined for binary. */
export function usualPatternEncoding(source: string, options: number): string | undefined {
  if (!isAscii(source)) return "UTF-8";
  return !(options & FIXED_ENCODING) ? "US-ASCII" : options & NO_ENCODING ? undefined : "UTF-8";
}
