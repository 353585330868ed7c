// Where bytes are kept.
export type { Store, StoreItem, StoreWriteOptions } from "../cache/store.js";
export type { StoredRow, StoreSource } from "../cache/sweepable.js";
export { FileStore } from "./file-store.js";
export type { KeyOptions } from "./long-keys.js";
export type { MemcachedClient } from "./memcached/memjs.js";
export { MemcachedStore } from "./memcached/store.js";
export { MemoryStore, type MemoryStoreOptions } from "./memory-store.js";
export type { RedisClient } from "./redis/client.js";
export { RedisStore } from "./redis/store.js";
export { type SolidCacheOptions, SolidCacheStore } from "./solid-cache/store.js";
export type { SqlClient } from "./sql/client.js";
export { type TableSource, type TableSourceOptions, tableSource } from "./sql/table-source.js";
