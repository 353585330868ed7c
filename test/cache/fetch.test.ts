import { CodecFactory, Json, missOnError } from "packrail";
import { Cache } from "packrail/cache";
import { RailsCache } from "packrail/rails";
import { FileStore, MemoryStore } from "packrail/stores";
import { afterEach, beforeEach, describe, expect, test, vi } from "vitest";
import { scratchFolder } from "../support/folders.js";
import { gated, kindsOfFetch, never, refused, watchedStore } from "./helpers.js";

beforeEach(() => void vi.useFakeTimers());
afterEach(() => void vi.useRealTimers());

const pass = (seconds: number) => vi.advanceTimersByTimeAsync(seconds * 1000);
const times = (count: number, call) => Promise.all(Array.from({ length: count }, (_, i) => call(i)));

describe.each(kindsOfFetch)("%s", (kind, fetch) => {
  test.each([Cache, RailsCache])("100 at once compute once, and each has its own value (%#)", async (Kind: any) => {
    const cache = new Kind(new MemoryStore());
    const compute = vi.fn(async () => ({ users: [] }));
    const pushed = await times(100, async (user) => (await fetch(cache, "k", compute)).users.push(user));
    expect([new Set(pushed), compute.mock.calls.length]).toEqual([new Set([1]), 1]);
    expect(await fetch(cache, "k", never)).toEqual({ users: [] });
  });

  test("a value that cannot be copied is shared only among calls of fetch", async () => {
    const cache = new Cache(new MemoryStore(), { onError() {} });
    const objects = new Set(await times(3, () => fetch(cache, "k", () => new WeakMap())));
    expect(objects.size).toBe(kind === "fetch" || kind === "memoize" ? 1 : 3);
  });

  test("a compute that never settles holds others up for 10 s, and they then share one compute", async () => {
    const cache = new Cache(new MemoryStore());
    fetch(cache, "k", never);
    const compute = vi.fn(() => 7);
    const later = times(5, () => fetch(cache, "k", compute));
    await pass(9.9);
    expect(compute).not.toHaveBeenCalled();
    await pass(0.2);
    expect([await later, compute.mock.calls.length]).toEqual([[7, 7, 7, 7, 7], 1]);
  });

  test("computeTimeout fails all who wait, and a late result is not stored", async () => {
    const cache = new Cache(new MemoryStore(), { computeTimeout: 20 });
    const slow = gated();
    const codes = times(3, () => fetch(cache, "k", slow.compute).catch(({ code }) => code));
    await pass(20);
    expect([await codes, slow.compute.mock.calls.length]).toEqual([Array(3).fill("COMPUTE_TIMEOUT"), 1]);
    slow.resolve("late");
    await pass(1);
    expect(await fetch(cache, "k", () => "new")).toBe("new");
  });

  test("expiresIn can depend on the value", async () => {
    const cache = new Cache(new MemoryStore());
    const options = { expiresIn: ({ seconds }) => seconds };
    for (const seconds of [-1, 0, 5])
      expect(await fetch(cache, "k", () => ({ seconds }), options)).toEqual({ seconds });
    await pass(4);
    expect(await fetch(cache, "k", never)).toEqual({ seconds: 5 });
    await pass(1);
    expect(await fetch(cache, "k", () => undefined, options)).toBeUndefined();
    await expect(fetch(cache, "k", () => ({}), options)).rejects.toThrow("expiresIn function");
  });

  test.each([Cache, RailsCache])("staleWhileRevalidate answers at once, and refreshes once (%#)", async (Kind: any) => {
    const refreshes: Promise<void>[] = [];
    const options = { expiresIn: 10, staleWhileRevalidate: 5, waitUntil: (refresh) => refreshes.push(refresh) };
    const cache = new Kind(new MemoryStore(), options);
    await fetch(cache, "k", () => ["old"]);
    await pass(14);
    const refresh = gated();
    const served = await times(5, () => fetch(cache, "k", refresh.compute));
    expect([served, new Set(served).size]).toEqual([Array(5).fill(["old"]), 5]);
    refresh.resolve("new");
    await Promise.all(refreshes);
    expect([await fetch(cache, "k", never), refreshes.length, refresh.compute.mock.calls.length]).toEqual([
      "new",
      1,
      1,
    ]);
    await pass(15);
    expect(await fetch(cache, "k", () => "newer")).toBe("newer");
  });

  test.each([Cache, RailsCache])(
    "staleIfError serves, reports and pauses, within its window (%#)",
    async (Kind: any) => {
      const onError = vi.fn();
      const cache = new Kind(new MemoryStore(), { expiresIn: 10, staleIfError: 60, computeTimeout: 1, onError });
      await fetch(cache, "k", () => "old");
      await pass(10);
      const failing = vi.fn(refused);
      for (const _ of [1, 2]) expect(await times(2, () => fetch(cache, "k", failing))).toEqual(["old", "old"]);
      expect(failing).toHaveBeenCalledTimes(1);
      await pass(2);
      const hung = fetch(cache, "k", never);
      await pass(1);
      expect(await hung).toBe("old");
      expect(onError.mock.calls.map(([error, { inCompute }]) => [error.code, inCompute])).toEqual([
        [undefined, true],
        ["COMPUTE_TIMEOUT", true],
      ]);
      await pass(57);
      await expect(fetch(cache, "k", failing)).rejects.toThrow("refused");
    },
  );

  test("raceConditionTtl: of three processes at the moment of expiry, one computes", async () => {
    const store = new MemoryStore();
    const caches = [1, 2, 3].map(() => new Cache(store, { expiresIn: 10, raceConditionTtl: 3600 }));
    await fetch(caches[0], "k", () => "old");
    await pass(3500);
    const compute = vi.fn(() => new Promise((resolve) => setTimeout(resolve, 100, "new")));
    const values = times(6, (i) => fetch(caches[i % 3], "k", compute));
    await pass(1);
    expect([(await values).sort(), compute.mock.calls.length]).toEqual([["new", ...Array(5).fill("old")], 1]);
  });

  test.each([{ raceConditionTtl: 60 }, { staleWhileRevalidate: 60 }, { staleWhileRevalidate: 60, lock: true }])(
    "a compute that now gives undefined ends the stale value, with %o",
    async (options) => {
      const cache = new Cache(new MemoryStore(), { expiresIn: 10, ...options });
      await fetch(cache, "k", () => "old");
      await pass(11);
      await fetch(cache, "k", () => undefined);
      await pass(0);
      expect(await fetch(cache, "k", () => "new")).toBe("new");
    },
  );
});

test("a fetch that gives up on a slow compute still takes its result, if that comes first", async () => {
  const cache = new Cache(new MemoryStore());
  const [first, second] = [gated(), gated()];
  const [, , third] = [first, second, second].map(({ compute }) => cache.fetch("k", compute));
  await pass(11);
  first.resolve("first");
  expect(await third).toBe("first");
});

test("a slow origin gets one more call every 10 s, and its first answer ends every wait", async () => {
  const cache = new Cache(new MemoryStore());
  const compute = vi.fn(() => new Promise((resolve) => setTimeout(resolve, 35_000, 7)));
  const answered = vi.fn();
  times(100, () => cache.fetch("k", compute).then(answered));
  await pass(35.1);
  // The three that began later wait for their own.
  expect([compute.mock.calls.length, answered.mock.calls.length]).toEqual([4, 97]);
});

test("with expiresIn: 0, every fetch tries the origin, and has the last value to fall back on", async () => {
  const cache = new Cache(new MemoryStore(), { expiresIn: 0, staleIfError: 60, onError() {} });
  const values = [await cache.fetch("k", () => 1), await cache.fetch("k", () => 2), await cache.fetch("k", refused)];
  expect(values).toEqual([1, 2, 2]);
});

test("fetchBatch asks once, for the keys that are neither stored nor being computed", async () => {
  const cache = new Cache(new MemoryStore());
  await cache.write(2, "stored");
  const other = gated();
  cache.fetch(3, other.compute);
  const load = vi.fn((missing: number[]) => new Map(missing.filter((id) => id < 9).map((id) => [id, -id])));
  const batch = cache.fetchBatch([4, 3, 2, 9, 1, 4], load);
  await pass(0);
  other.resolve("shared");
  expect([...(await batch)].join(" ")).toBe("4,-4 3,shared 2,stored 1,-1");
  expect(load.mock.calls).toEqual([[[4, 9, 1]]]);
  expect(await cache.fetchBatch([], never)).toEqual(new Map());
  await expect(cache.fetchBatch([5], () => [5] as any)).rejects.toThrow("must give a Map");
});

test("a key that a batch leaves out is computed by the fetches that waited for it, once", async () => {
  const cache = new Cache(new MemoryStore());
  const [batch, compute] = [gated(), vi.fn(() => 7)];
  const batches = times(2, () => cache.fetchBatch(["k"], batch.compute));
  await batch.started;
  const values = times(3, () => cache.fetch("k", compute));
  await pass(0);
  batch.resolve(new Map());
  expect([await batches, await values]).toEqual([Array(2).fill(new Map()), [7, 7, 7]]);
  expect([batch.compute.mock.calls.length, compute.mock.calls.length]).toEqual([1, 1]);
});

test("in fetchMulti, one key's failure or slowness is not another's", async () => {
  const cache = new Cache(new MemoryStore());
  const b = gated();
  const computes = { a: refused, b: b.compute, c: () => b.started.then(() => cache.fetch("b", never)), d: never };
  await expect(cache.fetchMulti(["a", "b", "c", "d"], (key) => computes[key]())).rejects.toThrow("refused");
  const one = cache.fetch("b", never);
  await pass(0);
  b.resolve("b");
  expect([await one, await cache.fetch("c", never)]).toEqual(["b", "b"]);
});

describe("a compute that awaits, and then fetches", () => {
  const [[, fetch], [, fetchMulti]] = kindsOfFetch;
  const later = (action) => () => new Promise((resolve) => setTimeout(resolve, 5)).then(action);

  test.each([
    ["fetch in fetchMulti", fetchMulti, fetch],
    ["fetchMulti in fetch", fetch, fetchMulti],
    ["fetchMulti in fetchMulti", fetchMulti, fetchMulti],
  ])("its own key does not wait for itself: %s", async (_, outer, inner) => {
    const cache = new Cache(new MemoryStore());
    const compute = vi.fn(later(async () => [await inner(cache, "k", () => "inner")]));
    const answered = vi.fn();
    outer(cache, "k", compute).then(answered);
    await pass(0.1);
    expect([answered.mock.calls, await cache.read("k")]).toEqual([[[["inner"]]], ["inner"]]);
  });

  test("a key whose compute fetches the first does not wait either", async () => {
    const cache = new Cache(new MemoryStore());
    const answered = vi.fn();
    for (const [key, other] of ["ab", "bc", "ca"])
      fetchMulti(
        cache,
        key,
        later(() => cache.fetch(other, () => "inner")),
      ).then(answered);
    await pass(0.1);
    expect(answered.mock.calls).toEqual([["inner"], ["inner"], ["inner"]]);
  });

  test("its own key after it has ended stores as any fetch does", async () => {
    const cache = new Cache(new MemoryStore());
    fetchMulti(cache, "other", never);
    await fetchMulti(cache, "k", () => void later(() => cache.fetch("k", () => "afterwards"))());
    await pass(0.1);
    expect(await cache.read("k")).toBe("afterwards");
  });
});

test("calls of fetchMulti that come one after another share one compute, also with fetch", async () => {
  const cache = new Cache(new MemoryStore());
  const slow = gated();
  const values: Promise<unknown>[] = [];
  for (const [, fetch] of [kindsOfFetch[1], kindsOfFetch[1], kindsOfFetch[0], kindsOfFetch[2]]) {
    values.push(fetch(cache, "k", slow.compute));
    await pass(1);
  }
  slow.resolve(7);
  expect([await Promise.all(values), slow.compute.mock.calls.length]).toEqual([[7, 7, 7, 7], 1]);
});

test("a delete waits for the same cache's store, which it could otherwise overtake", async () => {
  const { store, state } = watchedStore();
  const cache = new Cache(store);
  const set = gated();
  state.before = async (method) => method === "set" && set.compute();
  const fetched = cache.fetch("k", () => "old");
  await set.started;
  const deleted = cache.delete("k");
  await pass(0.1);
  set.resolve();
  expect([await fetched, await deleted, await cache.read("k")]).toEqual(["old", true, undefined]);
});

test("raceConditionTtl leaves alone a write that comes just before it prolongs", async () => {
  const { store, state, inner } = watchedStore();
  const cache = new Cache(store, { expiresIn: 10, raceConditionTtl: 60 });
  await cache.write("k", "old");
  await pass(11);
  state.before = async (method) => method !== "get" && new Cache(inner).write("k", "written");
  expect([await cache.fetch("k", never), await cache.read("k")]).toEqual(["written", "written"]);
});

test.each([Cache, RailsCache])(
  "unlessExist holds for its expiresIn, whatever the stale window (%#)",
  async (Kind: any) => {
    for (const store of [new MemoryStore(), Object.assign(new MemoryStore(), { swap: undefined })]) {
      const cache = new Kind(store, { raceConditionTtl: 60, unlessExist: true, expiresIn: 0.2 });
      expect([await cache.write("k", 1), await cache.write("k", 2)]).toEqual([true, false]);
      await pass(0.21);
      expect((await times(3, (i) => cache.write("k", i))).filter(Boolean)).toEqual([true]);
    }
  },
);

test("in files, a read or cleanup leaves an entry for its stale window", async () => {
  vi.useFakeTimers({ toFake: ["Date"] });
  const cache = new Cache(new FileStore(scratchFolder()), { timeout: null, onError() {} });
  const options = { expiresIn: 10, staleIfError: 60 };
  await cache.write("k", "old", options);
  vi.setSystemTime(Date.now() + 69_000);
  expect([await cache.read("k"), await cache.cleanup()]).toEqual([undefined, 0]);
  expect(await cache.fetch("k", refused, options)).toBe("old");
  vi.setSystemTime(Date.now() + 1000);
  expect(await cache.cleanup()).toBe(1);
});

test("staleIfError does not serve what another process deleted during the compute", async () => {
  const store = new MemoryStore();
  const cache = new Cache(store, { expiresIn: 10, staleIfError: 60 });
  await cache.write("k", "old");
  await pass(11);
  await expect(cache.fetch("k", () => new Cache(store).delete("k").then(refused))).rejects.toThrow("refused");
});

test("a refresh that fails is reported, and never rejects, even if the handlers throw", async () => {
  const waitUntil = vi.fn();
  const onError = vi.fn(expect.unreachable);
  const onEvent = ({ operation }) => operation === "refresh" && expect.unreachable();
  const cache = new Cache(new MemoryStore(), {
    expiresIn: 1,
    staleWhileRevalidate: 60,
    waitUntil,
    onError,
    onEvent,
  } as any);
  await cache.write("k", "old");
  await pass(2);
  for (const _ of [1, 2]) {
    expect(await cache.fetch("k", refused)).toBe("old");
    await expect(waitUntil.mock.calls[0][0]).resolves.toBeUndefined();
  }
  expect(onError).toHaveBeenCalledExactlyOnceWith(new Error("refused"), {
    operation: "read",
    key: "k",
    inCompute: true,
  });
});

test("what missOnError hides is a miss", async () => {
  const store = new MemoryStore();
  const hiding = missOnError(Json);
  for (const options of [{ coder: hiding }, { legacy: hiding }, { legacy: hiding, coder: CodecFactory.build([]) }]) {
    if (options.legacy) await store.set("k", Buffer.from("{"));
    else await new Cache(store).write("k", new Set());
    const onUnreadable = vi.fn();
    const cache = new Cache(store, { ...options, onUnreadable } as any);
    expect([await cache.fetch("k", () => 7), await cache.read("k"), onUnreadable.mock.calls.length]).toEqual([7, 7, 1]);
  }
});

test("each key of each call is one event", async () => {
  const events: any[] = [];
  const options = { namespace: "n", coder: Json, expiresIn: 10, staleWhileRevalidate: 5 };
  const cache = new Cache(new MemoryStore(), { ...options, onEvent: (event) => events.push(event) });
  const slow = times(2, () => cache.fetch("a", () => new Promise((resolve) => setTimeout(resolve, 30, 1))));
  await pass(0.03);
  await slow;
  await cache.fetch("a", never);
  await cache.readMulti(["a", "b"]);
  await cache.write("a", 1, { unlessExist: true });
  await pass(11);
  await cache.fetch("a", () => 22);
  await pass(0);
  await cache.fetch("b", refused).catch(() => {});
  await cache.write("b", 333);
  await cache.delete("b");
  await cache.increment("c");
  await cache.invalidateTags(["t"]);
  await cache.clear();
  // An entry here is 11 bytes of header, and its JSON.
  expect(events.map((event) => Object.values(event).join(" "))).toEqual([
    "fetch n:a miss 30 12",
    "fetch n:a shared 30 12",
    "fetch n:a hit 0 12",
    "read n:a hit 0 12",
    "read n:b miss 0 0",
    "write n:a skipped 0 0",
    "fetch n:a stale 0 12",
    "refresh n:a miss 0 13",
    "fetch n:b error 0 0",
    "write n:b done 0 14",
    "delete n:b done 0 0",
    "increment n:c done 0 0",
    "invalidate n:t done 0 0",
    "delete n:* done 0 0",
  ]);
});
