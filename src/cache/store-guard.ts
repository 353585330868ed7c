import { PackrailError } from "../core/errors.js";
import type { Store } from "./store.js";
import { Breaker } from "./store-breaker.js";
import { Deadlines } from "./store-deadlines.js";

/** A failure that is quicker than this costs nothing, and is no sign of an outage. */
const SLOW_MILLISECONDS = 50;

/** Whether the guard gave up on the key's server, so that another call now would fare no better. */
export function isUnreachable(error: unknown): boolean {
  return error instanceof PackrailError && (error.code === "STORE_TIMEOUT" || error.code === "STORE_UNAVAILABLE");
}

export interface Guard {
  /** `key` is any key that the call is for. It picks the server whose health counts. */
  run<Result>(call: () => Promise<Result>, key?: string): Promise<Result>;
  /** The items in one list for each server. Each list is for a `run` of its own, so that it can fail alone. */
  byServer<Item extends { readonly key: string }>(items: readonly Item[]): (readonly Item[])[];
}

function byServer<Item extends { readonly key: string }>(store: Store, items: readonly Item[]): (readonly Item[])[] {
  if (!store.serverOf || items.length < 2) return [items];
  const lists = new Map<string | undefined, Item[]>();
  for (const item of items) {
    const server = store.serverOf(item.key);
    if (!lists.get(server)?.push(item)) lists.set(server, [item]);
  }
  return [...lists.values()];
}

/** Limits how long a store may take, and keeps calls away from each of its servers that is down. */
class StoreGuard implements Guard {
  readonly #store: Store;
  readonly #seconds: number;
  readonly #deadlines: Deadlines;
  readonly #breakers = new Map<string | undefined, Breaker>();

  constructor(store: Store, seconds: number) {
    this.#store = store;
    this.#seconds = seconds;
    this.#deadlines = new Deadlines(seconds * 1000);
  }

  byServer<Item extends { readonly key: string }>(items: readonly Item[]): (readonly Item[])[] {
    return byServer(this.#store, items);
  }

  run<Result>(call: () => Promise<Result>, key?: string): Promise<Result> {
    const breaker = this.#breakerOf(key === undefined ? undefined : this.#store.serverOf?.(key));
    const start = performance.now();
    const number = breaker.admit(start);
    if (typeof number !== "number") return Promise.reject(number);
    return new Promise((resolve, reject) => {
      const answer = Promise.resolve(call());
      let abandoned = false;
      const wait = this.#deadlines.start(start, () => {
        abandoned = true;
        const error = new PackrailError(`The store did not answer in ${this.#seconds} s`, { code: "STORE_TIMEOUT" });
        breaker.strike(error);
        reject(error);
      });
      const wentWell = (): void => {
        // Where calls queue, the later ones have been waiting for this one, and not for the store.
        this.#deadlines.end(wait, this.#store.queuesCalls ? performance.now() : undefined);
        breaker.recover();
      };
      answer.then(
        (result) => {
          if (abandoned) breaker.answered(number, false);
          else wentWell();
          resolve(result);
        },
        (error) => {
          if (!abandoned && performance.now() - wait.since < SLOW_MILLISECONDS) wentWell();
          else if (!abandoned) {
            this.#deadlines.end(wait);
            breaker.strike(error);
          }
          breaker.answered(number, true);
          reject(error);
        },
      );
    });
  }

  #breakerOf(server: string | undefined): Breaker {
    let breaker = this.#breakers.get(server);
    if (!breaker) {
      breaker = new Breaker(this.#seconds * 1000);
      this.#breakers.set(server, breaker);
    }
    return breaker;
  }
}

/** Caches on one store learn of its outage together, unless they disagree on how long is too long. */
const guards = /* @__PURE__ */ new WeakMap<Store, Map<number, StoreGuard>>();
/** The longest delay that a timer takes. */
const MAX_SECONDS = 2_147_483;

export function guardOf(store: Store, timeout: number | null): Guard {
  if (timeout !== null && !(typeof timeout === "number" && timeout > 0))
    throw new RangeError("timeout must be a number of seconds above 0, or null");
  if (timeout === null || timeout > MAX_SECONDS)
    return { run: async (call) => call(), byServer: (items) => byServer(store, items) };
  const byTimeout = guards.get(store) ?? new Map<number, StoreGuard>();
  const guard = byTimeout.get(timeout) ?? new StoreGuard(store, timeout);
  guards.set(store, byTimeout.set(timeout, guard));
  return guard;
}
