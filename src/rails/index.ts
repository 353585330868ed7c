// Coders and a cache for the data that a Rails app stores: cache entries, records, columns and messages.

export type { CacheEvent } from "../cache/events.js";
export type { CacheKey } from "../cache/key.js";
export type { EntryOptions, FaultContext, WriteOptions } from "../cache/options.js";
export { ActiveRecordCoder, type ActiveRecordOptions, type RecordCoder } from "./active-record/coder.js";
export { toActiveRecord } from "./active-record/marshal-layouts.js";
export { ActiveRecord } from "./active-record/record.js";
export { Cache } from "./cache.js";
export { CacheEntry } from "./cache-entry.js";
export { CacheEntryCoder } from "./cache-entry-coder.js";
export { FlatCacheEntryCoder } from "./flat-cache-entry-coder.js";
export { RailsMessagePack } from "./message-pack/index.js";
export type { RailsMessagePackOptions } from "./message-pack/options.js";
export { PackedObject, RubyText } from "./message-pack/values.js";
export {
  type DeriveKeyOptions,
  deriveKey,
  EncryptedColumn,
  type EncryptedColumnOptions,
  type ExpiryOptions,
  MessageEncryptor,
  type MessageEncryptorOptions,
  MessageVerifier,
  type MessageVerifierOptions,
  RailsCookies,
  type RailsCookiesOptions,
} from "./messages/index.js";
export { type CacheOptions, RailsCache, type RailsCacheSettings } from "./rails-cache.js";
export { RailsCacheCoder, type RailsCacheOptions } from "./rails-cache-coder.js";
export { SerializedColumn, type SerializedColumnOptions } from "./serialized-column.js";
