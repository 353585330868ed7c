import { PackError } from "../core/errors.js";
import { INSPECT } from "./inspect.js";

export const IGNORE_CASE = 1;
export const EXTENDED = 2;
export const MULTILINE = 4;
/** Ruby sets this on a pattern that is not ASCII. */
export const FIXED_ENCODING = 16;
/** Ruby's `n` option. */
export const NO_ENCODING = 32;

/**
 * A Ruby Regexp that would mean something else in JavaScript. It is never compiled.
 *
 * @example
 * ```ts
 * import { Yaml } from "packrail";
 * import { RubyRegexp } from "packrail/ruby";
 *
 * Yaml.load("!ruby/regexp /a b/x"); // => new RubyRegexp("a b", 2)
 * ```
 */
export class RubyRegexp {
  readonly source: string;
  /** Ruby's option bits: 1 is `i`, 2 is `x`, 4 is `m`. */
  readonly options: number;

  constructor(source: string, options = 0) {
    this.source = source;
    this.options = options;
  }

  toString(): string {
    const flag = (bit: number, letter: string): string => (this.options & bit ? letter : "");
    return `/${this.source}/${flag(MULTILINE, "m")}${flag(IGNORE_CASE, "i")}${flag(EXTENDED, "x")}`;
  }

  toJSON(): string {
    return this.toString();
  }

  /** @internal */
  [INSPECT](): string {
    return `RubyRegexp(${this})`;
  }
}

/** Escapes, groups and quantifiers that the two engines read differently, or that only one has. */
const FOREIGN = /^(\\[^dDsSwWbBtnrfv\W]|\\[^ -~]|\(\?[^:=!]|[*+?}]\+|\{,)/;
const SHARED = /^(\\[1-9](?!\d)|\\x[0-7][\da-fA-F]|\\u(?![dD][89a-fA-F])[\da-fA-F]{4}|\(\?<[=!a-zA-Z_]|\\k<)/;

/** Whether the pattern has line anchors; undefined if the two engines would not read it alike. */
function scan(source: string): boolean | undefined {
  // Without its `u` flag, JavaScript sees a character past U+FFFF as two.
  if (/[\ud800-\udfff]/.test(source)) return undefined;
  let anchored = false;
  let inClass = false;
  for (let i = 0; i < source.length; i++) {
    const char = source[i];
    const ahead = source.slice(i, i + 6);
    if ((char === "\\" || !inClass) && FOREIGN.test(ahead) && !SHARED.test(ahead)) return undefined;
    if (char === "\\") i++;
    else if (inClass ? /^(\[|&&)/.test(ahead) : /^\[\^?\]/.test(ahead)) return undefined;
    else if (char === "[" || char === "]") inClass = char === "[";
    else if (!inClass && (char === "^" || char === "$")) anchored = true;
  }
  return anchored;
}

/** A pattern's source from between slashes, where its own are escaped. */
export function unescapeSlashes(source: string): string {
  return source.replace(/\\./gs, (pair) => (pair === "\\/" ? "/" : pair));
}

export function escapeSlashes(source: string): string {
  return source.replace(/\\.|\//gs, (found) => (found === "/" ? "\\/" : found));
}

/** The option bit that Ruby sets for this source. */
export function encodingOption(source: string): number {
  return /[^\0-\x7f]|\\u(?!00[0-7])/.test(source) ? FIXED_ENCODING : 0;
}

function rubyForm(regexp: RegExp): RubyRegexp | undefined {
  const source = regexp.source === "(?:)" ? "" : unescapeSlashes(regexp.source);
  const anchored = scan(source);
  // Ruby's ^ and $ always match at line breaks.
  if (anchored === undefined || (anchored && !regexp.multiline) || /[^ims]/.test(regexp.flags)) return undefined;
  const options = (regexp.ignoreCase ? IGNORE_CASE : 0) | (regexp.dotAll ? MULTILINE : 0) | encodingOption(source);
  return new RubyRegexp(source, options);
}

/** What a Ruby format writes for either kind of pattern. */
export function toRubyRegexp(regexp: RegExp | RubyRegexp): RubyRegexp {
  const ruby = regexp instanceof RubyRegexp ? regexp : rubyForm(regexp);
  if (ruby) return ruby;
  throw new PackError("This RegExp would mean something else in Ruby; write it as a RubyRegexp");
}

/** A `RegExp` where one means the same and dumps back the same, else a `RubyRegexp`. */
export function loadRegexp(source: string, options: number): RegExp | RubyRegexp {
  const flags = `${options & IGNORE_CASE ? "i" : ""}${scan(source) ? "m" : ""}${options & MULTILINE ? "s" : ""}`;
  try {
    const regexp = new RegExp(source, flags);
    const back = rubyForm(regexp);
    if (back?.source === source && (back.options === options || back.options === (options | FIXED_ENCODING)))
      return regexp;
  } catch {
    // Not JavaScript's syntax.
  }
  return new RubyRegexp(source, options);
}
