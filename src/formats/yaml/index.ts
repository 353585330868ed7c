import type { Format, TextCoder } from "../../core/coder.js";
import { defineFormat } from "../../core/format.js";
import { guarded } from "../../core/guarded.js";
import { payloadText } from "../../core/text.js";
import { resolveYamlOptions, YAML_OPTION_NAMES, type YamlOptions } from "./options.js";
import { Reader } from "./reader.js";
import { Writer } from "./writer.js";

export type { YamlOptions };

function build(options: YamlOptions): TextCoder {
  const settings = resolveYamlOptions(options);
  return guarded({
    dump: (value) => new Writer(value, settings).document(),
    load: (payload) => new Reader(payloadText(payload), settings).document(),
  });
}

/** YAML as Ruby's Psych reads and writes it. */
export const Yaml: Format<TextCoder, YamlOptions> = /* @__PURE__ */ defineFormat(YAML_OPTION_NAMES, build);
