import { UnpackError } from "../core/errors.js";
import { loadString } from "../core/text/decoding.js";
import { decoding, type EntryFormat, isMismatched, openEntry, type SealedEntry } from "./entry-format.js";
import { isExpired, now } from "./expiry.js";
import type { Faults } from "./faults.js";
import type { Target } from "./options.js";
import type { Store } from "./store.js";
import { type Guard, isUnreachable } from "./store-guard.js";

/** What a cache's reads and writes go through. */
export interface Backend {
  readonly store: Store;
  readonly format: EntryFormat;
  readonly guard: Guard;
  readonly faults: Faults;
}

/** What a read found. It is a hit if it has a value. */
export interface Found {
  readonly value?: unknown;
  /** An entry that expired within the call's `raceConditionTtl`. */
  readonly stale?: { readonly value: unknown; readonly entry: SealedEntry };
  /** An expired payload that the store will not remove by itself. */
  readonly expired?: Uint8Array;
  /** The store did not answer, so a write is not worth a second wait. */
  readonly unreachable?: boolean;
}

const MISS: Found = {};

function inspect({ store, format, faults }: Backend, target: Target, payload: Uint8Array | undefined): Found {
  const { raw, raceConditionTtl } = target.call;
  if (payload === undefined) return MISS;
  if (raw && store.holdsRaw !== false) return { value: loadString(payload) };
  try {
    const entry = decoding(format.read, payload);
    const wanted = !isMismatched(entry, target.version) && (entry.raw ?? raw) === raw;
    if (!isExpired(entry.expiresAt)) return wanted ? { value: openEntry(entry) } : MISS;
    if (now() - (entry.expiresAt as number) >= raceConditionTtl) return store.discard ? { expired: payload } : MISS;
    return wanted ? { stale: { value: openEntry(entry), entry } } : MISS;
  } catch (error) {
    faults.absorb(error, "read", target.key);
    return MISS;
  }
}

async function discard({ store, guard, faults }: Backend, key: string, expired: Uint8Array): Promise<void> {
  try {
    await guard.run(async () => store.discard?.(key, expired));
  } catch (error) {
    faults.absorb(error, "write", key);
  }
}

export async function readEntry(backend: Backend, target: Target): Promise<Found> {
  const { store, guard, faults } = backend;
  let payload: Uint8Array | undefined;
  try {
    payload = await guard.run(() => store.get(target.key));
  } catch (error) {
    faults.absorb(error, "read", target.key);
    return { unreachable: isUnreachable(error) };
  }
  faults.succeeded("read");
  const found = inspect(backend, target, payload);
  if (found.expired) await discard(backend, target.key, found.expired);
  return found;
}

export async function readEntries(backend: Backend, targets: readonly Target[]): Promise<Found[]> {
  const { store, guard, faults } = backend;
  const getEach = store.getEach?.bind(store);
  const oneByOne = (): Promise<Found[]> => Promise.all(targets.map((target) => readEntry(backend, target)));
  if (!getEach || targets.length < 2) return oneByOne();
  let payloads: (Uint8Array | undefined)[];
  try {
    payloads = await guard.run(() => getEach(targets.map(({ key }) => key)));
  } catch (error) {
    // One row that the store cannot decrypt must not hide the others.
    if (error instanceof UnpackError) return oneByOne();
    faults.absorb(error, "read", targets[0].key);
    return targets.map(() => ({ unreachable: isUnreachable(error) }));
  }
  faults.succeeded("read");
  const found = targets.map((target, i) => inspect(backend, target, payloads[i]));
  if (store.discard)
    await Promise.all(found.map(({ expired }, i) => expired && discard(backend, targets[i].key, expired)));
  return found;
}
