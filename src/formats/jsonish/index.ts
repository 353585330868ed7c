// JSONish, which spells Ruby's symbols, times and objects in plain JSON.

import type { CoderLike, InputOf, PayloadOf } from "../../core/cast.js";
import type { BytesLike, Coder } from "../../core/coder.js";
import { described } from "../../core/description.js";
import { defineFormat } from "../../core/options.js";
import { describeRubyFormat, RUBY_OPTION_NAMES } from "../shared/ruby-options.js";
import { textCoder } from "../shared/text-coder.js";
import { JsonWriter } from "./json-writer.js";
import { type JsonishOptions, resolveSettings } from "./options.js";
import { Reader } from "./reader.js";
import { Writer } from "./writer.js";

export type { JsonishOptions } from "./options.js";

/** A format whose payloads are its encoder's. */
export interface JsonishCoder<Payload = string, Input = string | BytesLike>
  extends Coder<unknown, Payload, unknown, Input> {
  readonly with: {
    <Encoder extends CoderLike>(
      options: JsonishOptions & { readonly encoder: Encoder },
    ): JsonishCoder<PayloadOf<Encoder>, InputOf<Encoder>>;
    (options: JsonishOptions & { readonly encoder?: never }): JsonishCoder<Payload, Input>;
    (options: JsonishOptions): JsonishCoder<unknown, unknown>;
  };
}

function build(options: JsonishOptions): Coder<unknown, unknown> {
  const settings = resolveSettings(options);
  const { encoder, hasDefaultEncoder } = settings;
  const coder = textCoder({
    dump: (value) =>
      hasDefaultEncoder ? new JsonWriter(settings).document(value) : encoder.dump(new Writer(settings).convert(value)),
    load: (payload) => new Reader(settings).convert(encoder.load(payload)),
  });
  return described(coder, () => ({
    ...describeRubyFormat("Jsonish", settings),
    ...(options.encoder && {
      inner: [{ coder: options.encoder }],
      withInner: ([other]) => build({ ...options, encoder: other as CoderLike }),
    }),
  }));
}

/**
 * RightSupport's JSONish: Ruby's symbols, times and objects, spelled in plain JSON.
 *
 * @example
 * ```ts
 * import { Jsonish } from "packrail/jsonish";
 *
 * Jsonish.dump({ state: Symbol.for("done") }); // => '{"state":":done"}'
 * ```
 */
export const Jsonish: JsonishCoder = /* @__PURE__ */ (() =>
  defineFormat([...RUBY_OPTION_NAMES, "marker", "encoder", "allowLoss"], build) as unknown as JsonishCoder)();
