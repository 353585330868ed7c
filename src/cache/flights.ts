import { givenTags } from "./call.js";
import { type Keyed, LazySetsByKey, SetsByKey } from "./sets-by-key.js";
import { after } from "./timers.js";

/** How a compute ended. */
export type Result = { readonly error: unknown } | Delivery;

export interface Delivery {
  /** Gives a value of the caller's own. It is absent if the coder could not store the value. */
  readonly copy?: () => unknown;
  /** The very object that was computed, if its caller used `fetch`. */
  readonly original?: unknown;
  /** A batch left the key out. That answers another batch, but not a compute of the key alone, which may not give undefined. */
  readonly isLeftOut?: true;
  readonly bytes: number;
}

export type FetchKind = "fetch" | "fetchMulti" | "fetchBatch";

/** One fetch's interest in one key, from before it reads until it has its answer. */
export interface Flight extends Keyed {
  readonly kind: FetchKind;
  /** The flights from whose compute it is known to have been called. */
  within: readonly Flight[];
  /** The tick at which its compute began, if the fetches which that makes after an await cannot be told from others. */
  untracedSince?: number;
  /** A tick of `Flights`. */
  readonly arrivedAt: number;
  /** Set while it computes, or waits for another process to: since when, by `performance.now()`. */
  leadingSince?: number;
  /** Its result is not for fetches that arrive after this tick, since a delete or the like may have come before them. */
  sharesUntil: number;
  /** A write or delete has come after its read. That is newer, so it must not store. */
  isOutranked: boolean;
  /** The result of another's compute, which came while it read or waited. */
  offer?: Result;
  wake?: () => void;
}

function wantSame({ target: a }: Flight, { target: b }: Flight): boolean {
  if (a.version !== b.version || a.keyShape !== b.keyShape || a.call.raw !== b.call.raw) return false;
  if (typeof a.call.tags !== typeof b.call.tags || a.call.lock !== b.call.lock || b.call.force) return false;
  return givenTags(b.call).every((tag) => givenTags(a.call).includes(tag));
}

const mayShare = (leader: Flight, other: Flight): boolean =>
  other !== leader && other.arrivedAt < leader.sharesUntil && wantSame(leader, other);

/** Released programs nest `fetchMulti` and other fetches of one key, so where that cannot be ruled out, neither waits. */
const mayBeWithin = (leader: Flight, other: Flight): boolean =>
  (leader.kind === "fetchMulti" || other.kind === "fetchMulti") && other.arrivedAt > (leader.untracedSince ?? Infinity);

export const NO_FLIGHTS: readonly Flight[] = [];

/** The fetches under way in one cache: which of them computes a key, and who may have its result. */
export class Flights {
  readonly #all = new LazySetsByKey<Flight>();
  readonly #leaders = new SetsByKey<Flight>();
  #ticks = 0;

  /** Orders what happens in this process. */
  tick(): number {
    return ++this.#ticks;
  }

  arrive(flight: Flight): void {
    this.#all.add(flight);
  }

  leave(flight: Flight): void {
    this.land(flight, undefined);
    this.#all.remove(flight);
    flight.within = NO_FLIGHTS;
  }

  /** Whether another fetch of its key is under way. */
  hasCompany({ target }: Flight): boolean {
    return (this.#all.get(target.key)?.size ?? 0) > 1;
  }

  /** The keys that cannot have a result until these computes end: their own, and those whose computes wait for them. */
  keysHeldUpBy(computes: readonly Flight[]): Set<string> {
    const keys = new Set<string>();
    const add = (flight: Flight): unknown =>
      this.#all.get(flight.target.key)?.has(flight) && keys.add(flight.target.key);
    computes.forEach(add);
    for (const key of keys) for (const { within } of this.#all.get(key) ?? []) within.forEach(add);
    return keys;
  }

  lead(flight: Flight): void {
    flight.leadingSince = performance.now();
    this.#leaders.add(flight);
  }

  /** Ends its lead, and wakes those who wait. With no result, they look at the store again. */
  land(leader: Flight, result: Result | undefined): void {
    if (leader.leadingSince === undefined) return;
    leader.leadingSince = undefined;
    this.#leaders.remove(leader);
    const isForBatches = result && "isLeftOut" in result;
    for (const other of this.#all.get(leader.target.key) ?? []) {
      if (result && mayShare(leader, other) && (!isForBatches || other.kind === "fetchBatch")) other.offer ??= result;
      other.wake?.();
    }
  }

  /** For how many more milliseconds it is worth waiting for another's compute, which may take `patience` in all. */
  worthWaiting(flight: Flight, patience: number): number {
    let longest = 0;
    for (const leader of this.#leaders.get(flight.target.key) ?? []) {
      if (mayShare(leader, flight) && !mayBeWithin(leader, flight))
        longest = Math.max(longest, (leader.leadingSince ?? 0) + patience - performance.now());
    }
    return longest;
  }

  /** Resolves once it has an offer, or nobody is left to wait for. */
  async wait(flight: Flight, patience: number): Promise<void> {
    for (let left = this.worthWaiting(flight, patience); left > 0 && !flight.offer; ) {
      await new Promise<void>((resolve) => {
        const cancel = after(left, false, resolve);
        flight.wake = () => resolve(cancel() as undefined);
      });
      left = this.worthWaiting(flight, patience);
    }
  }

  /** For a write or delete of the key. */
  outrank(key: string): void {
    for (const flight of this.#all.get(key) ?? []) {
      flight.isOutranked = true;
      this.#close(flight);
    }
  }

  outrankWhere(matches: (key: string) => boolean): void {
    for (const key of this.#all.keys()) if (matches(key)) this.outrank(key);
  }

  /** Later fetches need not wait to learn that a result with one of these tags is out of date. */
  closeTagged(prefix: string, tags: readonly string[]): void {
    for (const leaders of this.#leaders.values()) {
      for (const leader of leaders) {
        const { call } = leader.target;
        const mayHaveOne = typeof call.tags === "function" || givenTags(call).some((tag) => tags.includes(tag));
        if (call.prefix === prefix && mayHaveOne) this.#close(leader);
      }
    }
  }

  #close(flight: Flight): void {
    flight.sharesUntil = Math.min(flight.sharesUntil, this.tick());
  }
}
