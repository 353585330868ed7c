import type { EntryFormat } from "./entry-format.js";
import type { Store } from "./store.js";

/** The key by which `migrate` opens a cache up, without loading the cache's code into every program that sweeps. */
export const CACHE_PARTS: unique symbol = Symbol.for("packrail.cacheParts");

export interface CacheParts {
  readonly store: Store;
  readonly format: EntryFormat;
  /** The namespace and its colon, or nothing. */
  readonly prefix: string;
}
