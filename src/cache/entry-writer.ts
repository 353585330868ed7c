import { PackError } from "../core/errors.js";
import { allOf, type Backend, deleteAll, getOne, replace, setOne } from "./backend.js";
import type { Call, Target } from "./call.js";
import { entryIn, keptUntil, rawBytes, type TagTokens } from "./entry-format.js";
import { type Found, isHit, readEntries } from "./entry-reader.js";
import { isExpired, now } from "./expiry.js";
import { lacks, type StoreItem } from "./store.js";
import { isUnreachable } from "./store-guard.js";

export interface Write {
  readonly target: Target;
  readonly value: unknown;
  readonly expiresAt: number | null;
  readonly tags?: TagTokens;
}

/** A key's new bytes. If it has none, as for a value that cannot be stored, its old ones must go. */
export interface Change {
  readonly target: Target;
  readonly item: StoreItem | undefined;
}

/** Throws a `PackError` for a value that cannot be stored. */
export function itemOf({ store, format }: Backend, { target, value, expiresAt, tags }: Write): StoreItem {
  const { key, keyShape, version, call } = target;
  if (value === undefined) throw new PackError("A cache cannot hold undefined, which means a miss; store null instead");
  if (call.raw && store.holdsRaw !== false) return { key, bytes: rawBytes(value), expiresAt, raw: true };
  // Without `swap`, an entry that the store keeps past its expiry would hold off the next `unlessExist`.
  const keptFor = expiresAt === null || (call.unlessExist && !store.swap) ? 0 : call.keptFor;
  const entry = {
    value,
    expiresAt,
    version,
    coarseVersion: call.coarseVersion,
    raw: call.raw,
    keyShape,
    keptFor,
    tags,
  };
  if (format.dumpBare) return { key, bytes: format.dumpBare(entry), expiresAt, raw: true };
  return { key, bytes: format.dump(entry), expiresAt: keptUntil(entry), raw: false };
}

/** The item, unless the store would drop it without a word, which is a fault. */
export function fitting({ store, faults }: Backend, item: StoreItem): StoreItem | undefined {
  if (faults.rejects || store.canHold?.(item.key, item.bytes) !== false) return item;
  faults.absorb(new PackError("The entry is larger than the store", { code: "TOO_LARGE" }), "write", item.key);
  return undefined;
}

export function checkCanAdd({ store }: Backend, { unlessExist }: Call): void {
  if (unlessExist && !store.setIfAbsent && !store.updateAtomically)
    throw lacks(store, "honour unlessExist: it needs setIfAbsent or updateAtomically");
}

/** Whether the key holds something that outlasts its use: a stale or invalidated entry, or a lease that covers none. */
async function isLeftOver(backend: Backend, { key, call }: Target, payload: Uint8Array): Promise<boolean> {
  const entry = entryIn(backend.format, payload);
  if (!entry) return false;
  // Elsewhere the store's own clock ends an entry, and all processes agree on that one.
  const outlastsExpiry = entry.keptFor || call.keptFor || backend.store.holdsRaw === false;
  if (!entry.tags && !entry.lease) return Boolean(outlastsExpiry) && isExpired(entry.expiresAt);
  const [found] = await readEntries(backend, [
    { key, keyShape: undefined, version: null, call: { ...call, tags: undefined } },
  ]);
  return !found.fault && !isHit(found);
}

/** Writes unless the key has a live entry. */
async function add(backend: Backend, target: Target, item: StoreItem): Promise<boolean> {
  const { store, format, guard } = backend;
  const { key, bytes, ...options } = item;
  const unlessLive = (stored: Uint8Array | undefined): Uint8Array | undefined =>
    !stored || (!store.swap && isExpired(entryIn(format, stored)?.expiresAt ?? null)) ? bytes : undefined;
  const attempt = (): Promise<boolean> =>
    guard.run(
      async () =>
        (await (store.setIfAbsent?.(key, bytes, options) ?? store.updateAtomically?.(key, unlessLive))) === true,
      key,
    );
  if (await attempt()) return true;
  if (!store.swap) return false;
  const stored = await getOne(backend, key);
  if (stored && !(await isLeftOver(backend, target, stored))) return false;
  // Not in its place, since a table evicts the rows that were made first, however lately they were changed.
  if (stored) await replace(backend, key, stored, undefined);
  return attempt();
}

/** One request for each server, or where the store has no such call, for each key. */
function batchesOf({ store, guard }: Backend, items: readonly StoreItem[], call: Call): (readonly StoreItem[])[] {
  return store.setEach && items.length > 1 && !call.unlessExist ? guard.byServer(items) : items.map((item) => [item]);
}

/** Makes one call's changes, and gives the keys whose new bytes were stored. */
export async function applyChanges(backend: Backend, changes: readonly Change[], call: Call): Promise<Set<string>> {
  const { store, guard, faults } = backend;
  const targets = call.unlessExist && new Map(changes.map(({ target }) => [target.key, target]));
  const stored = new Set<string>();
  /** Keys whose old value must not be served in the place of a new one that is not stored. */
  const outdated = changes.filter(({ item }) => !item).map(({ target }) => target.key);

  async function send(batch: readonly StoreItem[]): Promise<boolean> {
    const [first] = batch;
    if (targets) return add(backend, targets.get(first.key) as Target, first);
    await (batch.length === 1 ? setOne(backend, first) : guard.run(async () => store.setEach?.(batch), first.key));
    return true;
  }

  async function write(batch: readonly StoreItem[]): Promise<void> {
    try {
      if (await send(batch)) for (const { key } of batch) stored.add(key);
      faults.succeeded("write");
    } catch (error) {
      faults.absorb(error, "write", batch[0].key);
      // A store that is full still deletes.
      if (!isUnreachable(error)) for (const { key } of batch) outdated.push(key);
    }
  }

  const items = changes.map(({ item }) => item).filter((item) => item !== undefined);
  await allOf(batchesOf(backend, items, call).map(write));
  // The fault behind this has been reported.
  if (outdated.length > 0 && !call.unlessExist) await deleteAll(backend, outdated).catch(() => {});
  return stored;
}

/** Deletes the keys of values that expired at once, and tells whether it could. */
export async function deleteQuietly(backend: Backend, keys: readonly string[]): Promise<boolean> {
  try {
    if (keys.length > 0) await deleteAll(backend, keys);
    return true;
  } catch (error) {
    backend.faults.absorb(error, "write", keys[0]);
    return false;
  }
}

/**
 * Makes an expired entry live for `raceConditionTtl` more, so that other processes use it while this one computes.
 * False means that another process has changed the key since it was read.
 */
export async function prolong(
  backend: Backend,
  { key, call }: Target,
  { entry, value, payload }: Found,
): Promise<boolean> {
  const { format, faults } = backend;
  // Under `writeLegacy`, the old processes could not read it.
  if (!entry || format.dumpBare) return true;
  const expiresAt = now() + call.raceConditionTtl;
  try {
    const bytes =
      entry.withExpiry?.(expiresAt) ?? format.dump({ value, expiresAt, version: entry.version, raw: call.raw });
    return await replace(backend, key, payload, { bytes, expiresAt: expiresAt + call.staleFor, raw: false });
  } catch (error) {
    faults.absorb(error, "write", key);
    return true;
  }
}
