// A cache of JavaScript values over any store, in which a fault is a miss.
export type { Memoized } from "./base-cache.js";
export { Cache, type CacheOptions, type CacheSettings } from "./cache.js";
export type { CacheEvent } from "./events.js";
export type { Cacheable, CacheKey } from "./key.js";
export type { EntryOptions, FaultContext, WriteOptions } from "./options.js";
