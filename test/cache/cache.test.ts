import { gzipSync } from "node:zlib";
import fc from "fast-check";
import { CodecFactory, chain, Gzip, Json, UnpackError, Utf8 } from "packrail";
import { Cache } from "packrail/cache";
import { RailsCache, Cache as ReleasedCache } from "packrail/rails";
import { MemoryStore, RedisStore } from "packrail/stores";
import { afterEach, expect, test, vi } from "vitest";
import { fromHex, toHex } from "../support/vectors.js";

afterEach(() => void vi.useRealTimers());

const quiet = { onError() {} };

function threeMethodStore() {
  const entries = new Map();
  return {
    get: async (key) => entries.get(key),
    set: async (key, bytes) => void entries.set(key, bytes),
    delete: async (key) => entries.delete(key),
  };
}

test("a hit has the types that the miss had, small or compressed", async () => {
  const store = new MemoryStore();
  const cache = new Cache(store);
  for (const text of ["", "again ".repeat(2000)]) {
    const value = { at: new Date(5), id: 12n, tags: new Map([["k", new Set([1])]]), text };
    for (const _ of ["miss", "hit"]) expect(await cache.fetch(text.length, () => value)).toStrictEqual(value);
  }
  expect((await store.get("12000"))?.length).toBeLessThan(200);
});

// Spelt out from the layout in the docs.
test.each<any>([
  [{}, "c1 20 0000000000 ff"],
  [{ expiresAt: 4_102_444_800.001 }, "c1 23 bb2cc3d801 ff"],
  [{ expiresAt: 1e15 }, "c1 27 ffffffffff ff"],
  [{ version: "" }, "c1 28 0000000000 ff"],
  [{ version: "é" }, "c1 28 0000000000 c3a9 ff"],
])("the header of format 1 for %o", async (options, header) => {
  const store = new MemoryStore();
  const cache = new Cache(store, { coder: Json, writeFormat: 1 });
  await cache.write("written", 7, options);
  await store.set("pinned", fromHex(`${header} 37`));
  expect([
    toHex((await store.get("written")) as any),
    await new Cache(store, { coder: Json }).read("pinned", options),
  ]).toEqual([`${header.replaceAll(" ", "")}37`, 7]);
});

test("bytes that it did not write are a miss, even for a coder that reads anything", async () => {
  const store = new MemoryStore();
  const cache = new Cache(store, { coder: { dump: (bytes) => bytes, load: (bytes) => bytes }, ...quiet });
  const missed = async (bytes) => {
    await store.set("k", bytes);
    expect(await cache.read("k")).toBeUndefined();
  };
  await new RailsCache(store).write("rails", 1);
  const others = ['[{"id":7}]', "5", "", gzipSync("1"), CodecFactory.build([]).dump([1]), await store.get("rails")];
  for (const payload of others) await missed(Buffer.from(payload as any));
  for (const hex of [
    "c1",
    "c1 20 0000000000",
    "c1 40 0000000000 ff",
    "c1 20 0000000000 00 ff",
    "c1 28 0000000000 80 ff",
  ])
    await missed(fromHex(hex));
  await fc.assert(fc.asyncProperty(fc.uint8Array(), missed), { numRuns: 2000 });
});

test("legacy reads what was stored before, and never a damaged entry", async () => {
  const store = new MemoryStore();
  await store.set("plain", Buffer.from('[{"id":7}]'));
  await store.set("zipped", gzipSync("null"));
  await store.set("cut", fromHex("c1 20"));
  for (const Kind of [Cache, RailsCache])
    expect(await new Kind(store, { legacy: Json }).read("plain", { version: 2 })).toEqual([{ id: 7 }]);
  expect(await new Cache(store, { legacy: chain(Json, Gzip) }).fetch("zipped", () => 1)).toBeNull();
  expect(await new Cache(store, { legacy: { dump: String, load: String }, ...quiet }).read("cut")).toBeUndefined();
  // The coder gives the cache its type, which an old value must have too.
  expect(await new Cache(store, { legacy: Json, coder: Utf8, ...quiet }).read("plain")).toBeUndefined();
});

test("a counter that is read as a value says how to read it", async () => {
  const onError = vi.fn();
  const cache = new Cache(new MemoryStore(), { onError });
  await cache.increment("n");
  expect(await cache.read("n")).toBeUndefined();
  expect(onError.mock.calls[0][0]).toBeInstanceOf(UnpackError);
  expect(onError.mock.calls[0][0].message).toContain("raw: true");
});

test.each([Cache, RailsCache, ReleasedCache])("a fetch of undefined is the same both times (%#)", async (Kind: any) => {
  const cache = new Kind(new MemoryStore());
  expect([await cache.fetch("k", () => undefined), await cache.fetch("k", () => undefined)]).toEqual([
    undefined,
    undefined,
  ]);
});

test("force and skipNil", async () => {
  const cache = new Cache(new MemoryStore());
  await cache.fetch("k", () => null, { skipNil: true });
  expect([await cache.exists("k"), await cache.fetch("k", () => null), await cache.exists("k")]).toEqual([
    false,
    null,
    true,
  ]);
  expect([await cache.fetch("k", () => 2, { force: true }), await cache.read("k")]).toEqual([2, 2]);
  await cache.fetchMulti(["k", "j"], (key) => (key === "k" ? 3 : null), { force: true, skipNil: true });
  expect(await cache.readMulti(["k", "j"])).toEqual(new Map([["k", 3]]));
});

test.each<any>([
  ["write", (cache) => cache.write("k", "newer"), "newer"],
  ["writeMulti", (cache) => cache.writeMulti({ k: "newer" }), "newer"],
  ["a forced fetch", (cache) => cache.fetch("k", () => "newer", { force: true }), "newer"],
  ["deleteMulti", (cache) => cache.deleteMulti(["k", "j"]), undefined],
  ["clear", (cache) => cache.clear(), undefined],
])("a slow fetch does not undo %s", async (_, change, expected) => {
  for (const fetch of [
    (cache, compute) => cache.fetch("k", compute),
    (cache, compute) => cache.fetchMulti(["k"], compute),
  ]) {
    const cache = new Cache(new MemoryStore(), { namespace: "a" });
    await fetch(cache, () => change(cache).then(() => "older"));
    expect(await cache.read("k")).toBe(expected);
  }
});

test.each([Cache, RailsCache])(
  "raceConditionTtl: one computes, and the others get the old value (%#)",
  async (Kind: any) => {
    vi.useFakeTimers({ toFake: ["Date"] });
    const store = new MemoryStore();
    const [here, there] = [1, 2].map(() => new Kind(store, { expiresIn: 60, raceConditionTtl: 10, version: 1 }));
    await here.writeMulti({ k: "old", late: "old" });
    vi.advanceTimersByTime(65_000);
    expect(await here.read("k")).toBeUndefined();
    const meanwhile = async () => {
      await null;
      return [await here.fetch("k", expect.unreachable), await there.fetch("k", expect.unreachable)];
    };
    expect([await here.fetch("k", meanwhile), await there.read("k")]).toEqual([
      ["old", "old"],
      ["old", "old"],
    ]);
    vi.advanceTimersByTime(6000);
    expect(await here.fetch("late", () => there.fetch("late", () => "new"))).toBe("new");
  },
);

test.each<[string, string[]]>([
  ["a?", ["a*", "a1", "a😀"]],
  ["a\\*", ["a*"]],
  ["a[0-5]*", ["a1", "a1\nb"]],
  ["a[^1*]", ["a😀"]],
  ["*.", ["b."]],
  ["[", ["["]],
])("deleteMatched(%j)", async (pattern, gone) => {
  const cache = new Cache(new MemoryStore(), { namespace: "n" });
  const keys = ["a*", "a1", "a😀", "a1\nb", "b.", "bx", "["];
  await cache.writeMulti(keys.map((key) => [key, 1]));
  expect(await cache.deleteMatched(pattern)).toBe(gone.length);
  expect([...(await cache.readMulti(keys)).keys()]).toEqual(keys.filter((key) => !gone.includes(key)));
});

test("a store of three methods has every call that those can do, and says what it lacks", async () => {
  const cache = new Cache(threeMethodStore());
  await cache.writeMulti({ a: 1, b: 2 });
  expect([...(await cache.fetchMulti(["a", "c"], () => 3)).values()]).toEqual([1, 3]);
  expect([await cache.deleteMulti(["a", "z"]), await cache.exists("c"), await cache.cleanup()]).toEqual([1, true, 0]);
  await expect(cache.increment("n")).rejects.toThrow("addToCounter");
  await expect(cache.write("n", 1, { unlessExist: true })).rejects.toThrow("setIfAbsent");
  await expect(cache.clear()).rejects.toThrow("cannot list its keys");
});

test("without a namespace, nothing can empty a Redis server", async () => {
  const callBuffer = vi.fn();
  const cache = new Cache(new RedisStore({ callBuffer }));
  for (const call of [cache.clear(), cache.deleteMatched("*"), cache.deleteMatched(/./)])
    await expect(call).rejects.toThrow("give the cache a namespace");
  await expect(cache.clear({ namespace: "n".repeat(1000) })).rejects.toThrow(RangeError);
  expect(callBuffer).not.toHaveBeenCalled();
});

test("a wrong configuration throws", async () => {
  const store = new MemoryStore();
  for (const options of [
    { ttl: 5 },
    { timeout: 0 },
    { coder: {} },
    { legacy: 1 },
    { onError: 1 },
    { raceConditionTtl: -1 },
  ])
    expect(() => new Cache(store, options as any)).toThrow();
  expect(() => new Cache({ get() {}, sendCommand() {} } as any)).toThrow("new RedisStore(client)");
  await expect(new Cache(store).write("k", 1, 60 as any)).rejects.toThrow("{ expiresIn: 60 }");
  await expect(new Cache(store).increment("k", 0.5)).rejects.toThrow(RangeError);
});
