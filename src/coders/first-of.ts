import {
  type CoderLike,
  castUnknown,
  type InputOf,
  type LoadedOf,
  type PayloadOf,
  type ValueOf,
} from "../core/cast.js";
import type { Coder } from "../core/coder.js";
import { described } from "../core/description.js";
import { UnpackError } from "../core/errors.js";
import { noteOutdated, tentatively } from "../core/load-notes.js";

/**
 * Dumps with the first coder, and loads with the first that can. Only an `UnpackError` moves it on to the next.
 *
 * @example
 * ```ts
 * import { firstOf, Json, Yaml } from "packrail";
 *
 * firstOf(Json, Yaml).load("id: 7"); // => { id: 7 }
 * ```
 */
export function firstOf<First extends CoderLike, Others extends readonly CoderLike[]>(
  first: First,
  ...others: Others
): Coder<ValueOf<First>, PayloadOf<First>, LoadedOf<First | Others[number]>, InputOf<First | Others[number]>> {
  const given = [first, ...others];
  const coders = given.map(castUnknown);

  function loadFirst(payload: unknown): { readonly index: number; readonly value: unknown } {
    const errors: UnpackError[] = [];
    for (const { load } of coders) {
      try {
        const value = tentatively(load, payload);
        if (errors.length > 0) noteOutdated();
        return { index: errors.length, value };
      } catch (error) {
        if (!(error instanceof UnpackError)) throw error;
        errors.push(error);
      }
    }
    const reasons = errors.map(({ message }, i) => `(${i + 1}) ${message}`).join("; ");
    const code = errors.every(({ code }) => code === errors[0].code) ? errors[0].code : "MALFORMED";
    throw new UnpackError(`No coder could load the payload: ${reasons}`, { code, cause: new AggregateError(errors) });
  }

  return described({ dump: coders[0].dump as never, load: (payload) => loadFirst(payload).value as never }, () => ({
    name: "firstOf",
    inner: given.map((coder, index) => ({
      coder,
      onlyReads: index > 0,
      payloadIn: (payload) => (loadFirst(payload).index === index ? payload : undefined),
    })),
    withInner: (replaced) => firstOf(...(replaced as [never])) as never,
  }));
}
