import { PackrailError } from "../core/errors.js";

/** This many slow failures in a row mean that the server is down. */
const STRIKES = 3;
/** The wait before a server that is down is tried again. It doubles while tries go unanswered, since those stay queued. */
const FIRST_PAUSE = 1000;
const LONGEST_PAUSE = 30_000;

/** Keeps calls away from one server while it is down. Times are those of `performance.now()`. */
export class Breaker {
  readonly #limit: number;
  #strikes = 0;
  /** Set while the server is down. One error serves the whole outage, since making one costs more than the call. */
  #outage: PackrailError | undefined;
  #calls = 0;
  #nextTryAt = 0;
  #pause = FIRST_PAUSE;

  constructor(limit: number) {
    this.#limit = limit;
  }

  /** The call's number, or the error that it gets in place of asking the server. */
  admit(now: number): number | PackrailError {
    if (this.#outage) {
      if (now < this.#nextTryAt) return this.#outage;
      this.#nextTryAt = now + this.#limit + this.#pause;
      this.#pause = Math.min(this.#pause * 2, LONGEST_PAUSE);
    }
    return ++this.#calls;
  }

  strike(cause: unknown): void {
    if (++this.#strikes !== STRIKES) return;
    this.#outage = new PackrailError("The store is down, and was not asked", { code: "STORE_UNAVAILABLE", cause });
    this.#pause = FIRST_PAUSE;
    this.#nextTryAt = performance.now() + FIRST_PAUSE;
  }

  /** An answer to the newest call, however late, means that nothing is queued, so the next try can come sooner. */
  answered(call: number, failed: boolean): void {
    if (!this.#outage || call !== this.#calls) return;
    this.#pause = FIRST_PAUSE;
    this.#nextTryAt = Math.min(this.#nextTryAt, performance.now() + (failed ? FIRST_PAUSE : 0));
  }

  recover(): void {
    this.#strikes = 0;
    this.#outage = undefined;
  }
}
