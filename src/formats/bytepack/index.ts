// The format of Ruby's bytepack gem: binary values, each with a type code or of a type agreed beforehand.

import type { Format } from "../../core/coder.js";
import { described } from "../../core/description.js";
import { defineFormat } from "../../core/options.js";
import { describeRubyFormat, RUBY_OPTION_NAMES } from "../shared/ruby-options.js";
import { type BytepackOptions, resolveSettings } from "./options.js";
import { type BytepackType, type BytepackTypes, defineType, singleTypes } from "./types.js";

export type { BytepackCustomType, BytepackOptions } from "./options.js";
export type { BytepackType, BytepackTypes } from "./types.js";

export interface BytepackCoder extends BytepackType {
  /** The single types, with this coder's options. */
  readonly types: BytepackTypes;
}

function build(options: BytepackOptions): BytepackCoder {
  const settings = resolveSettings(options);
  const coder = defineType(
    settings,
    (writer, value) => writer.any(value),
    (reader) => reader.any(),
  );
  return described({ ...coder, types: singleTypes(settings) }, () => describeRubyFormat("Bytepack", settings));
}

/**
 * The bytepack gem's `AnyType`: a type code, then the value.
 *
 * @example
 * ```ts
 * import { Bytepack } from "packrail/bytepack";
 *
 * [...Bytepack.dump(8934)]; // => [0x04, 0x22, 0xe6]
 * ```
 */
export const Bytepack: Format<BytepackCoder, BytepackOptions> = /* @__PURE__ */ (() =>
  defineFormat([...RUBY_OPTION_NAMES, "lengthType", "customTypes"], build))();
