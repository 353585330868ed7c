import { getHeapStatistics } from "node:v8";
import type { Coder } from "../core/coder.js";
import { Bytepack } from "../formats/bytepack/index.js";
import { Compact } from "../formats/compact/index.js";
import { Json } from "../formats/json/index.js";
import { Jsonish } from "../formats/jsonish/index.js";
import { Marshal } from "../formats/marshal/index.js";
import { CodecFactory, javascriptTypes, rubyTypes } from "../formats/message-pack/codec-factory.js";
import { MessagePack } from "../formats/message-pack/plain.js";
import { Plist } from "../formats/plist/index.js";
import { RichJson } from "../formats/rich-json/index.js";
import { Yaml } from "../formats/yaml/index.js";
import { ActiveRecordCoder } from "../rails/active-record/coder.js";
import { RailsMessagePack } from "../rails/message-pack/index.js";
import type { LayerKind } from "./explain/layers.js";

export type FormatCoder = Coder<unknown, string | Uint8Array, unknown, Uint8Array | string>;

/** The trees of YAML and XML count against this, and the command has its process to itself. */
const limits = { maxBytes: Math.floor(getHeapStatistics().heap_size_limit / 2) };

interface Format {
  readonly layer: LayerKind;
  /** Its payloads are text that could be mistaken for hex or Base64. */
  readonly isRawText?: boolean;
  readonly build: (exact: boolean, strings?: "text") => unknown;
}

const TABLE = {
  json: { layer: "json", isRawText: true, build: (exact) => Json.with({ exact }) },
  "rich-json": { layer: "richJson", isRawText: true, build: () => RichJson },
  compact: { layer: "compact", build: () => Compact },
  yaml: { layer: "yaml", isRawText: true, build: (exact) => Yaml.with({ exact, limits }) },
  marshal: { layer: "marshal", build: (exact, strings) => Marshal.with({ exact, strings }) },
  msgpack: { layer: "messagePack", build: (exact) => MessagePack.with({ exact }) },
  paquito: { layer: "messagePack", build: (exact) => CodecFactory.build([...rubyTypes, ActiveRecordCoder], { exact }) },
  codec: { layer: "messagePack", build: (exact) => CodecFactory.build([...rubyTypes, ...javascriptTypes], { exact }) },
  "rails-msgpack": { layer: "railsMessagePack", build: (exact) => RailsMessagePack.with({ exact }) },
  plist: { layer: "plist", build: (exact) => Plist.with({ exact, limits }) },
  "plist-binary": { layer: "plist", build: (exact) => Plist.with({ exact, format: "binary" }) },
  "plist-ascii": { layer: "plist", build: (exact) => Plist.with({ exact, format: "ascii" }) },
  bytepack: { layer: "bytepack", build: (exact) => Bytepack.with({ exact }) },
  jsonish: { layer: "jsonish", isRawText: true, build: (exact) => Jsonish.with({ exact }) },
} satisfies Record<string, Format>;

export type FormatName = keyof typeof TABLE;
export const FORMATS: Readonly<Record<FormatName, Format>> = TABLE;
export const FORMAT_NAMES = Object.keys(TABLE) as FormatName[];

/** Exact by default, so that the command sees all that a payload holds. */
export function formatCoder(name: FormatName, exact = true, strings?: "text"): FormatCoder {
  return FORMATS[name].build(exact, strings) as FormatCoder;
}
