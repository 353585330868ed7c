// JSON that loses nothing silently.

import type { Format, Refuses, TextCoder } from "../../core/coder.js";
import { described } from "../../core/description.js";
import { asPackError, asUnpackError } from "../../core/failures.js";
import { type LimitOptions, resolveLimits } from "../../core/limits.js";
import { isWatched } from "../../core/load-notes.js";
import { defineFormat } from "../../core/options.js";
import { forgetLastMatch, payloadText } from "../../core/text/decoding.js";
import { checkValue } from "./check-value.js";
import { readNatively } from "./native-reader.js";
import { read } from "./reader.js";
import { write } from "./writer.js";

export interface JsonOptions extends LimitOptions {
  /** Loads whole floats such as `1.0` as `Float`, and refuses a repeated key whose values differ. */
  readonly exact?: boolean;
}

export type JsonCoder = TextCoder & Refuses<Uint8Array | Date | Map<unknown, unknown> | Set<unknown>>;

/**
 * JSON that refuses what `JSON.stringify` would silently lose, and keeps wide integers whole.
 *
 * @example
 * ```ts
 * import { Json } from "packrail";
 *
 * Json.load("[9007199254740993]"); // => [9007199254740993n]
 * ```
 */
export const Json: Format<JsonCoder, JsonOptions> = /* @__PURE__ */ defineFormat(
  ["exact", "limits"],
  ({ exact = false, limits: given }: JsonOptions): JsonCoder => {
    const limits = resolveLimits(given);
    const coder: JsonCoder = {
      dump(value) {
        try {
          return write(value, checkValue(value, limits));
        } catch (error) {
          throw asPackError(error);
        }
      },
      load(payload) {
        const text = payloadText(payload);
        try {
          // `JSON.parse` hides a whole float's point, digits that it rounds, and a repeated key.
          const value = exact || isWatched() ? undefined : readNatively(text, limits.maxDepth);
          return value === undefined ? read(text, exact, limits.maxDepth) : value;
        } catch (error) {
          throw asUnpackError(error);
        } finally {
          forgetLastMatch();
        }
      },
    };
    return described(coder, () => ({ name: "Json" }));
  },
);
