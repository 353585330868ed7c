import { getHeapStatistics } from "node:v8";
import type { Coder } from "../core/coder.js";
import { Bytepack } from "../formats/bytepack/index.js";
import { Json } from "../formats/json/index.js";
import { Jsonish } from "../formats/jsonish/index.js";
import { Marshal } from "../formats/marshal/index.js";
import { CodecFactory, javascriptTypes, rubyTypes } from "../formats/message-pack/codec-factory.js";
import { MessagePack } from "../formats/message-pack/plain.js";
import { Plist } from "../formats/plist/index.js";
import { Yaml } from "../formats/yaml/index.js";
import { ActiveRecordCoder } from "../rails/active-record/coder.js";
import { RailsMessagePack } from "../rails/message-pack/index.js";

export type FormatCoder = Coder<unknown, string | Uint8Array, unknown, Uint8Array | string>;

/** The trees of YAML and XML count against this, and the command has its process to itself. */
const limits = { maxBytes: Math.floor(getHeapStatistics().heap_size_limit / 2) };

const build = {
  json: (exact) => Json.with({ exact }),
  yaml: (exact) => Yaml.with({ exact, limits }),
  marshal: (exact, strings) => Marshal.with({ exact, strings }),
  msgpack: (exact) => MessagePack.with({ exact }),
  paquito: (exact) => CodecFactory.build([...rubyTypes, ActiveRecordCoder], { exact }),
  codec: (exact) => CodecFactory.build([...rubyTypes, ...javascriptTypes], { exact }),
  "rails-msgpack": (exact) => RailsMessagePack.with({ exact }),
  plist: (exact) => Plist.with({ exact, limits }),
  "plist-binary": (exact) => Plist.with({ exact, format: "binary" }),
  "plist-ascii": (exact) => Plist.with({ exact, format: "ascii" }),
  bytepack: (exact) => Bytepack.with({ exact }),
  jsonish: (exact) => Jsonish.with({ exact }),
} satisfies Record<string, (exact: boolean, strings?: "text") => unknown>;

export type FormatName = keyof typeof build;
export const FORMAT_NAMES = Object.keys(build) as FormatName[];

/** Exact by default, so that the command sees all that a payload holds. */
export function formatCoder(name: FormatName, exact = true, strings?: "text"): FormatCoder {
  return build[name](exact, strings) as FormatCoder;
}
