import { PackrailError } from "../core/errors.js";
import type { Store } from "./store.js";

/** This many slow failures in a row mean that the store is down. A quick failure costs nothing, and does not count. */
const STRIKES = 3;
const SLOW_MILLISECONDS = 50;
/** The wait before a store that is down is tried again. It doubles while tries go unanswered, since those stay queued. */
const FIRST_PAUSE = 1000;
const LONGEST_PAUSE = 30_000;

/** Whether the guard gave up on the store, so that another call now would fare no better. */
export function isUnreachable(error: unknown): boolean {
  return error instanceof PackrailError && (error.code === "STORE_TIMEOUT" || error.code === "STORE_UNAVAILABLE");
}

/** Limits how long a store may take, and keeps calls away from one that is down. It has a timer only while it waits. */
export class StoreGuard {
  readonly #limit: number;
  #strikes = 0;
  /** Set while the store is down. One error serves the whole outage, since making one costs more than the call. */
  #outage: PackrailError | undefined;
  #calls = 0;
  #nextTryAt = 0;
  #pause = FIRST_PAUSE;

  constructor(seconds: number) {
    this.#limit = seconds * 1000;
  }

  run<Result>(call: () => Promise<Result>): Promise<Result> {
    const start = performance.now();
    if (this.#outage) {
      if (start < this.#nextTryAt) return Promise.reject(this.#outage);
      this.#nextTryAt = start + this.#limit + this.#pause;
      this.#pause = Math.min(this.#pause * 2, LONGEST_PAUSE);
    }
    const number = ++this.#calls;
    return new Promise((resolve, reject) => {
      const answer = Promise.resolve(call());
      let abandoned = false;
      const abandon = (): void => {
        abandoned = true;
        const error = new PackrailError(`The store did not answer in ${this.#limit / 1000} s`, {
          code: "STORE_TIMEOUT",
        });
        this.#strike(error);
        reject(error);
      };
      let timer = setTimeout(() => {
        // A timer that fires late means that this process was busy, and has had no chance to read the answer.
        if (performance.now() - start < this.#limit + SLOW_MILLISECONDS) abandon();
        else timer = setTimeout(abandon, Math.min(this.#limit, 2 * SLOW_MILLISECONDS));
      }, this.#limit);
      answer.then(
        (result) => {
          clearTimeout(timer);
          if (abandoned) this.#answered(number, 0);
          else this.#recover();
          resolve(result);
        },
        (error) => {
          clearTimeout(timer);
          if (!abandoned && performance.now() - start < SLOW_MILLISECONDS) this.#recover();
          else if (!abandoned) this.#strike(error);
          this.#answered(number, FIRST_PAUSE);
          reject(error);
        },
      );
    });
  }

  #strike(cause: unknown): void {
    if (++this.#strikes !== STRIKES) return;
    this.#outage = new PackrailError("The store is down, and was not asked", { code: "STORE_UNAVAILABLE", cause });
    this.#pause = FIRST_PAUSE;
    this.#nextTryAt = performance.now() + FIRST_PAUSE;
  }

  /** An answer to the newest call, however late, means that nothing is queued, so the next try can come sooner. */
  #answered(number: number, pause: number): void {
    if (!this.#outage || number !== this.#calls) return;
    this.#pause = FIRST_PAUSE;
    this.#nextTryAt = Math.min(this.#nextTryAt, performance.now() + pause);
  }

  #recover(): void {
    this.#strikes = 0;
    this.#outage = undefined;
  }
}

export interface Guard {
  /** `key` is any key that the call is for. It picks the server whose health counts. */
  run<Result>(call: () => Promise<Result>, key?: string): Promise<Result>;
  /** The items in one list for each server. Each list is for a `run` of its own, so that it can fail alone. */
  byServer<Item extends { readonly key: string }>(items: readonly Item[]): (readonly Item[])[];
}

/** Caches on one store learn of its outage together, unless they disagree on how long is too long. */
const guards = /* @__PURE__ */ new WeakMap<Store, Map<number, StoreGuard>>();
/** The longest delay that a timer takes. */
const MAX_SECONDS = 2_147_483;

export function guardOf(store: Store, timeout: number | null): Guard {
  if (timeout !== null && !(typeof timeout === "number" && timeout > 0))
    throw new RangeError("timeout must be a number of seconds above 0, or null");
  const byServer: Guard["byServer"] = (items) => [items];
  if (timeout === null || timeout > MAX_SECONDS) return { run: async (call) => call(), byServer };
  const byTimeout = guards.get(store) ?? new Map<number, StoreGuard>();
  const guard = byTimeout.get(timeout) ?? new StoreGuard(timeout);
  guards.set(store, byTimeout.set(timeout, guard));
  return { run: (call) => guard.run(call), byServer };
}
