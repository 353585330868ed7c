import type { Store } from "../cache/store.js";
import { checkInteger, checkOptionNames } from "../core/options.js";
import { atomicChecks } from "./store-atomics.js";
import { basicChecks } from "./store-basics.js";
import { expiryChecks } from "./store-expiry.js";
import { listingChecks } from "./store-listings.js";

export interface StoreContractOptions {
  /** The size of a large value. Default 500,000. */
  readonly largeBytes?: number;
  /** The seconds that a key may outlast its expiry. Default 3. */
  readonly expiryDelay?: number;
  /** False for a store whose counters stop at 0. */
  readonly negativeCounters?: boolean;
}

export interface StoreCheck {
  readonly name: string;
  /** It rejects with an error that says what the store did wrong. */
  readonly run: () => Promise<void>;
}

/**
 * The checks that a store must pass, for any test runner. Each calls `open` once, works on keys of its own, and deletes
 * them. A check of a method that the store lacks passes.
 *
 * @example
 * ```ts
 * import { MemoryStore } from "packrail/stores";
 * import { storeContract } from "packrail/testing";
 *
 * // In a test file: for (const { name, run } of checks) test(name, run);
 * const checks = storeContract(() => new MemoryStore());
 * for (const { run } of checks) await run();
 * ```
 */
export function storeContract(
  open: () => Store | PromiseLike<Store>,
  options: StoreContractOptions = {},
): StoreCheck[] {
  if (typeof open !== "function") throw new TypeError("storeContract takes a function that gives the store");
  checkOptionNames(options, ["largeBytes", "expiryDelay", "negativeCounters"]);
  const { largeBytes = 500_000, expiryDelay = 3, negativeCounters = true } = options;
  checkInteger("largeBytes", largeBytes, 1);
  if (!(Number.isFinite(expiryDelay) && expiryDelay >= 0))
    throw new RangeError("expiryDelay must be a number of seconds, 0 or more");

  return Object.entries({ ...basicChecks, ...atomicChecks, ...listingChecks, ...expiryChecks }).map(
    ([name, check]) => ({
      name,
      async run() {
        const store = await open();
        const prefix = `packrail-contract-${Math.random().toString(36).slice(2)}:`;
        const used = new Set<string>();
        const key = (suffix: string): string => {
          used.add(prefix + suffix);
          return prefix + suffix;
        };
        try {
          await check({ store, key, prefix, largeBytes, expiryDelay, negativeCounters });
        } finally {
          // A failure here would hide the check's own, and `delete` has a check to itself.
          await Promise.allSettled([...used].map(async (each) => store.delete(each)));
        }
      },
    }),
  );
}
