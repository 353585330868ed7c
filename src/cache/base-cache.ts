import { newAsyncScope } from "#platform";
import { callKey } from "./argument-text.js";
import { checkAbilities, deleteAll } from "./backend.js";
import { deleteSpent, matchingDelete } from "./bulk-deletes.js";
import { type AnyOptions, type Call, callDefaults, checkTags, type Target, targetOf } from "./call.js";
import { addToCounter, checkCount } from "./counters.js";
import type { EntryFormat } from "./entry-format.js";
import { isHit, readEntries } from "./entry-reader.js";
import { checkCanAdd } from "./entry-writer.js";
import { type CacheEvent, reporter } from "./events.js";
import { Faults } from "./faults.js";
import { Fetch } from "./fetch.js";
import type { FetchContext, Job, Source } from "./fetch-job.js";
import { Flights } from "./flights.js";
import { type CacheKey, keyText } from "./key.js";
import type { CommonOptions, EntryOptions, WriteOptions } from "./options.js";
import { CACHE_PARTS, type CacheParts } from "./parts.js";
import { Pauses } from "./pauses.js";
import { PendingWrites } from "./pending-writes.js";
import type { Store } from "./store.js";
import { guardOf } from "./store-guard.js";
import { invalidate } from "./tags.js";
import { draftOf, writeDrafts } from "./writing.js";

/** A cache with no type of its own takes the type of what its `fetch` computes. */
type Fetched<Value, Computed> = unknown extends Value ? Computed : Value;
/** A `raw` entry is a bare string, whatever the cache's type. */
type Raw<Value> = unknown extends Value ? Value : string | Uint8Array;
/** The functions among the options are never given undefined, since that is not stored. */
type FetchOptions<Computed> = WriteOptions<NoInfer<Exclude<Computed, undefined>>>;

/** A function whose results are cached. */
export interface Memoized<Parameters extends readonly unknown[], Result> {
  (...parameters: Parameters): Promise<Result>;
  /** Deletes the result for these arguments, and tells whether there was one. */
  readonly delete: (...parameters: Parameters) => Promise<boolean>;
}

/** The calls of every kind of cache. The kinds differ only in how they lay out an entry. */
export abstract class BaseCache<Value, Written = boolean> {
  readonly #context: FetchContext;
  readonly #callOf: (options: AnyOptions) => Call;

  /** @internal */
  constructor(store: Store, format: EntryFormat, options: CommonOptions<never>, rejectsFaults = false) {
    if (typeof store?.get !== "function" || ("sendCommand" in store && !("delete" in store)))
      throw new TypeError("A Cache needs a store, such as new RedisStore(client)");
    this.#context = {
      store,
      format,
      guard: guardOf(store, options.timeout === undefined ? 1 : options.timeout),
      faults: new Faults(options, rejectsFaults),
      flights: new Flights(),
      pending: new PendingWrites(),
      pauses: new Pauses(),
      computing: [],
      scope: newAsyncScope(),
      onEvent: options.onEvent,
      waitUntil: options.waitUntil,
    };
    this.#callOf = callDefaults(options, (call) => checkAbilities(this.#context, call));
  }

  /** The value, or undefined for a miss. A cached null is a hit. */
  read(key: CacheKey, options: EntryOptions<never> & { raw: true }): Promise<Raw<Value> | undefined>;
  read(key: CacheKey, options?: WriteOptions<never>): Promise<Value | undefined>;
  async read(key: CacheKey, options?: AnyOptions): Promise<unknown> {
    return (await this.#read([key], options))[0];
  }

  /** The hits, under the keys as they were given. */
  readMulti<Key extends CacheKey>(
    keys: readonly Key[],
    options: EntryOptions<never> & { raw: true },
  ): Promise<Map<Key, Raw<Value>>>;
  readMulti<Key extends CacheKey>(keys: readonly Key[], options?: WriteOptions<never>): Promise<Map<Key, Value>>;
  async readMulti<Key extends CacheKey>(keys: readonly Key[], options?: AnyOptions): Promise<Map<Key, unknown>> {
    const hits = new Map<Key, unknown>();
    for (const [i, value] of (await this.#read(keys, options)).entries())
      if (value !== undefined) hits.set(keys[i], value);
    return hits;
  }

  /** Whether `read` would be a hit. */
  async exists(key: CacheKey, options?: WriteOptions<never>): Promise<boolean> {
    return (await this.read(key, options)) !== undefined;
  }

  /**
   * Stores a value, and tells whether it was stored.
   *
   * @example
   * ```ts
   * import { Cache } from "packrail/cache";
   * import { MemoryStore } from "packrail/stores";
   *
   * const cache = new Cache(new MemoryStore());
   * await cache.write("colours", new Set(["red"]), { expiresIn: 60 }); // => true
   * await cache.read("colours"); // => new Set(["red"])
   * ```
   */
  write(key: CacheKey, value: Raw<Value> | number | bigint, options: EntryOptions & { raw: true }): Promise<Written>;
  write<Given extends Value>(key: CacheKey, value: Given, options?: WriteOptions<NoInfer<Given>>): Promise<Written>;
  write(key: CacheKey, value: Value, options?: EntryOptions): Promise<Written>;
  async write(key: CacheKey, value: unknown, options?: AnyOptions): Promise<unknown> {
    return this.#write([[key, value]], options);
  }

  /** Takes a `Map`, a list of pairs or an object, and tells whether every value was stored. */
  async writeMulti(
    entries: Iterable<readonly [CacheKey, Value]> | Readonly<Record<string, Value>>,
    options?: WriteOptions<Value>,
  ): Promise<boolean> {
    return this.#write(Symbol.iterator in entries ? entries : Object.entries(entries), options);
  }

  /**
   * The cached value, or else the computed one, which it stores. Concurrent calls for one key compute once, and each
   * gets a value of its own.
   *
   * @example
   * ```ts
   * import { Cache } from "packrail/cache";
   * import { MemoryStore } from "packrail/stores";
   *
   * const cache = new Cache(new MemoryStore());
   * await cache.fetch("answer", async () => 42, { expiresIn: 60 }); // => 42
   * await cache.fetch("answer", async () => 0); // => 42
   * ```
   */
  async fetch<Computed extends Value>(
    key: CacheKey,
    compute: () => Computed | PromiseLike<Computed>,
    options?: FetchOptions<Computed>,
  ): Promise<Fetched<Value, Computed>> {
    if (typeof compute !== "function") throw new TypeError("fetch takes a key, a function and then options");
    const start: Source["start"] = (keys) => keys.map(async () => compute());
    const jobs = await this.#fetch([key], { kind: "fetch", start }, options);
    return jobs[0].value as never;
  }

  /** Every key's value, in their order. It calls `compute` for each missing key, all at the same time. */
  async fetchMulti<Key extends CacheKey, Computed extends Value>(
    keys: readonly Key[],
    compute: (key: Key) => Computed | PromiseLike<Computed>,
    options?: FetchOptions<Computed>,
  ): Promise<Map<Key, Fetched<Value, Computed>>> {
    if (typeof compute !== "function") throw new TypeError("fetchMulti takes keys, a function and then options");
    const start: Source["start"] = (missing) => missing.map(async (key) => compute(key as Key));
    const jobs = await this.#fetch([...new Set(checkList(keys))], { kind: "fetchMulti", start }, options);
    return new Map(jobs.map(({ given, value }) => [given as Key, value as never]));
  }

  /**
   * The keys' values, in their order, with one call of `compute` for all that are missing. A key that the `Map` from
   * `compute` lacks is left out.
   *
   * @example
   * ```ts
   * import { Cache } from "packrail/cache";
   * import { MemoryStore } from "packrail/stores";
   *
   * const squares = new Cache(new MemoryStore(), { namespace: "squares" });
   * const square = async (missing: number[]) => new Map(missing.map((n) => [n, n * n]));
   * await squares.fetchBatch([2, 3], square); // => new Map([[2, 4], [3, 9]])
   * ```
   */
  async fetchBatch<Key extends CacheKey, Computed extends Value>(
    keys: readonly Key[],
    compute: (missing: Key[]) => ReadonlyMap<Key, Computed> | PromiseLike<ReadonlyMap<Key, Computed>>,
    options?: FetchOptions<Computed>,
  ): Promise<Map<Key, Exclude<Fetched<Value, Computed>, undefined>>> {
    if (typeof compute !== "function") throw new TypeError("fetchBatch takes keys, a function and then options");
    const start: Source["start"] = (missing) => {
      const values = (async () => checkMap(await compute([...missing] as Key[])))();
      return missing.map(async (key) => (await values).get(key as Key));
    };
    const jobs = await this.#fetch([...new Set(checkList(keys))], { kind: "fetchBatch", start }, options);
    return new Map(jobs.flatMap(({ given, value }) => (value === undefined ? [] : [[given as Key, value as never]])));
  }

  /**
   * A function that caches the results of `compute`, under keys made of `name` and the arguments.
   *
   * @example
   * ```ts
   * import { Cache } from "packrail/cache";
   * import { MemoryStore } from "packrail/stores";
   *
   * const cache = new Cache(new MemoryStore());
   * const area = cache.memoize("area", async ({ x, y }: { x: number; y: number }) => x * y, { expiresIn: 60 });
   * await area({ x: 2, y: 3 }); // => 6
   * await area.delete({ y: 3, x: 2 }); // => true
   * ```
   */
  memoize<Parameters extends readonly unknown[], Computed extends Value>(
    name: string,
    compute: (...parameters: Parameters) => Computed | PromiseLike<Computed>,
    options?: FetchOptions<Computed>,
  ): Memoized<Parameters, Fetched<Value, Computed>> {
    if (typeof name !== "string" || typeof compute !== "function")
      throw new TypeError("memoize takes a name, a function and then options");
    keyText(name);
    this.#storingCall(options, true);
    const fetch = async (...parameters: Parameters): Promise<Fetched<Value, Computed>> => {
      const key = callKey(name, parameters);
      const computeAsCalled = (): Computed | PromiseLike<Computed> => {
        // It runs only after the read, and its result would be stored under the key of other arguments.
        if (callKey(name, parameters) === key) return compute(...parameters);
        throw new TypeError("An argument of a memoized function was changed before the call had ended; pass a copy");
      };
      return this.fetch(key, computeAsCalled, options);
    };
    return Object.assign(fetch, {
      delete: async (...parameters: Parameters) => this.delete(callKey(name, parameters), options),
    });
  }

  /** Whether the key was there. A fault rejects, since the old value would otherwise be served as if it were current. */
  async delete(key: CacheKey, options?: WriteOptions<never>): Promise<boolean> {
    return (await this.deleteMulti([key], options)) > 0;
  }

  /** How many of the keys were there. */
  async deleteMulti(keys: readonly CacheKey[], options?: WriteOptions<never>): Promise<number> {
    const names = this.#outrank(targetsOf(keys, this.#callOf(options)));
    return this.#reported("delete", names, () =>
      this.#context.pending.after(names, () => deleteAll(this.#context, names)),
    );
  }

  /**
   * Ends every entry of the namespace that has one of the tags, in every process, and also what is being computed
   * for one. A fault rejects.
   *
   * @example
   * ```ts
   * import { Cache } from "packrail/cache";
   * import { MemoryStore } from "packrail/stores";
   *
   * const cache = new Cache(new MemoryStore());
   * await cache.write("orders/1", { total: 30 }, { tags: ["users/7"] });
   * await cache.invalidateTags(["users/7"]);
   * await cache.read("orders/1"); // => undefined
   * ```
   */
  async invalidateTags(tags: readonly string[], options?: WriteOptions<never>): Promise<void> {
    const { flights, pending, format } = this.#context;
    const { prefix } = this.#callOf(options);
    const names = checkTags(tags);
    if (format.readsTags === false) throw new TypeError(`Tags cannot be used with ${format.limitedTo}`);
    if (names.length === 0) return;
    flights.closeTagged(prefix, names);
    const keys = names.map((name) => prefix + name);
    await this.#reported("invalidate", keys, () => pending.afterAll(() => invalidate(this.#context, prefix, names)));
  }

  /** Adds to a counter, which starts at 0, and gives the sum. `expiresIn` counts from the counter's first step. */
  async increment(key: CacheKey, amount = 1, options?: EntryOptions): Promise<number> {
    const { store, format, guard, pending } = this.#context;
    const target = targetOf(key, this.#callOf(options));
    checkCount(amount);
    if (target.call.tags) throw new TypeError("A counter cannot have tags; give this call tags: null");
    const names = this.#outrank([target]);
    const add = async (): Promise<number> => guard.run(() => addToCounter(store, format, target, amount), target.key);
    return this.#reported("increment", names, () => pending.after(names, add));
  }

  async decrement(key: CacheKey, amount = 1, options?: EntryOptions): Promise<number> {
    return this.increment(key, 0 - checkCount(amount), options);
  }

  /** Deletes the namespace's keys that match a glob pattern or a regular expression, and tells how many. */
  async deleteMatched(pattern: string | RegExp, options?: EntryOptions): Promise<number> {
    const call = this.#callOf(options);
    const { covers, run } = matchingDelete(this.#context, call, pattern);
    this.#context.flights.outrankWhere(covers);
    return this.#reported("delete", [call.prefix + pattern], () => this.#context.pending.afterAll(run));
  }

  /** Deletes every key of the namespace, and tells how many. */
  async clear(options?: EntryOptions): Promise<number> {
    return this.deleteMatched("*", options);
  }

  /** Deletes the namespace's expired entries, where the store does not do so by itself, and tells how many. */
  async cleanup(options?: EntryOptions): Promise<number> {
    return deleteSpent(this.#context, this.#callOf(options));
  }

  /** @internal What `migrate` needs. */
  [CACHE_PARTS](): CacheParts {
    return { store: this.#context.store, format: this.#context.format, prefix: this.#callOf(undefined).prefix };
  }

  async #read(keys: readonly CacheKey[], options: AnyOptions): Promise<unknown[]> {
    const targets = targetsOf(keys, this.#callOf(options));
    const report = reporter(this.#context.onEvent, "read");
    return (await readEntries(this.#context, targets)).map((found, i) => {
      if (isHit(found)) report?.(targets[i].key, "hit", found.payload?.length);
      else report?.(targets[i].key, "miss");
      return isHit(found) ? found.value : undefined;
    });
  }

  #storingCall(options: AnyOptions, isFetch: boolean): Call {
    const call = this.#callOf(options);
    if (call.raw && (call.tags || (isFetch && (call.lock || call.staleWhileRevalidate || call.staleIfError))))
      throw new TypeError("A raw value has no entry around it, so it cannot have tags, lock or stale values");
    return call;
  }

  #fetch(keys: readonly CacheKey[], source: Source, options: AnyOptions): Promise<readonly Job[]> {
    const call = this.#storingCall(options, true);
    checkCanAdd(this.#context, call);
    return new Fetch(this.#context, call, source).run(keys);
  }

  async #write(pairs: Iterable<readonly [CacheKey, unknown]>, options: AnyOptions): Promise<boolean> {
    const { pending, onEvent } = this.#context;
    const call = this.#storingCall(options, false);
    checkCanAdd(this.#context, call);
    const report = reporter(onEvent, "write");
    const drafts = [...pairs].map(([key, value]) => draftOf(targetOf(key, call), value));
    const names = this.#outrank(drafts.map(({ target }) => target));
    const write = (): Promise<(number | undefined)[]> => writeDrafts(this.#context, drafts, call);
    const sizes = await (call.tags ? pending.add(names, write) : pending.after(names, write));
    if (report)
      for (const [i, size] of sizes.entries()) report(names[i], size === undefined ? "skipped" : "done", size);
    return !sizes.includes(undefined);
  }

  /** A change is newer than whatever is being computed for its keys. Gives the keys as they are stored. */
  #outrank(targets: readonly Target[]): string[] {
    for (const { key } of targets) this.#context.flights.outrank(key);
    return targets.map(({ key }) => key);
  }

  async #reported<Result>(
    operation: CacheEvent["operation"],
    keys: readonly string[],
    change: () => Promise<Result>,
  ): Promise<Result> {
    const report = reporter(this.#context.onEvent, operation);
    let outcome: CacheEvent["outcome"] = "error";
    try {
      const result = await change();
      outcome = "done";
      return result;
    } finally {
      if (report) for (const key of keys) report(key, outcome);
    }
  }
}

function checkList<Key>(keys: readonly Key[]): readonly Key[] {
  if (Array.isArray(keys)) return keys;
  throw new TypeError("A call on many keys takes an array of them");
}

function checkMap<Key, Value>(values: ReadonlyMap<Key, Value>): ReadonlyMap<Key, Value> {
  if (typeof values?.get === "function") return values;
  throw new TypeError("The function of fetchBatch must give a Map from the keys to their values");
}

const targetsOf = (keys: readonly CacheKey[], call: Call): Target[] =>
  checkList(keys).map((key) => targetOf(key, call));
