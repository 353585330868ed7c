import type { Format, Refuses, TextCoder } from "../../core/coder.js";
import { asPackError, asUnpackError } from "../../core/failures.js";
import { type LimitOptions, resolveLimits } from "../../core/limits.js";
import { defineFormat } from "../../core/options.js";
import { forgetLastMatch, payloadText } from "../../core/text/decoding.js";
import { survey } from "./check-value.js";
import { read } from "./reader.js";
import { write } from "./writer.js";

export interface JsonOptions extends LimitOptions {
  /** Loads whole floats such as `1.0` as `Float`. */
  readonly exact?: boolean;
}

type JsonCoder = TextCoder & Refuses<Uint8Array | Date | Map<unknown, unknown> | Set<unknown>>;

/** JSON that refuses what `JSON.stringify` would silently lose, and keeps wide integers whole. */
export const Json: Format<JsonCoder, JsonOptions> = /* @__PURE__ */ defineFormat(
  ["exact", "limits"],
  ({ exact = false, limits: given }: JsonOptions): JsonCoder => {
    const limits = resolveLimits(given);
    return {
      dump(value) {
        try {
          return survey(value, limits) ? JSON.stringify(value ?? null) : write(value);
        } catch (error) {
          throw asPackError(error);
        }
      },
      load(payload) {
        const text = payloadText(payload);
        try {
          const value: unknown = JSON.parse(text);
          if (!exact && survey(value, limits)) return value;
        } catch {
          // The slow way says what is wrong, and where.
        }
        try {
          return read(text, exact, limits.maxDepth);
        } catch (error) {
          throw asUnpackError(error);
        } finally {
          forgetLastMatch();
        }
      },
    };
  },
);
