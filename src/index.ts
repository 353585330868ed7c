// The main entry point: combinators, MessagePack, JSON, YAML, compression, structs and migration.

import type { AnyBytes } from "./core/coder.js";

export { allowNil } from "./coders/allow-nil.js";
export { CoderChain, chain } from "./coders/chain.js";
export { CommentPrefixVersion } from "./coders/comment-prefix-version.js";
export { ConditionalCompressor } from "./coders/conditional-compressor.js";
export { type Evolving, type EvolvingCoder, type EvolvingOptions, evolving } from "./coders/evolving/index.js";
export { firstOf } from "./coders/first-of.js";
export { missOnError } from "./coders/miss-on-error.js";
export { SingleBytePrefixVersion } from "./coders/single-byte-prefix-version.js";
export { SingleBytePrefixVersionWithStringBypass } from "./coders/string-bypass.js";
export { TranslateErrors } from "./coders/translate-errors.js";
export { upgrading } from "./coders/upgrading.js";
export { validated } from "./coders/validated.js";
export type { Versioned, VersionOptions } from "./coders/versions.js";
export { type CoderLike, cast } from "./core/cast.js";
export type { BinaryCoder, BytesLike, Coder, Format, TextCoder } from "./core/coder.js";
export { type ErrorCode, PackError, PackrailError, UnpackError, UnsupportedCodec } from "./core/errors.js";
export type { Limits } from "./core/limits.js";
export { noteLoss } from "./core/load-notes.js";
export { ClassMissingError, UnsupportedType, VersionMismatchError } from "./core/type-errors.js";
export { Base64 } from "./formats/base64.js";
export { Compact, type CompactCoder, type CompactOptions } from "./formats/compact/index.js";
export type { Compressor } from "./formats/compression/compressor.js";
export {
  Brotli,
  type BrotliOptions,
  Gzip,
  type GzipOptions,
  Lz4,
  type Lz4Options,
  type TrainingOptions,
  trainDictionary,
  Zlib,
  type ZlibOptions,
  Zstd,
  type ZstdOptions,
} from "./formats/compression/index.js";
export { Json, type JsonCoder, type JsonOptions } from "./formats/json/index.js";
export {
  CodecFactory,
  type CodecOptions,
} from "./formats/message-pack/codec-factory.js";
export { MessagePack, type MessagePackOptions } from "./formats/message-pack/plain.js";
export { JsonSafe, type JsonValue, RichJson, type RichJsonOptions } from "./formats/rich-json/index.js";
export type { Conversion } from "./formats/shared/conversion.js";
export { type CodecType, javascriptTypes } from "./formats/shared/types/built-ins.js";
export type { ExtensionType } from "./formats/shared/types/extension-types.js";
export { temporalTypes } from "./formats/shared/types/temporal.js";
export { Utf8 } from "./formats/utf8.js";
export { Yaml, type YamlCoder, type YamlOptions, YamlTagged } from "./formats/yaml/index.js";
export { type MigrationOptions, type MigrationRow, type MigrationSource, migrate } from "./migration/migrate.js";
export { Objectives } from "./migration/objectives.js";
export type { MigrationReport } from "./migration/report.js";
// Programs written before "packrail/ruby" import these from here.
export {
  CalendarDate,
  Complex,
  DateTime,
  Decimal,
  EncodedString,
  Float,
  IndifferentHash,
  Range,
  Rational,
  RubyClass,
  RubyDataStruct,
  RubyModule,
  RubyObject,
  type RubyOptions,
  RubyRegexp,
  RubyStruct,
  RubySubclass,
  rubyTypes,
  StringHash,
  SymbolHash,
  Time,
  TimeWithZone,
} from "./ruby/index.js";
export { Field, type FieldType } from "./values/struct/field.js";
export { Struct, type StructClass, TypedStruct } from "./values/struct/index.js";

/** Bytes for a coder of your own to return. On Node, the project's coders return a `Buffer`, which is one. */
export type Bytes = AnyBytes;
