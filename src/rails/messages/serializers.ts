import { startsWith, valueBytes } from "../../core/bytes/arrays.js";
import { type CoderLike, castUnknown } from "../../core/cast.js";
import type { Bytes, BytesLike, Coder } from "../../core/coder.js";
import { PackError, UnsupportedCodec } from "../../core/errors.js";
import { checkChoice } from "../../core/options.js";
import { utf8Text } from "../../core/text/decoding.js";
import { Json } from "../../formats/json/index.js";
import { Marshal } from "../../formats/marshal/marshal.js";
import { RailsMessagePack } from "../message-pack/index.js";
import { type DefaultsOption, railsDefaults } from "./defaults.js";

const NAMES = [
  "json",
  "json_allow_marshal",
  "hybrid",
  "marshal",
  "message_pack",
  "message_pack_allow_marshal",
  "JSON",
] as const;

/** One of Rails' serializers by name, or any coder of text or bytes. */
export type SerializerOption = (typeof NAMES)[number] | CoderLike<never, string | BytesLike, unknown, Bytes>;
export type Serializer = Coder<unknown, Uint8Array, unknown, Bytes>;

const MARSHAL_SIGNATURE = [0x04, 0x08];
export const MESSAGE_PACK_SIGNATURE = [0xcc, 0x80];

/** `JSON.stringify` escapes a surrogate only when it stands alone. */
const LONE_SURROGATE = /(?<!\\)(?:\\\\)*\\ud[89a-f]/;

function rubyJson(value: unknown): string {
  const text = Json.dump(value);
  if (LONE_SURROGATE.test(text)) throw new PackError("Invalid text: lone surrogate", { code: "INVALID_TEXT" });
  return text;
}

/** Writes JSON as ActiveSupport does, with the characters that matter to HTML escaped. */
export function railsJsonWriter(options: DefaultsOption): (value: unknown) => string {
  const escaped = railsDefaults(options).escapesLineSeparators ? /[<>&\u2028\u2029]/g : /[<>&]/g;
  return (value) =>
    rubyJson(value).replace(escaped, (char) => `\\u${char.charCodeAt(0).toString(16).padStart(4, "0")}`);
}

const loadJson = (bytes: Uint8Array): unknown => Json.load(utf8Text(bytes));

/** A named serializer writes its own format and detects the others, but reads Marshal only if its name allows it. */
export function resolveSerializer(serializer: SerializerOption, options: DefaultsOption): Serializer {
  if (typeof serializer !== "string") {
    const { dump, load } = castUnknown(serializer);
    return { dump: (value) => valueBytes(dump(value)), load };
  }
  const name = checkChoice("serializer", serializer, NAMES);
  if (name === "JSON") return { dump: (value) => valueBytes(rubyJson(value)), load: loadJson };
  const write =
    name === "marshal"
      ? Marshal.dump
      : name.startsWith("message_pack")
        ? RailsMessagePack.dump
        : railsJsonWriter(options);
  const allowsMarshal = name !== "json" && name !== "message_pack";
  return {
    dump: (value) => valueBytes(write(value)),
    load(bytes) {
      if (startsWith(bytes, MESSAGE_PACK_SIGNATURE)) return RailsMessagePack.load(bytes);
      if (!startsWith(bytes, MARSHAL_SIGNATURE)) return loadJson(bytes);
      if (allowsMarshal) return Marshal.load(bytes);
      throw new UnsupportedCodec(`The message holds Marshal, which the serializer ${name} refuses`);
    },
  };
}
