import type { BaseCache } from "../cache/base-cache.js";
import type { CacheKey } from "../cache/key.js";
import type { WriteOptions } from "../cache/options.js";
import type { Store } from "../cache/store.js";
import { type CacheOptions, RailsCache } from "./rails-cache.js";

/** The same class, with a `write` that gives nothing. */
const Base = RailsCache as unknown as new (store: Store, options?: CacheOptions) => BaseCache<unknown, void>;

/**
 * A `RailsCache` with no timeout unless it is given one, in which a fault rejects unless it is given `onError`.
 *
 * @deprecated Use `RailsCache`, or the `Cache` of `packrail/cache` where no Rails app shares the store.
 */
export class Cache extends Base {
  /** @internal */
  static rejectsFaults = true;

  constructor(store: Store, options: CacheOptions = {}) {
    super(store, { ...options, timeout: options.timeout ?? null });
  }

  override async write(key: CacheKey, value: unknown, options?: WriteOptions<never>): Promise<void> {
    await super.write(key, value ?? null, options as WriteOptions);
  }
}
