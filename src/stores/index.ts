// Where bytes are kept.
export type { Store } from "../cache/store.js";
export { FileStore } from "./file-store.js";
export type { KeyOptions } from "./long-keys.js";
export { MemcachedStore } from "./memcached/store.js";
export { MemoryStore } from "./memory-store.js";
export { RedisStore } from "./redis/store.js";
export { type SolidCacheOptions, SolidCacheStore } from "./solid-cache/store.js";
export { tableSource } from "./sql/table-source.js";
