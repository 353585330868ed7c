import { PackError } from "../../core/errors.js";
import { cannotDump, tooDeep, tooLarge, USE_A_CODEC, within } from "../../core/failures.js";
import type { Limits } from "../../core/limits.js";
import { Float } from "../../values/float.js";
import { type Fields, isHash } from "../../values/hash.js";

/** A number that the engine's JSON would not bring back as it is. */
export function isFragile(value: unknown): boolean {
  return (
    typeof value === "bigint" ||
    value instanceof Float ||
    Object.is(value, -0) ||
    (typeof value === "number" && !(Math.abs(value) < 2 ** 53))
  );
}

/** Refuses what JSON would lose, and tells whether the engine's own JSON handles all of the rest. */
export function survey(root: unknown, { maxDepth, maxBytes }: Limits): boolean {
  // Sizes of large subtrees, so that shared references cannot make this walk exponential.
  const sizes = new Map<unknown, number>();
  let size = 0;
  let repeated = 0;
  let native = true;
  const walk = (value: unknown, depth: number): void => {
    const before = size;
    size += typeof value === "string" ? value.length + 2 : 2;
    if (isFragile(value)) {
      native = false;
      // Printing a wide integer takes more than linear time, so it weighs more than its digits.
      if (typeof value === "bigint") size += (value.toString(16).length >> 5) ** 2;
      else if (!Number.isFinite(+(value as number))) throw cannotDump("Json", value, USE_A_CODEC);
    } else if (Object(value) === value || typeof value === "symbol") {
      const isList = Array.isArray(value) && value.constructor.name === "Array";
      if (!isList && !isHash(value)) throw cannotDump("Json", value, USE_A_CODEC);
      if (depth >= maxDepth) throw tooDeep(PackError);
      const known = sizes.get(value) ?? 0;
      size += known;
      repeated += known;
      if (!known)
        for (const key of isList ? value.keys() : Object.keys(value as Fields)) {
          try {
            size += (key as string).length | 0;
            walk((value as Fields)[key], depth + 1);
          } catch (error) {
            throw within(error, key);
          }
        }
      if (size - before > 4096) sizes.set(value, size - before);
    }
    // Repeats have a lower limit, since a tiny value could fill the heap before it reaches `maxBytes`.
    if (size > maxBytes || repeated > maxBytes / 4) throw tooLarge(PackError);
  };
  walk(root, 0);
  return native;
}
