import { UnpackError } from "../core/errors.js";
import { type Call, targetOf } from "./call.js";
import { isHit, isStaleWithin } from "./entry-reader.js";
import { type Outcome, type Report, reporter } from "./events.js";
import { asTheyCome, startComputes } from "./fetch-compute.js";
import { type FetchContext, type Job, mayStore, newJob, noteNesting, readAfresh, type Source } from "./fetch-job.js";
import { type Computed, endLease, storeComputed } from "./fetch-results.js";
import { patienceOf, planForStale, pollDelay, takeTurn } from "./fetch-turns.js";
import type { Delivery } from "./flights.js";
import type { CacheKey } from "./key.js";
import { type TagWatch, watchTags } from "./tags.js";
import { sleep } from "./timers.js";

type Step = (this: Fetch, jobs: Job[]) => Promise<void>;

/**
 * One fetch of any kind, over a list of keys: read, classify, join or claim, compute, store. Each step takes the keys
 * that are ready for it, and hands each on to a later step or settles it. So a slow key holds up no other's compute.
 */
export class Fetch {
  readonly #context: FetchContext;
  readonly #call: Call;
  readonly #source: Source;
  /** It is a refresh, whose caller has had a stale value already. */
  readonly #inBackground: boolean;
  readonly #report: Report | undefined;
  #jobs: Job[] = [];
  #unsettled = 0;
  #resolve!: (jobs: readonly Job[]) => void;
  #reject!: (error: unknown) => void;

  constructor(context: FetchContext, call: Call, source: Source, inBackground = false) {
    this.#context = context;
    this.#call = call;
    this.#source = source;
    this.#inBackground = inBackground;
    this.#report = reporter(context.onEvent, inBackground ? "refresh" : "fetch");
  }

  /** Gives a job with a value for each key, or rejects with the first error. */
  run(keys: readonly CacheKey[]): Promise<readonly Job[]> {
    const targets = keys.map((key) => targetOf(key, this.#call));
    if (this.#call.force) for (const { key } of targets) this.#context.flights.outrank(key);
    const jobs = targets.map((target, i) => newJob(this.#context, this.#source.kind, keys[i], target));
    noteNesting(this.#context, jobs);
    return this.#start(jobs, this.#call.force && !this.#call.lock ? this.#claim : this.#read);
  }

  #start(jobs: Job[], step: Step): Promise<readonly Job[]> {
    this.#jobs = jobs;
    this.#unsettled = jobs.length;
    return new Promise((resolve, reject) => {
      this.#resolve = resolve;
      this.#reject = reject;
      if (jobs.length === 0) resolve(jobs);
      this.#next(step, jobs);
    });
  }

  #next(step: Step, jobs: Job[]): void {
    if (jobs.length > 0) step.call(this, jobs).catch((error) => this.#failAll(jobs, error));
  }

  /** Reads the keys, and settles those that need no compute. */
  async #read(jobs: Job[]): Promise<void> {
    const { force } = this.#call;
    const missing: Job[] = [];
    const toRefresh: Job[] = [];
    const reads = await readAfresh(this.#context, jobs);
    for (const [i, job] of jobs.entries()) {
      job.found = reads[i];
      const stalePlan = force || this.#inBackground ? undefined : planForStale(this.#context, job);
      if (stalePlan === "serve and refresh") toRefresh.push(this.#jobForRefresh(job));
      if (stalePlan) this.#serve(job, "stale");
      else if (isHit(job.found) && !force) this.#serve(job, job.polls > 0 ? "shared" : "hit");
      else missing.push(job);
    }
    if (toRefresh.length > 0) this.#refresh(toRefresh);
    this.#next(this.#joinOrClaim, missing);
  }

  #jobForRefresh({ kind, given, target, found, isOutranked }: Job): Job {
    const job = Object.assign(newJob(this.#context, kind, given, target), { found, isOutranked });
    this.#context.flights.lead(job);
    return job;
  }

  #refresh(jobs: Job[]): void {
    const refresh = new Fetch(this.#context, this.#call, this.#source, true);
    const done = refresh.#start(jobs, refresh.#claim).then(() => {});
    this.#context.waitUntil?.(done);
  }

  /** Within this process, one fetch leads for a key, and the others follow it. */
  async #joinOrClaim(jobs: Job[]): Promise<void> {
    const { flights } = this.#context;
    const leaders: Job[] = [];
    const followers: Job[] = [];
    for (const job of jobs) {
      const mayFollow = !job.isAlone && job.leadingSince === undefined;
      if (mayFollow && (job.offer || flights.worthWaiting(job, patienceOf(this.#call)) > 0)) followers.push(job);
      else {
        if (mayFollow) flights.lead(job);
        leaders.push(job);
      }
    }
    this.#next(this.#follow, followers);
    this.#next(this.#claim, leaders);
  }

  async #follow(jobs: Job[]): Promise<void> {
    await Promise.all(jobs.map((job) => this.#context.flights.wait(job, patienceOf(this.#call))));
    const again: Job[] = [];
    for (const job of jobs) {
      const { offer } = job;
      job.offer = undefined;
      if (offer && "error" in offer) this.#next((failed) => this.#recover(failed, offer.error, false), [job]);
      else if (!offer || !this.#accept(job, offer)) again.push(job);
    }
    this.#next(this.#read, again);
  }

  /**
   * Where a value cannot be copied, calls of `fetch` share the one object, since released programs count on them to
   * spare the origin. Any other kind computes its own.
   */
  #accept(job: Job, { copy, original, bytes }: Delivery): boolean {
    try {
      if (copy) this.#settle(job, copy(), "shared", bytes);
    } catch (error) {
      if (!(error instanceof UnpackError)) throw error;
    }
    if (original !== undefined && job.kind === "fetch") this.#settle(job, original, "shared", bytes);
    job.isAlone = true;
    return job.isDone;
  }

  /** Among processes, `lock` and `raceConditionTtl` let one compute a key, and the others read it again. */
  async #claim(jobs: Job[]): Promise<void> {
    const turns = await Promise.all(jobs.map((job) => takeTurn(this.#context, job)));
    const [mine, theirs] = [true, false].map((turn) => jobs.filter((_, i) => turns[i] === turn));
    this.#next(this.#poll, theirs);
    this.#next(this.#compute, mine);
  }

  async #poll(jobs: Job[]): Promise<void> {
    for (const job of jobs) job.polls++;
    const delay = pollDelay(jobs[0]);
    if (delay > 0) await sleep(delay, this.#inBackground);
    this.#next(this.#read, jobs);
  }

  async #compute(jobs: Job[]): Promise<void> {
    const { flights } = this.#context;
    const watch = this.#call.tags && jobs.some(mayStore) ? await this.#watchTags(jobs) : undefined;
    const startedAt = flights.tick();
    for (const job of jobs) if (!job.isAlone) flights.lead(job);
    const store = (batch: Computed[]): Promise<void> => {
      const stored = batch.map(({ job }) => job);
      return this.#store(batch, watch, startedAt).catch((error) => this.#failAll(stored, error));
    };
    const fail = (failed: Job[], error: unknown): void => this.#next((some) => this.#giveUp(some, error), failed);
    asTheyCome(jobs, startComputes(this.#context, this.#source, jobs, this.#inBackground), store, fail);
  }

  async #watchTags(jobs: Job[]): Promise<TagWatch | undefined> {
    try {
      return await watchTags(this.#context, this.#call);
    } catch (error) {
      this.#context.faults.absorb(error, "write", jobs[0].target.key);
      return undefined;
    }
  }

  async #store(batch: Computed[], watch: TagWatch | undefined, startedAt: number): Promise<void> {
    const { flights, pending } = this.#context;
    const checkedAt = this.#call.lock || this.#call.tags ? flights.tick() : Infinity;
    const keys = batch.map(({ job }) => job.target.key);
    const stored = await pending.add(keys, () => storeComputed(this.#context, this.#call, batch, watch));
    for (const [i, { job, value }] of batch.entries()) {
      const { result, isConfirmed } = stored[i];
      // A fetch that came later than this may have come after another process's delete or invalidation.
      job.sharesUntil = Math.min(job.sharesUntil, isConfirmed ? checkedAt : startedAt);
      flights.land(job, result);
      this.#settle(job, value, "miss", result.bytes);
    }
  }

  async #giveUp(jobs: Job[], error: unknown): Promise<void> {
    for (const job of jobs) this.#context.flights.land(job, { error });
    await Promise.all(jobs.map((job) => endLease(this.#context, job)));
    await this.#recover(jobs, error, true);
  }

  /** After a compute has failed: a stale value where `staleIfError` allows one, and otherwise the error. */
  async #recover(jobs: Job[], error: unknown, isOwn: boolean): Promise<void> {
    const { faults, pauses } = this.#context;
    const { staleIfError, force } = this.#call;
    const hopeful = this.#inBackground || force ? [] : jobs.filter(({ found }) => isStaleWithin(found, staleIfError));
    // The entry may have been deleted or invalidated during the compute.
    for (const [i, found] of (await readAfresh(this.#context, hopeful)).entries()) hopeful[i].found = found;
    const saved = new Set(hopeful.filter(({ found }) => isHit(found) || isStaleWithin(found, staleIfError)));
    for (const job of jobs) {
      if (isOwn && (this.#inBackground || saved.has(job))) {
        pauses.start(job.target.key);
        faults.reportCompute(error, job.target.key);
      }
      if (saved.has(job)) this.#serve(job, "stale");
      else this.#failAll([job], error);
    }
  }

  #serve(job: Job, outcome: Outcome): void {
    this.#settle(job, job.found.value, outcome, job.found.payload?.length ?? 0);
  }

  #failAll(jobs: readonly Job[], error: unknown): void {
    if (!this.#inBackground) this.#reject(error);
    for (const job of jobs) this.#settle(job, undefined, "error", 0);
  }

  #settle(job: Job, value: unknown, outcome: Outcome, bytes: number): void {
    if (job.isDone) return;
    job.isDone = true;
    job.value = value;
    job.lease?.stop();
    this.#context.flights.leave(job);
    try {
      this.#report?.(job.target.key, outcome, bytes);
    } catch (error) {
      if (!this.#inBackground) this.#reject(error);
    }
    if (--this.#unsettled === 0) this.#resolve(this.#jobs);
  }
}
