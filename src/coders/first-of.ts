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
import { noteOutdated, tentatively } from "../core/load-notes.js";

/** Dumps with the first coder, and loads with the first that can. Only an `UnpackError` moves it on to the next. */
export function firstOf<First extends CoderLike, Others extends readonly CoderLike[]>(
  first: First,
  ...others: Others
): Coder<ValueOf<First>, PayloadOf<First>, LoadedOf<First | Others[number]>, InputOf<First | Others[number]>> {
  const coders = [first, ...others].map(castUnknown);
  return {
    dump: coders[0].dump as never,
    load(payload) {
      const errors: UnpackError[] = [];
      for (const { load } of coders) {
        try {
          const value = tentatively(load, payload);
          if (errors.length > 0) noteOutdated();
          return value as never;
        } catch (error) {
          if (!(error instanceof UnpackError)) throw error;
          errors.push(error);
        }
      }
      const reasons = errors.map(({ message }, i) => `(${i + 1}) ${message}`).join("; ");
      const code = errors.every(({ code }) => code === errors[0].code) ? errors[0].code : "MALFORMED";
      throw new UnpackError(`No coder could load the payload: ${reasons}`, { code, cause: new AggregateError(errors) });
    },
  };
}
