import { Json } from "packrail";
import { Cache } from "packrail/cache";
import { RailsCache } from "packrail/rails";
import { FileStore, MemoryStore } from "packrail/stores";
import { afterEach, describe, expect, test, vi } from "vitest";
import { scratchFolder } from "../support/folders.js";
import { gated, keysIn, kindsOfFetch, never, refused, watchedStore } from "./helpers.js";

afterEach(() => void vi.useRealTimers());

describe.each([
  ["given", ["a", "b"]],
  ["from the value", () => ["a", "b"]],
])("tags %s", (_, tags) => {
  test.each(kindsOfFetch)("%s: an invalidation ends an entry, and a compute in another process", async (_, fetch) => {
    const store = new MemoryStore();
    const [here, there] = [1, 2].map(() => new Cache(store, { namespace: "n" }));
    const slow = gated();
    const early = fetch(here, "k", slow.compute, { tags });
    await slow.started;
    await there.invalidateTags(["b"]);
    const late = fetch(here, "k", () => "second", { tags });
    slow.resolve("first");
    expect([await early, await late, await fetch(there, "k", never)]).toEqual(["first", "second", "second"]);
    await there.invalidateTags(["c"]);
    await there.invalidateTags(["a"], { namespace: "other" });
    expect(await fetch(here, "k", never, { tags })).toBe("second");
    await there.invalidateTags(["a"]);
    expect(await fetch(here, "k", () => "third")).toBe("third");
  });

  test("the same cache does not wait for a compute that it has invalidated", async () => {
    const cache = new Cache(new MemoryStore(), { tags });
    const slow = gated();
    cache.fetch("k", slow.compute);
    await slow.started;
    await cache.invalidateTags(["a"]);
    vi.useFakeTimers();
    expect(await cache.fetch("k", () => "new")).toBe("new");
  });

  test("other tags' invalidations do not keep a result from being stored", async () => {
    const cache = new Cache(new MemoryStore(), { tags });
    await cache.fetch("k", async () => {
      for (let i = 0; i < 50; i++) await cache.invalidateTags([`other ${i}`]);
      return 7;
    });
    expect(await cache.read("k")).toBe(7);
  });

  test("an invalidation is not lost among more than the journal holds", async () => {
    const cache = new Cache(new MemoryStore(), { tags });
    await cache.fetch("k", () =>
      cache.invalidateTags(["a", ...Array.from({ length: 600 }, (_, i) => `${i}`)]).then(() => 7),
    );
    expect(await cache.read("k")).toBeUndefined();
  });

  test("they leave no keys for ever, and outlast their entries", async () => {
    vi.useFakeTimers({ toFake: ["Date"] });
    const days = (count) => vi.setSystemTime(Date.now() + count * 86_400_000);
    for (const store of [new MemoryStore(), new FileStore(scratchFolder())]) {
      const cache = new Cache(store, { tags, timeout: null });
      await cache.fetch("brief", () => 1, { expiresIn: 1 });
      await cache.fetch("long", () => 1, { expiresIn: () => 100 * 86_400 });
      await cache.invalidateTags(["unused"]);
      days(99);
      await cache.cleanup();
      expect(await cache.read("long")).toBe(1);
      await cache.write("unlimited", 1);
      days(29);
      expect(await cache.delete("unlimited")).toBe(true);
      days(100);
      await cache.cleanup();
      expect(await keysIn(store)).toEqual([]);
    }
  });
});

test("a hit takes one round trip if the call names its tags, and otherwise two", async () => {
  const { store, state } = watchedStore();
  const cache = new Cache(store);
  const tags = ["a", "b"];
  await cache.writeMulti({ j: 1, k: 1 }, { tags });
  await cache.write("plain", 1);
  const requestsFor = async (call) => {
    state.requests = [];
    await call();
    return state.requests.join();
  };
  expect(await requestsFor(() => cache.fetch("plain", never))).toBe("get");
  expect(await requestsFor(() => cache.fetchMulti(["j", "k"], never, { tags }))).toBe("getEach");
  expect(await requestsFor(() => cache.fetch("k", never, { tags: () => tags }))).toBe("get,getEach");
  expect(await requestsFor(() => cache.readMulti(["j", "k", "plain"]))).toBe("getEach,getEach");
  await cache.writeMulti(
    Array.from({ length: 1000 }, (_, i) => [i, i]),
    { tags },
  );
  expect(await requestsFor(() => cache.invalidateTags(["a"]))).toBe("get,delete");
});

test("an entry that lacks the call's tags is a miss, since they could not end it", async () => {
  const store = new MemoryStore();
  const cache = new Cache(store, { legacy: Json });
  await store.set("legacy", Buffer.from("1"));
  await cache.write("none", 1);
  await cache.write("some", 1, { tags: ["a"] });
  await cache.write("empty", 1, { tags: () => [] });
  const hits = async (tags) => [...(await cache.readMulti(["legacy", "none", "some", "empty"], { tags })).keys()];
  expect([await hits(["a"]), await hits(["a", "b"]), await hits(() => [])]).toEqual([["some"], [], ["some", "empty"]]);
});

test("an invalidation ends a write that is under way, and frees its key for unlessExist", async () => {
  const cache = new Cache(new MemoryStore());
  await Promise.all([cache.write("k", 1, { tags: ["a"] }), cache.invalidateTags(["a"])]);
  expect(await cache.read("k")).toBeUndefined();
  const add = () => cache.write("k", 2, { tags: ["a"], unlessExist: true });
  expect([await add(), await add()]).toEqual([true, false]);
});

test("in an outage an invalidation rejects, and a fetch computes", async () => {
  const { store, state } = watchedStore();
  const cache = new Cache(store, { tags: ["a"], onError() {} });
  await cache.write("k", "old");
  state.before = refused;
  await expect(cache.invalidateTags(["a"])).rejects.toThrow("refused");
  expect([await cache.fetch("k", () => "new"), await cache.write("k", 1)]).toEqual(["new", false]);
});

test("deleteMatched leaves tags alone, and clear takes them without counting them", async () => {
  const store = new MemoryStore();
  const cache = new Cache(store, { tags: ["users"] });
  await cache.writeMulti({ users: 1, orders: 2 });
  expect([await cache.deleteMatched("*users"), await cache.read("orders"), await cache.clear()]).toEqual([1, 2, 1]);
  expect(await keysIn(store)).toEqual([]);
});

test("an option whose guarantee cannot be given is refused", async () => {
  const store = new MemoryStore();
  const bare = { legacy: Json, writeLegacy: true };
  for (const option of [{ tags: ["a"] }, { lock: true }]) {
    expect(() => new Cache(store, { ...option, writeFormat: 1 })).toThrow("writeFormat: 1");
    expect(() => new Cache(store, { ...option, ...bare })).toThrow("writeLegacy");
    await expect(new RailsCache(store).fetch("k", never, option)).rejects.toThrow("Rails' entries");
    await expect(new Cache(store).fetch("k", never, { ...option, raw: true })).rejects.toThrow("raw value");
  }
  expect(() => new Cache(store, { ...bare, staleIfError: 1 })).toThrow("writeLegacy");
  expect(() => new Cache({ get() {} } as any, { lock: true })).toThrow("needs swap");
  await expect(new RailsCache(store).invalidateTags(["a"])).rejects.toThrow("Rails' entries");
  await expect(new Cache(store, { tags: ["a"] }).increment("n")).rejects.toThrow("counter");
  for (const tags of ["a", [""], [1], [undefined], ["\ud800"]] as any[]) {
    await expect(new Cache(store).invalidateTags(tags)).rejects.toThrow(TypeError);
    for (const given of [tags, () => tags])
      await expect(new Cache(store).fetch("k", () => 1, { tags: given })).rejects.toThrow(TypeError);
  }
});
