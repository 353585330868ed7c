// A cache of JavaScript values over any store, in which a fault is a miss.
export { Cache, type CacheOptions } from "./cache.js";
export type { CacheKey } from "./key.js";
export type { EntryOptions } from "./options.js";
