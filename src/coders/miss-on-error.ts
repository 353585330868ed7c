import {
  type CoderLike,
  castUnknown,
  type InputOf,
  type LoadedOf,
  type PayloadOf,
  type ValueOf,
} from "../core/cast.js";
import type { Coder } from "../core/coder.js";
import { UnpackError } from "../core/errors.js";

/** Loads an unreadable payload as undefined. Any error but an `UnpackError` is a fault in the program, and goes through. */
export function missOnError<Inner extends CoderLike>(
  coder: Inner,
  onMiss?: (error: UnpackError, payload: InputOf<Inner>) => void,
): Coder<ValueOf<Inner>, PayloadOf<Inner>, LoadedOf<Inner> | undefined, InputOf<Inner>> {
  const { dump, load } = castUnknown(coder);
  if (onMiss !== undefined && typeof onMiss !== "function") throw new TypeError("onMiss must be a function");
  return {
    dump: dump as never,
    load(payload) {
      try {
        return load(payload) as never;
      } catch (error) {
        if (!(error instanceof UnpackError)) throw error;
        onMiss?.(error, payload);
        return undefined;
      }
    },
  };
}
