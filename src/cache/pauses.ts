const PAUSE_MILLISECONDS = 2000;

/** The keys whose compute has just failed. While they have a stale value, their origin is left in peace. */
export class Pauses {
  /** In the order in which they end. */
  readonly #ends = new Map<string, number>();

  start(key: string): void {
    for (const earlier of this.#ends.keys()) {
      if (this.has(earlier)) break;
      this.#ends.delete(earlier);
    }
    this.#ends.delete(key);
    this.#ends.set(key, performance.now() + PAUSE_MILLISECONDS);
  }

  has(key: string): boolean {
    return performance.now() < (this.#ends.get(key) ?? 0);
  }
}
