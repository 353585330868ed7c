import { addToCounter, checkCount } from "./counters.js";
import type { EntryFormat } from "./entry-format.js";
import { type Backend, type Found, readEntries, readEntry } from "./entry-reader.js";
import { deleteKeys, hasExpired, prolong, type Write, writeEntries } from "./entry-writer.js";
import { Faults } from "./faults.js";
import { type Claim, Flights } from "./flights.js";
import type { CacheKey } from "./key.js";
import { type Call, type CommonOptions, callDefaults, type EntryOptions, type Target, targetOf } from "./options.js";
import { CACHE_PARTS, type CacheParts } from "./parts.js";
import { patternOf } from "./pattern.js";
import { lacks, type Store } from "./store.js";
import { guardOf } from "./store-guard.js";

/** A cache with no type of its own takes the type of what its `fetch` computes. */
type Fetched<Value, Computed> = unknown extends Value ? Computed : Value;
/** A `raw` entry is a bare string, whatever the cache's type. */
type Raw<Value> = unknown extends Value ? Value : string | Uint8Array;

/** The calls of every kind of cache. The kinds differ only in how they lay out an entry. */
export abstract class BaseCache<Value, Written = boolean> {
  readonly #backend: Backend;
  readonly #callOf: (options: EntryOptions | undefined) => Call;
  readonly #flights = new Flights();
  /** The fetch whose function is on the stack. */
  #computing: Claim | undefined;

  /** @internal */
  constructor(store: Store, format: EntryFormat, options: CommonOptions, rejectsFaults = false) {
    if (typeof store?.get !== "function" || ("sendCommand" in store && !("delete" in store)))
      throw new TypeError("A Cache needs a store, such as new RedisStore(client)");
    this.#callOf = callDefaults(options);
    const guard = guardOf(store, options.timeout === undefined ? 1 : options.timeout);
    this.#backend = { store, format, guard, faults: new Faults(options, rejectsFaults) };
  }

  /** The value, or undefined for a miss. A cached null is a hit. */
  read(key: CacheKey, options: EntryOptions & { raw: true }): Promise<Raw<Value> | undefined>;
  read(key: CacheKey, options?: EntryOptions): Promise<Value | undefined>;
  async read(key: CacheKey, options?: EntryOptions): Promise<unknown> {
    return (await readEntry(this.#backend, targetOf(key, this.#callOf(options)))).value;
  }

  /** The hits, under the keys as they were given. */
  readMulti<Key extends CacheKey>(
    keys: readonly Key[],
    options: EntryOptions & { raw: true },
  ): Promise<Map<Key, Raw<Value>>>;
  readMulti<Key extends CacheKey>(keys: readonly Key[], options?: EntryOptions): Promise<Map<Key, Value>>;
  async readMulti<Key extends CacheKey>(keys: readonly Key[], options?: EntryOptions): Promise<Map<Key, unknown>> {
    const found = await readEntries(this.#backend, targetsOf(keys, this.#callOf(options)));
    const hits = new Map<Key, unknown>();
    for (const [i, { value }] of found.entries()) if (value !== undefined) hits.set(keys[i], value);
    return hits;
  }

  /** Whether `read` would be a hit. */
  async exists(key: CacheKey, options?: EntryOptions): Promise<boolean> {
    return (await this.read(key, options)) !== undefined;
  }

  /** Whether the value was stored. */
  write(key: CacheKey, value: Raw<Value> | number | bigint, options: EntryOptions & { raw: true }): Promise<Written>;
  write(key: CacheKey, value: Value, options?: EntryOptions): Promise<Written>;
  async write(key: CacheKey, value: unknown, options?: EntryOptions): Promise<unknown> {
    const call = this.#callOf(options);
    return this.#write([[targetOf(key, call), value]], call);
  }

  /** Takes a `Map`, a list of pairs or an object, and tells whether every value was stored. */
  async writeMulti(
    entries: Iterable<readonly [CacheKey, Value]> | Readonly<Record<string, Value>>,
    options?: EntryOptions,
  ): Promise<boolean> {
    const call = this.#callOf(options);
    const pairs = Symbol.iterator in entries ? entries : Object.entries(entries);
    return this.#write(
      Array.from(pairs, ([key, value]): Write => [targetOf(key, call), value]),
      call,
    );
  }

  /** The cached value, or else the computed one, which it stores. Concurrent calls for one key compute once. */
  async fetch<Computed extends Value>(
    key: CacheKey,
    compute: () => Computed | PromiseLike<Computed>,
    options?: EntryOptions,
  ): Promise<Fetched<Value, Computed>> {
    if (typeof compute !== "function") throw new TypeError("fetch takes a key, a function and then options");
    const target = targetOf(key, this.#callOf(options));
    const { force, raw } = target.call;
    if (force) this.#flights.cancel(target.key);
    const variant = force ? undefined : `${raw} ${target.version === null} ${target.version}`;
    const leader = variant === undefined ? undefined : this.#flights.find(target.key, variant);
    // Waiting for the fetch that is calling would never end.
    if (leader && leader === this.#computing) return compute() as never;
    if (leader?.flight)
      return ((await leader.flight.found).stale ?? { value: await leader.flight.result }).value as never;
    const claim = this.#flights.claim(target.key, variant);
    const found = force ? Promise.resolve<Found>({}) : readEntry(this.#backend, target);
    claim.flight = { found, result: found.then((read) => this.#complete(target, claim, read, compute)) };
    try {
      return (await claim.flight.result) as never;
    } finally {
      this.#flights.release(target.key, claim);
    }
  }

  /** Every key's value, in their order. It computes the missing ones side by side, and stores them together. */
  async fetchMulti<Key extends CacheKey, Computed extends Value>(
    keys: readonly Key[],
    compute: (key: Key) => Computed | PromiseLike<Computed>,
    options?: EntryOptions,
  ): Promise<Map<Key, Fetched<Value, Computed>>> {
    if (typeof compute !== "function") throw new TypeError("fetchMulti takes keys, a function and then options");
    const call = this.#callOf(options);
    const distinct = [...new Set(checkList(keys))];
    const targets = targetsOf(distinct, call);
    if (call.force) for (const { key } of targets) this.#flights.cancel(key);
    const claims = targets.map(({ key }) => this.#flights.claim(key));
    try {
      const found = call.force ? targets.map((): Found => ({})) : await readEntries(this.#backend, targets);
      const values = await Promise.all(
        found.map(async ({ value }, i) => (value === undefined ? compute(distinct[i]) : value)),
      );
      const computed = targets.flatMap((target, i): Write[] =>
        found[i].value === undefined && this.#mayStore(target, claims[i], found[i]) ? [[target, values[i]]] : [],
      );
      await this.#storeComputed(computed, call);
      return new Map(distinct.map((key, i) => [key, values[i] as never]));
    } finally {
      for (const [i, { key }] of targets.entries()) this.#flights.release(key, claims[i]);
    }
  }

  /** Whether the key was there. A fault rejects, since the old value would otherwise be served as if it were current. */
  async delete(key: CacheKey, options?: EntryOptions): Promise<boolean> {
    return (await this.deleteMulti([key], options)) > 0;
  }

  /** How many of the keys were there. */
  async deleteMulti(keys: readonly CacheKey[], options?: EntryOptions): Promise<number> {
    const names = targetsOf(keys, this.#callOf(options)).map(({ key }) => key);
    for (const name of names) this.#flights.cancel(name);
    return names.length === 0 ? 0 : deleteKeys(this.#backend, names);
  }

  /** Adds to a counter, which starts at 0, and gives the sum. `expiresIn` counts from the counter's first step. */
  async increment(key: CacheKey, amount = 1, options?: EntryOptions): Promise<number> {
    const { store, format, guard } = this.#backend;
    const target = targetOf(key, this.#callOf(options));
    checkCount(amount);
    this.#flights.cancel(target.key);
    return guard.run(() => addToCounter(store, format, target, amount));
  }

  async decrement(key: CacheKey, amount = 1, options?: EntryOptions): Promise<number> {
    return this.increment(key, 0 - checkCount(amount), options);
  }

  /** Deletes the namespace's keys that match a glob pattern or a regular expression, and tells how many. */
  async deleteMatched(pattern: string | RegExp, options?: EntryOptions): Promise<number> {
    const { store } = this.#backend;
    const { prefix } = this.#callOf(options);
    const { lead, matches } = patternOf(pattern);
    if (!store.deleteMatching)
      throw lacks(store, "list its keys; move to another namespace to leave the old ones behind");
    const isMatch = (key: string): boolean => key.startsWith(prefix) && matches(key.slice(prefix.length));
    this.#flights.cancelWhere(isMatch);
    return this.#sum(store.deleteMatching(prefix + lead, isMatch));
  }

  /** Deletes every key of the namespace, and tells how many. */
  async clear(options?: EntryOptions): Promise<number> {
    return this.deleteMatched("*", options);
  }

  /** Deletes the namespace's expired entries, where the store does not do so by itself, and tells how many. */
  async cleanup(options?: EntryOptions): Promise<number> {
    const { store, format } = this.#backend;
    const steps = store.deleteExpired?.(this.#callOf(options).prefix, (payload) => hasExpired(format, payload));
    return steps ? this.#sum(steps) : 0;
  }

  /** @internal What `migrate` needs. */
  [CACHE_PARTS](): CacheParts {
    return { store: this.#backend.store, format: this.#backend.format, prefix: this.#callOf(undefined).prefix };
  }

  #write(writes: readonly Write[], call: Call): Promise<boolean> {
    for (const [{ key }] of writes) this.#flights.cancel(key);
    return writeEntries(this.#backend, writes, call);
  }

  async #complete(target: Target, claim: Claim, found: Found, compute: () => unknown): Promise<unknown> {
    if (found.value !== undefined) return found.value;
    if (found.stale && this.#mayStore(target, claim, found)) await prolong(this.#backend, target, found.stale);
    const value = await this.#during(claim, compute);
    if (this.#mayStore(target, claim, found)) await this.#storeComputed([[target, value]], target.call);
    return value;
  }

  #during(claim: Claim, compute: () => unknown): unknown {
    this.#computing = claim;
    try {
      return compute();
    } finally {
      this.#computing = undefined;
    }
  }

  #mayStore({ key }: Target, claim: Claim, found: Found): boolean {
    return !found.unreachable && this.#flights.holds(key, claim);
  }

  /** Undefined is never stored, since a read could not tell it from a miss. */
  async #storeComputed(computed: readonly Write[], call: Call): Promise<void> {
    const kept = computed.filter(([, value]) => value !== undefined && !(value === null && call.skipNil));
    await writeEntries(this.#backend, kept, call);
  }

  /** The timeout applies to each step, since the whole may take long on a healthy store. */
  async #sum(steps: AsyncIterable<number>): Promise<number> {
    const iterator = steps[Symbol.asyncIterator]();
    for (let total = 0; ; ) {
      const step = await this.#backend.guard.run(() => iterator.next());
      if (step.done) return total;
      total += step.value;
    }
  }
}

function checkList<Key>(keys: readonly Key[]): readonly Key[] {
  if (Array.isArray(keys)) return keys;
  throw new TypeError("A call on many keys takes an array of them");
}

const targetsOf = (keys: readonly CacheKey[], call: Call): Target[] =>
  checkList(keys).map((key) => targetOf(key, call));
