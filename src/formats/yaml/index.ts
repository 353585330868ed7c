// Reads and writes YAML as Ruby's Psych does, with its tags for Ruby's types.

import type { BytesLike, Format, TextCoder } from "../../core/coder.js";
import { described } from "../../core/description.js";
import { defineFormat } from "../../core/options.js";
import { payloadText } from "../../core/text/decoding.js";
import { describeRubyFormat } from "../shared/ruby-options.js";
import { textCoder } from "../shared/text-coder.js";
import { resolveYamlOptions, YAML_OPTION_NAMES, type YamlOptions } from "./options.js";
import { Reader } from "./reader.js";
import { taggedCollections } from "./tagged-collection.js";
import { Writer } from "./writer.js";

export { YamlTagged } from "./tags.js";
export type { YamlOptions };

export interface YamlCoder extends TextCoder {
  /** The value of each document in a text that may have several, each after a `---`. */
  readonly loadAll: (payload: string | BytesLike) => unknown[];
}

function build(options: YamlOptions): YamlCoder {
  const settings = resolveYamlOptions(options);
  const dump = (value: unknown): string => new Writer(value, settings).document();
  const readerOf = (payload: string | BytesLike): Reader =>
    new Reader(payloadText(payload), settings, taggedCollections);
  const stream = textCoder({ dump, load: (payload: string | BytesLike) => readerOf(payload).documents() });
  const coder: YamlCoder = {
    ...textCoder({ dump, load: (payload: string | BytesLike) => readerOf(payload).document() }),
    loadAll: stream.load as YamlCoder["loadAll"],
  };
  return described(coder, () => describeRubyFormat("Yaml", settings));
}

/**
 * YAML as Ruby's Psych reads and writes it.
 *
 * @example
 * ```ts
 * import { Yaml } from "packrail";
 *
 * Yaml.dump({ tags: ["sale"] }); // => "---\ntags:\n- sale\n"
 * Yaml.load("debug: off"); // => { debug: false }
 * ```
 */
export const Yaml: Format<YamlCoder, YamlOptions> = /* @__PURE__ */ defineFormat(YAML_OPTION_NAMES, build);
