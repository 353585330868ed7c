import { checkInteger, checkOptionNames } from "./options.js";

export interface Limits {
  /** How many containers may nest, counting through extensions. Default 512. */
  readonly maxDepth: number;
  /** The most bytes that one dump or decompression may produce. Default 256 MiB. */
  readonly maxBytes: number;
}

export interface LimitOptions {
  readonly limits?: Partial<Limits>;
}

/** The widest integer that any format reads or writes: printing one takes more than linear time. */
export const MAX_INTEGER_BYTES = 131_072;
/** The decimal digits that always fit in `MAX_INTEGER_BYTES`. */
export const MAX_INTEGER_DIGITS = 315_652;
/** The most entries that V8 puts in one Map or Set. */
export const MAX_ENTRIES = 16_777_216;

export function resolveLimits(limits: Partial<Limits> = {}): Limits {
  checkOptionNames(limits, ["maxDepth", "maxBytes"]);
  return {
    maxDepth: checkInteger("maxDepth", limits.maxDepth ?? 512, 0),
    maxBytes: checkInteger("maxBytes", limits.maxBytes ?? 2 ** 28, 0),
  };
}
