import {
  type CoderLike,
  castUnknown,
  type InputOf,
  type LoadedOf,
  type PayloadOf,
  type ValueOf,
} from "../core/cast.js";
import type { Coder } from "../core/coder.js";
import { around, described } from "../core/description.js";
import { UnpackError } from "../core/errors.js";
import { noteMiss } from "../core/load-notes.js";

/**
 * Loads an unreadable payload as undefined. Any error but an `UnpackError` is a fault in the program, and goes through.
 *
 * @example
 * ```ts
 * import { Json, missOnError } from "packrail";
 *
 * missOnError(Json).load("[oops"); // => undefined
 * ```
 */
export function missOnError<Inner extends CoderLike>(
  coder: Inner,
  onMiss?: (error: UnpackError, payload: InputOf<Inner>) => void,
): Coder<ValueOf<Inner>, PayloadOf<Inner>, LoadedOf<Inner> | undefined, InputOf<Inner>> {
  const { dump, load } = castUnknown(coder);
  if (onMiss !== undefined && typeof onMiss !== "function") throw new TypeError("onMiss must be a function");
  const lenient: Coder<unknown, unknown> = {
    dump,
    load(payload) {
      try {
        return load(payload);
      } catch (error) {
        if (!(error instanceof UnpackError)) throw error;
        onMiss?.(error, payload as never);
        noteMiss(error);
        return undefined;
      }
    },
  };
  return described(
    lenient,
    around("missOnError", coder, (other: Inner) => missOnError(other, onMiss)),
  ) as never;
}
