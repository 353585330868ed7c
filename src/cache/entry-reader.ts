import { loadString } from "../core/text/decoding.js";
import { type Answer, type Backend, getAll, Unanswered } from "./backend.js";
import { type Call, givenTags, type Target } from "./call.js";
import { decoding, isMismatched, openEntry, type SealedEntry } from "./entry-format.js";
import { now } from "./expiry.js";
import { recordIn } from "./records.js";
import { isUnreachable } from "./store-guard.js";
import { tagKey } from "./tags.js";

/** What a read found. */
export interface Found {
  /** What the key holds. */
  payload?: Uint8Array;
  /** The entry, if it is of use to the call: live, or expired within one of the call's windows. */
  entry?: SealedEntry;
  /** That entry's value. */
  value?: unknown;
  /** The seconds since that entry expired, if it has. */
  staleFor?: number;
  lease?: SealedEntry["lease"];
  /** The key holds an entry that nobody can use any more. */
  isSpent?: boolean;
  /** The store failed. If it is `"unreachable"`, a write is not worth a second wait. */
  fault?: "failed" | "unreachable";
}

export const isHit = ({ value, staleFor }: Found): boolean => value !== undefined && staleFor === undefined;

/** Whether it is a stale value that expired less than `seconds` ago. */
export const isStaleWithin = ({ value, staleFor }: Found, seconds: number): boolean =>
  value !== undefined && staleFor !== undefined && staleFor < seconds;

function isWanted(entry: SealedEntry, { keyShape, version, call }: Target): boolean {
  const { tags } = entry;
  if (isMismatched(entry, version, call.coarseVersion) || (entry.raw ?? call.raw) !== call.raw) return false;
  if (keyShape !== undefined && entry.keyShape !== undefined && keyShape !== entry.keyShape) return false;
  // Invalidating one of the call's tags would not end an entry that lacks it.
  return !call.tags || call.raw || (tags !== undefined && givenTags(call).every((tag) => tags.has(tag)));
}

/** Reads the header. The value is left until the tags are known to be current. */
function classify({ store, format, faults }: Backend, target: Target, payload: Uint8Array | undefined): Found {
  const { call } = target;
  const found: Found = { payload };
  if (payload === undefined) return found;
  if (call.raw && store.holdsRaw !== false) return { payload, value: loadString(payload) };
  try {
    let entry = decoding(format.read, payload);
    if (entry.lease) {
      found.lease = entry.lease;
      if (entry.lease.covered.length === 0) return found;
      entry = decoding(format.read, entry.lease.covered);
    }
    const staleFor = entry.expiresAt === null ? -1 : now() - entry.expiresAt;
    if (staleFor >= call.staleFor) found.isSpent = !found.lease && staleFor >= (entry.keptFor ?? 0);
    else if (isWanted(entry, target)) found.entry = entry;
    if (staleFor >= 0) found.staleFor = staleFor;
  } catch (error) {
    faults.absorb(error, "read", target.key);
  }
  return found;
}

/** Reports each failed request once, under the first key that it was for. */
function failure({ faults }: Backend, answer: Unanswered, key: string, reported: Unanswered[]): Found["fault"] {
  if (!reported.includes(answer)) {
    reported.push(answer);
    faults.absorb(answer.error, "read", key);
  }
  return isUnreachable(answer.error) ? "unreachable" : "failed";
}

/** Drops each entry of which a tag has been invalidated, or cannot be read. `known` has the tags that were read already. */
async function checkTokens(
  backend: Backend,
  targets: readonly Target[],
  all: readonly Found[],
  known: Map<string, Answer>,
  reported: Unanswered[],
): Promise<void> {
  const { prefix } = targets[0].call;
  const others = [...new Set(all.flatMap(({ entry }) => [...(entry?.tags?.keys() ?? [])]))].filter(
    (tag) => !known.has(tag),
  );
  const keys = others.map((tag) => tagKey(prefix, tag));
  for (const [i, answer] of (await getAll(backend, keys)).entries()) known.set(others[i], answer);
  for (const [i, found] of all.entries()) {
    for (const [tag, token] of found.entry?.tags ?? []) {
      const answer = known.get(tag);
      if (answer instanceof Unanswered) found.fault = failure(backend, answer, targets[i].key, reported);
      else if (recordIn(answer)?.text === token) continue;
      found.entry = undefined;
    }
  }
}

function open({ faults }: Backend, { key }: Target, found: Found): void {
  try {
    if (found.entry) found.value = openEntry(found.entry);
  } catch (error) {
    found.entry = undefined;
    faults.absorb(error, "read", key);
  }
}

/** For a store that does not remove an expired entry by itself. */
async function discard({ store, guard, faults }: Backend, { key }: Target, { isSpent, payload }: Found): Promise<void> {
  try {
    if (isSpent && payload) await guard.run(async () => store.discard?.(key, payload), key);
  } catch (error) {
    faults.absorb(error, "write", key);
  }
}

function keysToRead(targets: readonly Target[], call: Call): string[] {
  const keys = targets.map(({ key }) => key);
  return call.tags ? keys.concat(givenTags(call).map((tag) => tagKey(call.prefix, tag))) : keys;
}

/** Reads the keys of one call, and in the same round trip the tags that it names. */
export async function readEntries(backend: Backend, targets: readonly Target[]): Promise<Found[]> {
  if (targets.length === 0) return [];
  const { call } = targets[0];
  const answers = await getAll(backend, keysToRead(targets, call));
  const reported: Unanswered[] = [];
  const all = targets.map((target, i): Found => {
    const answer = answers[i];
    if (answer instanceof Unanswered) return { fault: failure(backend, answer, target.key, reported) };
    return classify(backend, target, answer);
  });
  if (all.some(({ entry }) => entry?.tags)) {
    const known = new Map(givenTags(call).map((tag, i) => [tag, answers[targets.length + i]]));
    await checkTokens(backend, targets, all, known, reported);
  }
  if (reported.length === 0) backend.faults.succeeded("read");
  for (let i = 0; i < all.length; i++) open(backend, targets[i], all[i]);
  if (backend.store.discard && all.some(({ isSpent }) => isSpent)) {
    await Promise.all(all.map((found, i) => discard(backend, targets[i], found)));
    for (const found of all) if (found.isSpent) found.payload = undefined;
  }
  return all;
}
