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

type Nil = null | undefined;

/**
 * Lets null and undefined through as null, in both directions, without calling the coder.
 *
 * @example
 * ```ts
 * import { allowNil, Json } from "packrail";
 *
 * allowNil(Json).dump(undefined); // => null
 * ```
 */
export function allowNil<Inner extends CoderLike>(
  coder: Inner,
): Coder<ValueOf<Inner> | Nil, PayloadOf<Inner> | null, LoadedOf<Inner> | null, InputOf<Inner> | Nil> {
  const { dump, load } = castUnknown(coder);
  const lenient: Coder<unknown, unknown> = {
    dump: (value) => (value === null || value === undefined ? null : dump(value)),
    load: (payload) => (payload === null || payload === undefined ? null : load(payload)),
  };
  return described(lenient, around("allowNil", coder, allowNil)) as never;
}
