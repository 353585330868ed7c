import { UnpackError } from "../core/errors.js";
import type { Call } from "./call.js";
import type { EntryFormat } from "./entry-format.js";
import type { Faults } from "./faults.js";
import { lacks, type Store, type StoreItem } from "./store.js";
import type { Guard } from "./store-guard.js";

/** What a cache's reads and writes go through. */
export interface Backend {
  readonly store: Store;
  readonly format: EntryFormat;
  readonly guard: Guard;
  readonly faults: Faults;
}

/** Stands for a key's bytes where the store failed. The keys of one failed request share one. */
export class Unanswered {
  constructor(readonly error: unknown) {}
}

export type Answer = Uint8Array | undefined | Unanswered;

const unanswered = (error: unknown): Unanswered => new Unanswered(error);

/** Refuses the options whose guarantees the cache's store or entries cannot give. */
export function checkAbilities({ store, format }: Backend, call: Call): Call {
  const needsRoom = call.lock ? "lock" : call.tags && "tags";
  if (needsRoom && format.limitedTo)
    throw new TypeError(`The option ${needsRoom} cannot be used with ${format.limitedTo}`);
  if (format.dumpBare && (call.staleWhileRevalidate || call.staleIfError))
    throw new TypeError("Stale values cannot be used with writeLegacy, since a bare payload holds no expiry");
  if (call.lock && !store.swap) throw lacks(store, "honour lock: it needs swap");
  return call;
}

export async function getOne({ store, guard }: Backend, key: string): Promise<Uint8Array | undefined> {
  return guard.run(() => store.get(key), key);
}

const getOneByOne = (backend: Backend, keys: readonly string[]): Promise<Answer[]> =>
  Promise.all(keys.map((key) => getOne(backend, key).catch(unanswered)));

async function getFromOneServer(backend: Backend, keys: readonly string[]): Promise<Answer[]> {
  const { store, guard } = backend;
  try {
    if (keys.length === 1) return [await guard.run(() => store.get(keys[0]), keys[0])];
    const getEach = store.getEach?.bind(store);
    if (getEach) return await guard.run(() => getEach(keys), keys[0]);
  } catch (error) {
    // One row that the store cannot decrypt must not hide the others.
    if (!(error instanceof UnpackError && keys.length > 1)) return new Array(keys.length).fill(unanswered(error));
  }
  return getOneByOne(backend, keys);
}

async function getFromEachServer(backend: Backend, keys: readonly string[]): Promise<Answer[]> {
  const answers: Answer[] = new Array(keys.length);
  const requests = backend.guard.byServer(keys.map((key, at) => ({ key, at }))).map(async (items) => {
    const names = items.map(({ key }) => key);
    for (const [i, answer] of (await getFromOneServer(backend, names)).entries()) answers[items[i].at] = answer;
  });
  await Promise.all(requests);
  return answers;
}

/** One answer for each key, in one round trip to each server. A server that fails leaves the others' answers alone. */
export function getAll(backend: Backend, keys: readonly string[]): Promise<Answer[]> {
  if (keys.length === 0) return Promise.resolve([]);
  return keys.length === 1 ? getFromOneServer(backend, keys) : getFromEachServer(backend, keys);
}

export async function setOne({ store, guard }: Backend, { key, bytes, expiresAt, raw }: StoreItem): Promise<void> {
  await guard.run(() => store.set(key, bytes, { expiresAt, raw }), key);
}

/** Waits for every one, so that nothing is still on its way when a failure is acted on. */
export async function allOf<Result>(promises: readonly Promise<Result>[]): Promise<Result[]> {
  if (promises.length === 1) return [await promises[0]];
  await Promise.allSettled(promises);
  return Promise.all(promises);
}

/** How many of the keys were there. */
export async function deleteAll({ store, guard }: Backend, keys: readonly string[]): Promise<number> {
  const deleteEach = keys.length > 1 ? store.deleteEach?.bind(store) : undefined;
  const counts = deleteEach
    ? guard
        .byServer(keys.map((key) => ({ key })))
        .map(async (items) => guard.run(() => deleteEach(items.map(({ key }) => key)), items[0].key))
    : keys.map(async (key) => Number(await guard.run(() => store.delete(key), key)));
  return (await allOf(counts)).reduce((sum, count) => sum + count, 0);
}

/**
 * Puts `item` in the place of `expected`, or deletes that, and tells whether the key still held it. A store with no
 * `swap` cannot tell, and is changed regardless.
 */
export async function replace(
  backend: Backend,
  key: string,
  expected: Uint8Array | undefined,
  item: Omit<StoreItem, "key"> | undefined,
): Promise<boolean> {
  const { store, guard } = backend;
  const options = { expiresAt: item?.expiresAt, raw: item?.raw };
  const swap = store.swap?.bind(store);
  const setIfAbsent = store.setIfAbsent?.bind(store);
  if (swap) return guard.run(() => swap(key, expected, item?.bytes, options), key);
  if (setIfAbsent && item && !expected) return guard.run(() => setIfAbsent(key, item.bytes, options), key);
  await (item ? setOne(backend, { key, ...item }) : deleteAll(backend, [key]));
  return true;
}
