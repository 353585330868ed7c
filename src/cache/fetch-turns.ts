import type { Call } from "./call.js";
import { isStaleWithin } from "./entry-reader.js";
import { prolong } from "./entry-writer.js";
import { type FetchContext, type Job, mayStore } from "./fetch-job.js";
import { Lease } from "./lease.js";

// Whether a fetch computes a key now, or leaves it to another fetch.

const PATIENCE_MILLISECONDS = 10_000;
/** A compute that times out should get to tell those who wait for it. */
const GRACE_MILLISECONDS = 1000;
const FIRST_POLL_MILLISECONDS = 10;
const LONGEST_POLL_MILLISECONDS = 200;
/** How often a fetch that has run out of patience tries for the lease before it does without. */
const LAST_POLLS = 5;

/** The milliseconds for which a fetch waits for one other compute. */
export function patienceOf({ computeTimeout }: Call): number {
  return computeTimeout === null ? PATIENCE_MILLISECONDS : computeTimeout * 1000 + GRACE_MILLISECONDS;
}

/** The wait before it reads again. The first is none, since the other process may have finished already. */
export function pollDelay({ polls }: Job): number {
  return polls < 2 ? 0 : Math.min(FIRST_POLL_MILLISECONDS * 1.5 ** (polls - 2), LONGEST_POLL_MILLISECONDS);
}

/** What becomes of a job that has read a stale value. Undefined means that it needs a fresh one, or has read none. */
export function planForStale({ flights, pauses }: FetchContext, job: Job): "serve" | "serve and refresh" | undefined {
  const { found, target } = job;
  const { call } = target;
  if (!isStaleWithin(found, call.staleFor)) return undefined;
  const isPaused = pauses.has(target.key);
  const isComputedHere = job.isAlone || flights.worthWaiting(job, patienceOf(call)) > 0;
  // A lease may be a dead process's, which only a refresh that keeps watching it can tell.
  const races = isStaleWithin(found, call.raceConditionTtl) && (isComputedHere || found.lease !== undefined);
  if (races || isStaleWithin(found, call.staleWhileRevalidate))
    return isComputedHere || isPaused || job.offer ? "serve" : "serve and refresh";
  return isPaused && isStaleWithin(found, call.staleIfError) ? "serve" : undefined;
}

async function takeLease(context: FetchContext, job: Job): Promise<boolean> {
  const overdue = performance.now() - (job.leadingSince ?? 0) - patienceOf(job.target.call);
  job.lease ??= new Lease(context, job.target);
  try {
    return (await job.lease.take(job.found, overdue >= 0)) || overdue > LAST_POLLS * LONGEST_POLL_MILLISECONDS;
  } catch (error) {
    // With no lease it computes for itself, and stores nothing.
    context.faults.absorb(error, "write", job.target.key);
    return true;
  }
}

/** False means that another process is ahead. */
export async function takeTurn(context: FetchContext, job: Job): Promise<boolean> {
  const { target, found } = job;
  const { lock, raceConditionTtl, unlessExist } = target.call;
  if (!mayStore(job)) return true;
  if (lock) return takeLease(context, job);
  // An entry that is live again would hold off this fetch's own `unlessExist`.
  if (!isStaleWithin(found, raceConditionTtl) || unlessExist || found.lease || job.polls > 0) return true;
  return context.pending.add([target.key], async () => !mayStore(job) || prolong(context, target, found));
}
