import { chain } from "../coders/chain.js";
import { ConditionalCompressor } from "../coders/conditional-compressor.js";
import { Compact } from "../formats/compact/index.js";
import { Lz4, Zlib } from "../formats/compression/index.js";
import { CodecFactory, type CodecType, javascriptTypes } from "../formats/message-pack/codec-factory.js";
import type { FormatNumber } from "./entry-layout.js";

export interface DefaultCoderOptions {
  /** Classes and other types for the default coder to keep, beside JavaScript's own. */
  readonly types?: readonly CodecType[];
  /** With `"plain"`, the default coder stores an instance of any other class as JSON would see it. */
  readonly unlisted?: "refuse" | "plain";
}

const COMPRESS_ABOVE = 1024;

function build(format: FormatNumber, { types = [], unlisted }: DefaultCoderOptions): object {
  if (!Array.isArray(types)) throw new TypeError("types must be an array, such as [User]");
  if (format === 2) return chain(Compact.with({ types, unlisted }), new ConditionalCompressor(Lz4, COMPRESS_ABOVE));
  // What release 0.2.0 reads and writes.
  const codec = CodecFactory.build([...javascriptTypes, ...types], { unlisted });
  return chain(codec, new ConditionalCompressor(Zlib, COMPRESS_ABOVE));
}

const shared: { [Format in FormatNumber]?: object } = {};

/** The coder of values in each entry format, for a cache that was given none. Each is built when it is first needed. */
export function defaultCoders(options: DefaultCoderOptions): (format: FormatNumber) => object {
  const built = options.types === undefined && options.unlisted === undefined ? shared : {};
  return (format) => (built[format] ??= build(format, options));
}
