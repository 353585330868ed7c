import type { BinaryCoder, Format } from "../../core/coder.js";
import { described } from "../../core/description.js";
import { cannotDump, USE_A_CODEC } from "../../core/failures.js";
import type { LimitOptions } from "../../core/limits.js";
import { defineFormat } from "../../core/options.js";
import { RealDate } from "../../core/realm.js";
import { Time } from "../../values/time.js";
import { objectWouldReorder } from "../shared/hash-mapping.js";
import { resolveRubyOptions } from "../shared/ruby-options.js";
import { typeFacts } from "../shared/types/facts.js";
import { type Extensions, useExtensions } from "./bridges.js";
import { coderOf } from "./coder.js";
import { msgpack } from "./library.js";
import { Table } from "./table.js";
import { readTimestampAsDate, TIMESTAMP, writeTimestamp } from "./timestamp.js";

export interface MessagePackOptions extends LimitOptions {
  /** Loads whole floats as `Float`, and maps whose keys an object would reorder as `Map`. */
  readonly exact?: boolean;
  /** An `ExtensionCodec` of @msgpack/msgpack. Types that it does not know load as that library's `ExtData`. */
  readonly extensions?: Extensions;
}

/** That library's default codec, which is not loaded until a value or a payload needs it. */
const defaultExtensions: Extensions = {
  tryToEncode: (value, context) => msgpack().ExtensionCodec.defaultCodec.tryToEncode(value, context),
  decode: (data, type, context) => msgpack().ExtensionCodec.defaultCodec.decode(data, type, context),
};

const refuse = (value: unknown): Error => cannotDump("MessagePack", value, USE_A_CODEC);

function build({ extensions = defaultExtensions, ...options }: MessagePackOptions): BinaryCoder {
  const table = new Table(resolveRubyOptions(options), refuse);
  for (const type of [RealDate, Time]) table.write<Date>(type, TIMESTAMP, writeTimestamp);
  table.read(TIMESTAMP, readTimestampAsDate);
  useExtensions(table, extensions, true);
  const writeExtension = table.writeOther;
  table.writeOther = (writer, value) => {
    if (writeExtension(writer, value)) return true;
    // This one would load as a plain object.
    if (value instanceof Map && !isMapOnLoad([...value.keys()], table.settings.exact)) throw refuse(value);
    return false;
  };
  return described(coderOf(table), () => ({
    name: "MessagePack",
    ...typeFacts([{ name: "Date", type: RealDate }], table.settings),
  }));
}

function isMapOnLoad(keys: unknown[], exact: boolean): boolean {
  return keys.some((key) => typeof key !== "string") || (exact && objectWouldReorder(keys as string[]));
}

/**
 * The MessagePack that @msgpack/msgpack reads and writes, byte for byte. It runs on CodecFactory's reader and writer,
 * because that library's own would round wide integers, misread invalid UTF-8 and allocate what a header claims.
 *
 * @example
 * ```ts
 * import { MessagePack } from "packrail";
 *
 * [...MessagePack.dump([1, "a"])]; // => [0x92, 0x01, 0xa1, 0x61]
 * ```
 */
export const MessagePack: Format<BinaryCoder, MessagePackOptions> = /* @__PURE__ */ defineFormat(
  ["exact", "extensions", "limits"],
  build,
);
