import { PackError, UnpackError } from "../core/errors.js";
import { decoding, type EntryFormat, rawBytes } from "./entry-format.js";
import type { Backend, Found } from "./entry-reader.js";
import { isExpired, now } from "./expiry.js";
import type { Call, Target } from "./options.js";
import { lacks, type Store, type StoreItem } from "./store.js";
import { isUnreachable } from "./store-guard.js";

export type Write = readonly [target: Target, value: unknown];

/** As in Rails, the store keeps an entry this many seconds past its expiry, so that `raceConditionTtl` can find it. */
const STALE_SECONDS = 300;

/** An entry that cannot be read counts as live: it may be another program's, or a later release's. */
export function hasExpired(format: EntryFormat, payload: Uint8Array): boolean {
  try {
    return isExpired(decoding(format.read, payload).expiresAt);
  } catch (error) {
    if (error instanceof UnpackError) return false;
    throw error;
  }
}

function itemOf(
  { store, format }: Backend,
  [{ key, version, call }, value]: Write,
  expiresAt: number | null,
): StoreItem {
  if (value === undefined) throw new PackError("A cache cannot hold undefined, which means a miss; store null instead");
  if (call.raw && store.holdsRaw !== false) return { key, bytes: rawBytes(value), expiresAt, raw: true };
  if (format.dumpBare) return { key, bytes: format.dumpBare({ value, version }), expiresAt, raw: true };
  const keptUntil = expiresAt !== null && call.raceConditionTtl > 0 ? expiresAt + STALE_SECONDS : expiresAt;
  return { key, bytes: format.dump({ value, expiresAt, version, raw: call.raw }), expiresAt: keptUntil, raw: false };
}

const set = (store: Store, { key, bytes, expiresAt, raw }: StoreItem): Promise<void> =>
  store.set(key, bytes, { expiresAt, raw });

async function send({ store, format }: Backend, items: readonly StoreItem[], { unlessExist }: Call): Promise<boolean> {
  if (unlessExist) {
    const add = ({ key, bytes, ...options }: StoreItem): Promise<boolean> | undefined =>
      store.setIfAbsent?.(key, bytes, options) ??
      store.updateAtomically?.(key, (stored) => (!stored || hasExpired(format, stored) ? bytes : undefined));
    return (await Promise.all(items.map(add))).every(Boolean);
  }
  if (items.length === 1) await set(store, items[0]);
  else await (store.setEach?.(items) ?? Promise.all(items.map((item) => set(store, item))));
  return true;
}

export function deleteKeys({ store, guard }: Backend, keys: readonly string[]): Promise<number> {
  return guard.run(async () => {
    if (store.deleteEach && keys.length > 1) return store.deleteEach(keys);
    return (await Promise.all(keys.map((key) => store.delete(key)))).filter(Boolean).length;
  });
}

/** Writes one call's values, and tells whether all of them were stored. */
export async function writeEntries(backend: Backend, writes: readonly Write[], call: Call): Promise<boolean> {
  const { store, guard, faults } = backend;
  if (call.unlessExist && !store.setIfAbsent && !store.updateAtomically)
    throw lacks(store, "honour unlessExist: it needs setIfAbsent or updateAtomically");
  const expiresAt = call.expiry();
  const items: StoreItem[] = [];
  /** Keys whose new value is not stored, and whose old one must not be served in its place. */
  const outdated: string[] = [];
  for (const write of writes) {
    try {
      const item = itemOf(backend, write, expiresAt);
      if (faults.rejects || store.canHold?.(item.key, item.bytes) !== false) items.push(item);
      else throw new PackError("The entry is larger than the store", { code: "TOO_LARGE" });
    } catch (error) {
      faults.absorb(error, "write", write[0].key);
      outdated.push(write[0].key);
    }
  }
  let stored = outdated.length === 0;
  try {
    if (items.length > 0 && !isExpired(expiresAt))
      stored = (await guard.run(() => send(backend, items, call))) && stored;
    else if (call.unlessExist) stored &&= items.length === 0;
    else if (items.length > 0) await deleteKeys(backend, keysOf(items));
    if (items.length > 0) faults.succeeded("write");
  } catch (error) {
    faults.absorb(error, "write", items[0].key);
    if (isUnreachable(error)) return false;
    // A store that is full still deletes.
    for (const { key } of items) outdated.push(key);
    stored = false;
  }
  // The fault behind this has been reported.
  if (outdated.length > 0 && !call.unlessExist) await deleteKeys(backend, outdated).catch(() => {});
  return stored;
}

const keysOf = (items: readonly StoreItem[]): string[] => items.map(({ key }) => key);

/** Makes an expired entry live for `raceConditionTtl` more, so that other processes use it while this one computes. */
export async function prolong(
  backend: Backend,
  { key, call }: Target,
  stale: NonNullable<Found["stale"]>,
): Promise<void> {
  const { store, format, guard, faults } = backend;
  // The old processes could not read it.
  if (format.dumpBare) return;
  const { value, entry } = stale;
  const expiresAt = now() + call.raceConditionTtl;
  try {
    const bytes =
      entry.withExpiry?.(expiresAt) ?? format.dump({ value, expiresAt, version: entry.version, raw: call.raw });
    await guard.run(() => store.set(key, bytes, { expiresAt: expiresAt + call.raceConditionTtl, raw: false }));
  } catch (error) {
    faults.absorb(error, "write", key);
  }
}
