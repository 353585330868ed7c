import type { Backend } from "./backend.js";
import type { Call } from "./call.js";
import { entryIn } from "./entry-format.js";
import { isExpired } from "./expiry.js";
import { patternOf } from "./pattern.js";
import { isRecordKey } from "./records.js";
import { lacks } from "./store.js";

// The deletes that walk through a namespace's keys.

/** The timeout applies to each step, since the whole may take long on a healthy store. */
async function sum({ guard }: Backend, steps: AsyncIterable<number>): Promise<number> {
  const iterator = steps[Symbol.asyncIterator]();
  for (let total = 0; ; ) {
    const step = await guard.run(() => iterator.next());
    if (step.done) return total;
    total += step.value;
  }
}

export interface MatchingDelete {
  /** Whether the pattern matches a key, as that is stored. */
  readonly covers: (key: string) => boolean;
  /** Deletes the entries, and tells how many. */
  readonly run: () => Promise<number>;
}

export function matchingDelete(backend: Backend, { prefix }: Call, pattern: string | RegExp): MatchingDelete {
  const { store } = backend;
  const { lead, matches } = patternOf(pattern);
  const deleteMatching = store.deleteMatching?.bind(store);
  if (!deleteMatching) throw lacks(store, "list its keys; move to another namespace to leave the old ones behind");
  const covers = (key: string): boolean => key.startsWith(prefix) && matches(key.slice(prefix.length));
  // The records of tags are not counted, and go only when all their entries do.
  const records = new Set<string>();
  const isMatch = (key: string): boolean =>
    covers(key) && (!isRecordKey(key) || (pattern === "*" && Boolean(records.add(key))));
  return {
    covers,
    run: async () => Math.max(0, (await sum(backend, deleteMatching(prefix + lead, isMatch))) - records.size),
  };
}

/** Deletes the entries that are of no use any more, not even as stale values, and tells how many. */
export async function deleteSpent(backend: Backend, { prefix, staleFor }: Call): Promise<number> {
  const isSpent = (payload: Uint8Array): boolean => {
    const { expiresAt = null, keptFor = 0 } = entryIn(backend.format, payload) ?? {};
    return expiresAt !== null && isExpired(expiresAt + Math.max(keptFor, staleFor));
  };
  const steps = backend.store.deleteExpired?.(prefix, isSpent);
  return steps ? sum(backend, steps) : 0;
}
