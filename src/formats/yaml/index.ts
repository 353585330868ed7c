import type { Format, TextCoder } from "../../core/coder.js";
import { asPackError, asUnpackError } from "../../core/failures.js";
import { defineFormat } from "../../core/format.js";
import { forgetLastMatch, payloadText } from "../../core/text.js";
import { resolveYamlOptions, YAML_OPTION_NAMES, type YamlOptions } from "./options.js";
import { Reader } from "./reader.js";
import { Writer } from "./writer.js";

export type { YamlOptions };

function build(options: YamlOptions): TextCoder {
  const settings = resolveYamlOptions(options);
  return {
    dump(value) {
      try {
        return new Writer(value, settings).document();
      } catch (error) {
        throw asPackError(error);
      } finally {
        forgetLastMatch();
      }
    },
    load(payload) {
      try {
        return new Reader(payloadText(payload), settings).document();
      } catch (error) {
        throw asUnpackError(error);
      } finally {
        forgetLastMatch();
      }
    },
  };
}

/** YAML as Ruby's Psych reads and writes it. */
export const Yaml: Format<TextCoder, YamlOptions> = /* @__PURE__ */ defineFormat(YAML_OPTION_NAMES, build);
