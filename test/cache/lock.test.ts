import { spawnSync } from "node:child_process";
import { Json } from "packrail";
import { Cache } from "packrail/cache";
import { MemoryStore } from "packrail/stores";
import { afterEach, beforeEach, expect, test, vi } from "vitest";
import { projectRoot } from "../support/folders.js";
import { gated, keysIn, kindsOfFetch, never, refused, watchedStore } from "./helpers.js";

beforeEach(() => void vi.useFakeTimers());
afterEach(() => void vi.useRealTimers());

const pass = (seconds: number) => vi.advanceTimersByTimeAsync(seconds * 1000);
const processes = (store, options = {}) => [1, 2, 3].map(() => new Cache(store, { lock: true, ...options }));

test.each(kindsOfFetch)("%s: one process computes, even for 9 s, while the others wait", async (_, fetch) => {
  const slow = gated();
  const values = Promise.all(processes(new MemoryStore()).map((cache) => fetch(cache, "k", slow.compute)));
  await pass(9);
  slow.resolve(7);
  await pass(0.2);
  expect([await values, slow.compute.mock.calls.length]).toEqual([[7, 7, 7], 1]);
});

test.each<any>([
  ["delete", (cache) => cache.delete("k"), undefined],
  ["clear", (cache) => cache.clear(), undefined],
  ["write", (cache) => cache.write("k", "newer", { lock: false }), "newer"],
  ["unlessExist", (cache) => cache.write("k", "newer", { unlessExist: true }), "newer"],
  ["forced fetch", (cache) => cache.fetch("k", () => "newer", { force: true }), "newer"],
])("another process's %s outranks a compute", async (_, change, expected) => {
  const [here, there] = processes(new MemoryStore());
  expect(await here.fetch("k", () => change(there).then(() => "older"))).toBe("older");
  expect(await here.read("k")).toBe(expected);
});

test("a dead holder delays the others by four seconds, and then one of them computes", async () => {
  const { store, state, inner } = watchedStore();
  new Cache(store, { lock: true }).fetch("k", never);
  await pass(0);
  state.before = never;
  const compute = vi.fn(() => 7);
  const values = Promise.all(processes(inner).map((cache) => cache.fetch("k", compute)));
  await pass(4);
  expect([await values, compute.mock.calls.length]).toEqual([[7, 7, 7], 1]);
});

test("after 10 s another process computes too, and the first to finish stores", async () => {
  const [here, there] = processes(new MemoryStore());
  const [first, second] = [gated(), gated()];
  const values = Promise.all([here.fetch("k", first.compute), there.fetch("k", second.compute)]);
  await pass(10.3);
  expect(second.compute).toHaveBeenCalled();
  await pass(20);
  first.resolve("first");
  await pass(2);
  second.resolve("second");
  expect([await values, await there.read("k")]).toEqual([["first", "second"], "first"]);
});

test("a compute that fails frees the key, and leaves the stale value", async () => {
  const store = new MemoryStore();
  const [here, there] = processes(store, { expiresIn: 1, staleIfError: 60, onError() {} });
  await expect(here.fetch("k", refused)).rejects.toThrow("refused");
  expect(await keysIn(store)).toEqual([]);
  await there.fetch("k", () => "old");
  await pass(2);
  const before = await store.get("k");
  expect([await here.fetch("k", refused), await store.get("k")]).toEqual(["old", before]);
});

test("all processes serve a stale value during one refresh, and a live one during a forced fetch", async () => {
  const caches = processes(new MemoryStore(), { expiresIn: 10, staleWhileRevalidate: 60 });
  await caches[0].write("k", "old");
  await pass(11);
  const refresh = gated();
  for (const cache of [...caches, ...caches]) {
    expect(await cache.fetch("k", refresh.compute)).toBe("old");
    await pass(1);
  }
  refresh.resolve("new");
  await pass(1);
  expect(refresh.compute).toHaveBeenCalledTimes(1);
  expect(await caches[0].fetch("k", async () => [await caches[1].read("k")], { force: true })).toEqual(["new"]);
});

test("two processes that want the same keys in opposite orders both finish", async () => {
  const [here, there] = processes(new MemoryStore());
  const compute = vi.fn((key) => new Promise((resolve) => setTimeout(resolve, 50, key)));
  const both = Promise.all([here.fetchMulti(["a", "b"], compute), there.fetchMulti(["b", "a"], compute)]);
  await pass(0.5);
  expect([(await both).map(({ size }) => size), compute.mock.calls.length]).toEqual([[2, 2], 2]);
});

test.each([refused, never])("with the store down, every process computes for itself (%#)", async (trouble) => {
  const { store, state } = watchedStore();
  state.before = trouble;
  const values = Promise.all(processes(store, { onError() {} }).map((cache, i) => cache.fetch("k", () => i)));
  await pass(1.1);
  expect(await values).toEqual([0, 1, 2]);
});

test("refreshes that compute and wait do not keep the process alive", () => {
  const script = `import { Cache } from "packrail/cache";
    import { MemoryStore } from "packrail/stores";
    const store = new MemoryStore();
    const options = { lock: true, computeTimeout: 3600, expiresIn: 0, staleWhileRevalidate: 3600 };
    await new Cache(store, options).write("k", "old");
    for (const _ of [1, 2]) {
      await new Promise((resolve) => setTimeout(resolve, 20));
      console.log(await new Cache(store, options).fetch("k", () => new Promise(() => {})));
    }`;
  const flags = ["--input-type=module", "-e", script];
  const { status, stdout } = spawnSync(process.execPath, flags, {
    cwd: projectRoot,
    encoding: "utf8",
    timeout: 30_000,
  });
  expect([status, stdout]).toEqual([0, "old\nold\n"]);
});

test("a legacy payload that a failed compute puts back still expires", async () => {
  const store = new MemoryStore();
  await store.set("k", Buffer.from("7"), { expiresAt: Date.now() / 1000 + 100 });
  const cache = new Cache(store, { lock: true, legacy: Json });
  await expect(cache.fetch("k", refused, { force: true })).rejects.toThrow("refused");
  expect(await cache.read("k")).toBe(7);
  await pass(101);
  expect(await cache.read("k")).toBeUndefined();
});
