import type { newAsyncScope } from "#platform";
import type { Backend } from "./backend.js";
import type { Target } from "./call.js";
import { type Found, readEntries } from "./entry-reader.js";
import { type FetchKind, type Flight, type Flights, NO_FLIGHTS } from "./flights.js";
import type { CacheKey } from "./key.js";
import type { Lease } from "./lease.js";
import type { CommonOptions } from "./options.js";
import type { Pauses } from "./pauses.js";
import type { PendingWrites } from "./pending-writes.js";

/** What the fetches of one cache have in common. */
export interface FetchContext extends Backend, Pick<CommonOptions, "onEvent" | "waitUntil"> {
  readonly flights: Flights;
  readonly pending: PendingWrites;
  readonly pauses: Pauses;
  /** The jobs whose compute function is on the stack, unless `scope` has them. */
  computing: readonly Job[];
  /** The job of `fetchMulti` whose compute is running, also after it has awaited something. */
  readonly scope: ReturnType<typeof newAsyncScope<readonly Job[]>>;
}

/** Where a fetch gets its missing values. */
export interface Source {
  readonly kind: FetchKind;
  /** Starts to compute some keys, and gives a promise for each. It never throws. */
  readonly start: (keys: readonly CacheKey[]) => Promise<unknown>[];
}

/** One key's way through a fetch. */
export interface Job extends Flight {
  /** The key as the caller gave it. */
  readonly given: CacheKey;
  /** Its latest read. */
  found: Found;
  /** It neither waits for others nor stores. */
  isAlone: boolean;
  /** How often it has found another process ahead of it. */
  polls: number;
  lease?: Lease;
  isDone: boolean;
  value?: unknown;
}

export function newJob({ flights }: FetchContext, kind: FetchKind, given: CacheKey, target: Target): Job {
  const job: Job = {
    target,
    place: -1,
    kind,
    within: NO_FLIGHTS,
    given,
    arrivedAt: flights.tick(),
    sharesUntil: Infinity,
    isOutranked: false,
    found: {},
    isAlone: false,
    polls: 0,
    isDone: false,
    value: undefined,
  };
  flights.arrive(job);
  return job;
}

/** A fetch from inside a compute does not wait for a key whose result depends on that compute. */
export function noteNesting({ flights, computing, scope }: FetchContext, jobs: readonly Job[]): void {
  const within = computing.length > 0 ? computing : scope?.current();
  if (!within) return;
  for (const job of jobs) job.within = within;
  const contested = jobs.filter((job) => !job.target.call.force && flights.hasCompany(job));
  if (contested.length === 0) return;
  const heldUp = flights.keysHeldUpBy(within);
  for (const job of contested) job.isAlone = heldUp.has(job.target.key);
}

/** Reads the jobs' keys. What they compute after that is newer than the writes so far, so those outrank them no more. */
export function readAfresh(context: FetchContext, jobs: readonly Job[]): Promise<Found[]> {
  const targets = jobs.map((job) => {
    if (!job.target.call.force) job.isOutranked = false;
    if (!job.isOutranked) job.sharesUntil = Infinity;
    return job.target;
  });
  return readEntries(context, targets);
}

export function mayStore({ isAlone, isOutranked, found }: Job): boolean {
  return !isAlone && !isOutranked && found.fault !== "unreachable";
}
