import type { Found } from "./entry-reader.js";

/** A fetch that others of the same key may wait for. */
export interface Flight {
  /** Its read. If that found a stale value, the others take that, and do not wait. */
  readonly found: Promise<Found>;
  readonly result: Promise<unknown>;
}

/** A fetch's right to store what it computes. A write or delete in the meantime is newer, and ends it. */
export interface Claim {
  /** Fetches with the same variant want the same value. One with none is not shared. */
  readonly variant?: string;
  flight?: Flight;
}

/** The fetches under way in one cache, by key. */
export class Flights {
  readonly #claims = new Map<string, Set<Claim>>();

  find(key: string, variant: string): Claim | undefined {
    for (const claim of this.#claims.get(key) ?? []) if (claim.variant === variant) return claim;
    return undefined;
  }

  claim(key: string, variant?: string): Claim {
    const claim: Claim = { variant };
    this.#claims.set(key, (this.#claims.get(key) ?? new Set<Claim>()).add(claim));
    return claim;
  }

  holds(key: string, claim: Claim): boolean {
    return this.#claims.get(key)?.has(claim) ?? false;
  }

  release(key: string, claim: Claim): void {
    const claims = this.#claims.get(key);
    if (claims?.delete(claim) && claims.size === 0) this.#claims.delete(key);
  }

  cancel(key: string): void {
    this.#claims.delete(key);
  }

  cancelWhere(matches: (key: string) => boolean): void {
    for (const key of this.#claims.keys()) if (matches(key)) this.cancel(key);
  }
}
