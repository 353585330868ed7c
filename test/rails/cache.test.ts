import { CodecFactory, chain, Float, PackError, Struct, UnpackError, VersionMismatchError } from "packrail";
import { Cache, CacheEntry, CacheEntryCoder, FlatCacheEntryCoder, RailsCache, RailsCacheCoder } from "packrail/rails";
import { MemoryStore } from "packrail/stores";
import { afterEach, expect, test, vi } from "vitest";
import { MyStruct } from "../support/shop.js";
import { fromHex } from "../support/vectors.js";

afterEach(() => void vi.useRealTimers());

test("reads, writes and deletes, and null is a hit", async () => {
  const cache = new Cache(new MemoryStore());
  await cache.write("a", null);
  await cache.write(["b", 1], false);
  expect([await cache.read("a"), await cache.read("b/1"), await cache.read("c")]).toEqual([null, false, undefined]);
  expect(await cache.fetch("a", () => 1)).toBeNull();
  expect(await cache.readMulti(["a", "c", ["b", 1]])).toEqual(
    new Map<unknown, unknown>([
      ["a", null],
      [["b", 1], false],
    ]),
  );
  expect([await cache.delete("a"), await cache.delete("a")]).toEqual([true, false]);
});

test("expiry, version and namespace", async () => {
  vi.useFakeTimers({ toFake: ["Date"] });
  const cache = new Cache(new MemoryStore(), { namespace: "app", expiresIn: 10 });
  await cache.write("a", 1, { version: 2 });
  await cache.write("b", 2, { expiresIn: null });
  await cache.write("c", 3, { expiresAt: new Date(Date.now() + 60_000) });
  expect(
    await Promise.all(
      [{}, { version: "2" }, { version: 3 }, { namespace: "other" }].map((options) => cache.read("a", options)),
    ),
  ).toEqual([1, 1, undefined, undefined]);
  expect(await cache.read("app:b", { namespace: null, version: 9 })).toBe(2);
  vi.advanceTimersByTime(10_001);
  expect([...(await cache.readMulti(["a", "b", "c"])).keys()]).toEqual(["b", "c"]);
});

test("objects give their own key and version", async () => {
  const cache = new Cache(new MemoryStore());
  const product = (version) => ({ cacheKey: () => "products/1", cacheVersion: () => version });
  await cache.write(["views", product(1)], "html");
  expect([await cache.read("views/products/1", { version: 1 }), await cache.read(["views", product(2)])]).toEqual([
    "html",
    undefined,
  ]);
  for (const key of ["", ["a", undefined], new Date(0), "\ud800"])
    await expect(cache.read(key as any)).rejects.toThrow(TypeError);
});

test("raw entries are the bare string", async () => {
  const store = new MemoryStore();
  const cache = new Cache(store, { raw: true });
  await cache.write("count", 5);
  expect([String(await store.get("count")), await cache.read("count")]).toEqual(["5", "5"]);
  await expect(cache.write("x", {})).rejects.toThrow(PackError);
});

test("concurrent fetches compute once, and a failure is not kept", async () => {
  const cache = new Cache(new MemoryStore());
  const compute = vi.fn(async () => 7).mockRejectedValueOnce(new Error("down"));
  const fetchThrice = () => Promise.allSettled([1, 2, 3].map(() => cache.fetch("k", compute)));
  expect((await fetchThrice()).map((result) => result.status)).toEqual(Array(3).fill("rejected"));
  for (const _ of [1, 2]) expect(await fetchThrice()).toEqual(Array(3).fill({ status: "fulfilled", value: 7 }));
  expect(compute).toHaveBeenCalledTimes(2);
  expect(await Promise.all([1, 2].map((version) => cache.fetch("v", () => version, { version })))).toEqual([1, 2]);
});

test("a fetch may call itself", async () => {
  const cache = new Cache(new MemoryStore());
  expect(await cache.fetch("k", () => cache.fetch("k", () => 1))).toBe(1);
});

test("a slow fetch does not overwrite a newer write", async () => {
  const cache = new Cache(new MemoryStore());
  expect(await cache.fetch("k", () => cache.write("k", "newer").then(() => "older"))).toBe("older");
  expect(await cache.read("k")).toBe("newer");
});

test("an unreadable entry is a reported miss; an outage is not", async () => {
  const store = new MemoryStore();
  await store.set("app:k", fromHex("001101"));
  for (const coder of [undefined, chain(CacheEntryCoder, JSON)]) {
    const onUnreadable = vi.fn();
    expect(await new Cache(store, { coder, namespace: "app", onUnreadable }).read("k")).toBeUndefined();
    expect(onUnreadable).toHaveBeenCalledExactlyOnceWith("app:k", expect.any(UnpackError));
  }
  vi.spyOn(store, "get").mockRejectedValue(new Error("connection refused"));
  await expect(new Cache(store).fetch("k", () => 1)).rejects.toThrow("connection refused");
});

test.each<any>([
  ...[6.1, 7.0, 7.1].map((format: any) => [
    `Rails ${format}`,
    (type) => RailsCacheCoder.with({ format, classes: [type] }),
  ]),
  ["flat", (type) => new FlatCacheEntryCoder(CodecFactory.build([type]))],
])("%s: a mismatched or expired entry is not decoded", async (_, coderFor) => {
  vi.useFakeTimers({ toFake: ["Date"] });
  const entries = new Map();
  const store = {
    get: async (key) => entries.get(key),
    set: async (key, bytes) => void entries.set(key, bytes),
    delete: async (key) => entries.delete(key),
  };
  await new Cache(store, { coder: coderFor(MyStruct) }).write("k", new MyStruct({}), { version: 1, expiresIn: 5 });
  const onUnreadable = vi.fn();
  const cache = new Cache(store, { coder: coderFor(Struct("MyStruct", ["changed"])), onUnreadable });
  await cache.read("k");
  await cache.read("k", { version: 2 });
  vi.advanceTimersByTime(6000);
  await cache.read("k");
  expect(onUnreadable).toHaveBeenCalledExactlyOnceWith("k", expect.any(VersionMismatchError));
});

test.each<any>([6.1, 7.0, 7.1])(
  "format %s: raceConditionTtl changes an entry's expiry and nothing else",
  async (format) => {
    const store = new MemoryStore();
    const exact = RailsCacheCoder.with({ format, exact: true });
    await store.set(
      "k",
      exact.dump(new CacheEntry([new Float(1)], { expiresAt: Date.now() / 1000 - 1, version: "v" })),
    );
    const meanwhile = async () => exact.load((await store.get("k")) as Uint8Array);
    const entry = await new RailsCache(store, { onError() {} }).fetch("k", meanwhile, { raceConditionTtl: 60 });
    expect([entry.value, entry.version, entry.isExpired()]).toStrictEqual([[new Float(1)], "v", false]);
  },
);
