import {
  type CoderLike,
  castUnknown,
  type InputOf,
  type LoadedOf,
  type PayloadOf,
  type ValueOf,
} from "../core/cast.js";
import { around, described } from "../core/description.js";
import { asPackError, asUnpackError } from "../core/failures.js";

/**
 * Turns whatever a foreign coder throws into a `PackError` or an `UnpackError`, with the original as its `cause`.
 *
 * @example
 * ```ts
 * import { missOnError, TranslateErrors } from "packrail";
 *
 * missOnError(new TranslateErrors(JSON)).load("[oops"); // => undefined
 * ```
 */
export class TranslateErrors<Inner extends CoderLike> {
  readonly dump: (value: ValueOf<Inner>) => PayloadOf<Inner>;
  readonly load: (payload: InputOf<Inner>) => LoadedOf<Inner>;

  constructor(coder: Inner) {
    const { dump, load } = castUnknown(coder);
    this.dump = (value) => {
      try {
        return dump(value) as never;
      } catch (error) {
        throw asPackError(error);
      }
    };
    this.load = (payload) => {
      try {
        return load(payload) as never;
      } catch (error) {
        throw asUnpackError(error);
      }
    };
    described(
      this,
      around("TranslateErrors", coder, (other) => new TranslateErrors(other)),
    );
  }
}
