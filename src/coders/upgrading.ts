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

/** Where the coder loads `unknown`, `upgrade` may state the old shape. */
type Old<Inner, Stated> = unknown extends LoadedOf<Inner> ? Stated : LoadedOf<Inner>;

/**
 * Reshapes what an old version loads. `dump` still takes the old shape, so it must not be given a loaded value: for a
 * version that is still written, use `evolving`.
 *
 * @example
 * ```ts
 * import { Json, upgrading } from "packrail";
 *
 * upgrading(Json, (tag) => [tag]).load('"sale"'); // => ["sale"]
 * ```
 */
export function upgrading<Inner extends CoderLike, Upgraded, Stated = unknown>(
  coder: Inner,
  upgrade: (old: Old<Inner, Stated>) => Upgraded,
): Coder<ValueOf<Inner>, PayloadOf<Inner>, Upgraded, InputOf<Inner>> {
  const { dump, load } = castUnknown(coder);
  if (typeof upgrade !== "function") throw new TypeError("upgrading needs a function");
  const upgraded = { dump, load: (payload: unknown) => upgrade(load(payload) as never) };
  return described(
    upgraded,
    around("upgrading", coder, (other: Inner) => upgrading(other, upgrade)),
  ) as never;
}
