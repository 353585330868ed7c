import { PackrailError } from "../core/errors.js";
import type { FetchContext, Job, Source } from "./fetch-job.js";
import { type Computed, computedOf } from "./fetch-results.js";
import { after } from "./timers.js";

// The step of a fetch that calls the user's function.

/** Only `fetchMulti` is traced through its awaits, since tracing has a cost for the whole process. */
function start(context: FetchContext, source: Source, jobs: readonly Job[], inBackground: boolean): Promise<unknown>[] {
  const { scope, flights } = context;
  if (scope && source.kind === "fetchMulti")
    return jobs.map((job) => scope.run([job], () => source.start([job.given])[0]));
  if (!inBackground) for (const job of jobs) job.untracedSince = flights.tick();
  context.computing = jobs;
  const values = source.start(jobs.map(({ given }) => given));
  context.computing = [];
  return values;
}

/** Starts the computes, and gives a promise for each that heeds `computeTimeout`. */
export function startComputes(
  context: FetchContext,
  source: Source,
  jobs: readonly Job[],
  inBackground: boolean,
): Promise<unknown>[] {
  const { computeTimeout } = jobs[0].target.call;
  const values = start(context, source, jobs, inBackground);
  if (computeTimeout === null) return values;
  const deadline = new Promise((_, reject) => {
    const cancel = after(computeTimeout * 1000, inBackground, () =>
      reject(new PackrailError(`compute did not finish in ${computeTimeout} s`, { code: "COMPUTE_TIMEOUT" })),
    );
    Promise.allSettled(values).then(cancel);
  });
  return values.map((value) => Promise.race([value, deadline]));
}

/** Hands on values as they come, and together if they come while `store` is busy. Neither function may fail. */
export function asTheyCome(
  jobs: readonly Job[],
  values: readonly Promise<unknown>[],
  store: (batch: Computed[]) => Promise<void>,
  fail: (jobs: Job[], error: unknown) => void,
): void {
  const ready: Computed[] = [];
  const failures = new Map<unknown, Job[]>();
  let storing = Promise.resolve();

  async function flush(): Promise<void> {
    for (const [error, failed] of failures) fail(failed, error);
    failures.clear();
    if (ready.length > 0) await store(ready.splice(0));
  }

  jobs.forEach(async (job, i) => {
    try {
      ready.push(computedOf(job, await values[i]));
    } catch (error) {
      if (!failures.get(error)?.push(job)) failures.set(error, [job]);
    }
    storing = storing.then(flush);
  });
}
