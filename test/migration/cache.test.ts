import {
  CodecFactory,
  CommentPrefixVersion,
  chain,
  firstOf,
  Gzip,
  Json,
  migrate,
  SingleBytePrefixVersion,
  Utf8,
} from "packrail";
import { Cache } from "packrail/cache";
import { RailsCache } from "packrail/rails";
import { FileStore, MemoryStore } from "packrail/stores";
import { afterEach, expect, test, vi } from "vitest";
import { scratchFolder } from "../support/folders.js";

afterEach(() => void vi.useRealTimers());

const codec = CodecFactory.build([]);
const versioned = (current) => new SingleBytePrefixVersion(current, { 0: Json, 1: codec });
const text = async (store, key) => String(await store.get(key));

test.each([
  ["MemoryStore", () => new MemoryStore()],
  ["FileStore", () => new FileStore(scratchFolder())],
])("%s: a sweep keeps expiry and version, and leaves counters and other namespaces alone", async (_, open) => {
  vi.useFakeTimers({ toFake: ["Date"] });
  const store = open();
  // The version is inside a chain, where only a load can find it.
  const cacheAt = (current, namespace = "a*") =>
    new Cache(store, { namespace, coder: chain(versioned(current), Gzip) });
  await cacheAt(0).write("k", [1], { expiresIn: 10, version: "v" });
  await cacheAt(0).increment("n", 7);
  await cacheAt(0, "ab").write("k", [2]);
  const cache = cacheAt(1);
  expect(await migrate(cache, { dryRun: true })).toMatchObject({ scanned: 2, rewritten: 1 });
  expect(await migrate(cache)).toMatchObject({ scanned: 2, rewritten: 1, skipped: 1, complete: true });
  expect(await migrate(cache, { refresh: true })).toMatchObject({ rewritten: 0, skipped: 2 });

  const coder = chain(new SingleBytePrefixVersion(1, { 1: codec }), Gzip);
  const after = new Cache(store, { namespace: "a*", coder, onError() {} });
  expect([await after.read("k", { version: "v" }), await after.read("k", { version: "w" })]).toEqual([[1], undefined]);
  expect([await after.increment("n"), await after.read("k", { namespace: "ab" })]).toEqual([8, undefined]);
  vi.advanceTimersByTime(10_000);
  expect(await after.read("k")).toBeUndefined();
});

test.each([Cache, RailsCache])(
  "a sweep takes over legacy payloads, with the store's expiry (%#)",
  async (Kind: any) => {
    vi.useFakeTimers({ toFake: ["Date"] });
    const store = new MemoryStore();
    const expiresAt = Date.now() / 1000 + 10;
    for (const [key, stored] of Object.entries({ list: '[{"id":7}]', count: "5", other: "<html>" }))
      await store.set(key, Buffer.from(stored), { expiresAt });
    expect(await migrate(new Kind(store, { legacy: Json }))).toMatchObject({ rewritten: 1, skipped: 1, unreadable: 1 });
    expect([await new Kind(store).read("list"), await text(store, "count"), await text(store, "other")]).toEqual([
      [{ id: 7 }],
      "5",
      "<html>",
    ]);
    vi.advanceTimersByTime(10_000);
    expect(await store.get("list")).toBeUndefined();
  },
);

test("writeLegacy writes bare payloads, and its sweep restores what can be bare", async () => {
  vi.useFakeTimers({ toFake: ["Date"] });
  const store = new MemoryStore();
  const forward = new Cache(store);
  await forward.write(["list", 1], [1]);
  await forward.write("rich", new Map([[1, 2]]));
  await forward.write("versioned", 1, { version: 2 });
  await forward.write("stale", 1, { expiresIn: 1, raceConditionTtl: 5 });
  vi.advanceTimersByTime(2000);
  const back = new Cache(store, { legacy: Json, writeLegacy: true, onError() {} });
  expect([await back.write("new", { a: 1 }), await back.write("v", 1, { version: 2 })]).toEqual([true, false]);
  expect(await migrate(back)).toMatchObject({ rewritten: 1, skipped: 1, unwritable: 3 });
  expect([await text(store, "list/1"), await text(store, "new"), await back.read("rich")]).toEqual([
    "[1]",
    '{"a":1}',
    new Map([[1, 2]]),
  ]);
  expect(() => new Cache(store, { writeLegacy: true })).toThrow("needs a legacy coder");
  expect(() => new Cache(new FileStore("unused"), { legacy: Json, writeLegacy: true })).toThrow(TypeError);
});

test("a store that cannot list its keys cannot be swept", async () => {
  await expect(migrate(new Cache({ get() {} } as any))).rejects.toThrow("cannot be swept");
});

test("a refresh removes a header of version 0, and rewrites what firstOf did not load first", async () => {
  const store = new MemoryStore();
  await store.set("header", Utf8.dump(new CommentPrefixVersion(0, { 0: Json }).dump([1])));
  await store.set("zipped", chain(Json, Gzip).dump([2]));
  const coder = new CommentPrefixVersion(0, { 0: firstOf(Json, chain(Json, Gzip)) }, { unprefixed: 0 });
  for (const rewritten of [2, 0]) expect(await migrate(store, coder, { refresh: true })).toMatchObject({ rewritten });
  expect([await text(store, "header"), await text(store, "zipped")]).toEqual(["[1]", "[2]"]);
});

test("a sweep keeps tags, key shapes and stale windows, and leaves leases and the records of tags alone", async () => {
  vi.useFakeTimers({ toFake: ["Date"] });
  const store = new MemoryStore();
  const options = { tags: ["t"], expiresIn: 10, staleIfError: 60, lock: true, onError() {} };
  const before = new Cache(store, { ...options, coder: versioned(0) });
  await before.writeMulti([
    [["a", "b/c"], 1],
    ["stale", 2],
  ]);
  await before.write("live", 3, { expiresIn: 100 });
  vi.advanceTimersByTime(11_000);
  const report = await before.fetch("leased", () => migrate(new Cache(store, { coder: versioned(1) })));
  expect([report, await before.exists("leased")]).toMatchObject([{ rewritten: 3, skipped: 2, unreadable: 0 }, true]);

  const after = new Cache(store, { ...options, coder: new SingleBytePrefixVersion(1, { 1: codec }) });
  const served = (key) => after.fetch(key, () => Promise.reject()).catch(() => "none");
  expect([await served("stale"), await served(["a", "b/c"]), await served(["a/b", "c"])]).toEqual([2, 1, "none"]);
  expect([await after.read("stale"), await after.read("live")]).toEqual([undefined, 3]);
  await after.invalidateTags(["t"]);
  expect(await after.read("live", { tags: null })).toBeUndefined();
});

test("an entry that is swept back to legacy has its own expiry, and one with tags is left", async () => {
  vi.useFakeTimers({ toFake: ["Date"] });
  const store = new MemoryStore();
  await new Cache(store).write("k", [1], { expiresIn: 10, raceConditionTtl: 5 });
  await new Cache(store).write("tagged", [1], { tags: ["t"] });
  const report = await migrate(new Cache(store, { legacy: Json, writeLegacy: true }));
  vi.advanceTimersByTime(9000);
  expect([report, await text(store, "k")]).toMatchObject([{ rewritten: 1, unwritable: 1 }, "[1]"]);
  vi.advanceTimersByTime(1000);
  expect(await store.get("k")).toBeUndefined();
});

test("a sweep goes back to format 1 by itself, and on to format 2 with refresh", async () => {
  const store = new MemoryStore();
  const cache = new Cache(store);
  const formatOf = async (key) => ((await store.get(key)) as Uint8Array)[1] >> 5;
  await cache.write("k", new Set([1]));
  await cache.write("tagged", 1, { tags: ["t"] });
  expect(await migrate(new Cache(store, { writeFormat: 1 }))).toMatchObject({ rewritten: 1, unwritable: 1 });
  expect([await migrate(cache), await formatOf("k")]).toMatchObject([{ rewritten: 0 }, 1]);
  expect([await migrate(cache, { refresh: true }), await formatOf("k")]).toMatchObject([{ rewritten: 1 }, 2]);
  expect(await cache.read("k")).toEqual(new Set([1]));
});
