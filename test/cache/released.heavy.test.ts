import { join } from "node:path";
import { Cache } from "packrail/cache";
import { FileStore, MemoryStore } from "packrail/stores";
import { describe, expect, test, vi } from "vitest";
import { scratchFolder } from "../support/folders.js";
import { releasedPackage } from "../support/released-package.js";

const { Cache: Released } = await import(join(releasedPackage("0.2.0"), "dist/node/entries/cache.js"));
const values = [null, { at: new Date(5), ids: new Map([[1, 2n]]) }, "again ".repeat(2000)];

describe.each([
  ["MemoryStore", () => new MemoryStore()],
  ["FileStore", () => new FileStore(scratchFolder())],
])("beside release 0.2.0, on a %s", (_, open) => {
  function both(options = {}) {
    const store = open();
    return [
      new Cache(store, { timeout: null, ...options }),
      new Released(store, { timeout: null, onError() {} }),
      store,
    ];
  }

  test("its entries open, and it takes format 2 for a miss, which it then replaces", async () => {
    const [current, released] = both();
    for (const [i, value] of values.entries()) {
      await current.write(["k", i], "format 2");
      expect(await released.fetch(["k", i], () => value)).toStrictEqual(value);
      expect(await current.fetch(["k", i], expect.unreachable)).toStrictEqual(value);
    }
  });

  test("writeFormat: 1 writes its very bytes", async () => {
    const [current, released, store] = both({ writeFormat: 1 });
    for (const options of [{}, { version: "v", expiresAt: 4e9, raceConditionTtl: 5 }, { version: new Date(5) }]) {
      for (const value of values) {
        await current.write(["new", 1], value, options);
        await released.write(["old", 1], value, options);
        expect([await store.get("new/1"), await released.read(["new", 1], options)]).toStrictEqual([
          await store.get("old/1"),
          value,
        ]);
      }
    }
  });

  test("its delete or write outranks a compute with lock, and its entry is not taken for a tagged one", async () => {
    const [current, released] = both({ lock: true });
    await current.fetch("deleted", () => released.delete("deleted"));
    await current.fetch("written", () => released.write("written", "newer"));
    expect([...(await current.readMulti(["deleted", "written"]))]).toEqual([["written", "newer"]]);
    expect(await current.read("written", { tags: ["a"] })).toBeUndefined();
  });

  test("counters and unlessExist hold between the two", async () => {
    const [current, released] = both({ expiresIn: 60 });
    expect([await current.increment("n"), await released.increment("n"), await current.increment("n")]).toEqual([
      1, 2, 3,
    ]);
    const add = (cache, key) => cache.write(key, 1, { unlessExist: true });
    expect([await add(current, "a"), await add(released, "a")]).toEqual([true, false]);
    expect([await add(released, "b"), await add(current, "b")]).toEqual([true, false]);
  });
});

test("what release 0.2.0 stored under a namespace that is no string is still reached, and deleted", async () => {
  for (const namespace of [new Date(5), ["app", new Date(5)], 7, { [Symbol.toPrimitive]: () => "app" }] as any[]) {
    const store = new MemoryStore();
    await new Released(store, { namespace }).write("k", "stored");
    const cache = new Cache(store, { namespace });
    expect([await cache.read("k"), await cache.delete("k")]).toEqual(["stored", true]);
  }
});

test.each(["fetch", "fetchMulti"])("%s computes a value that cannot be copied as often as in 0.2.0", async (method) => {
  const unreadable = { dump: () => "", load: () => JSON.parse("") };
  for (const coder of [undefined, unreadable]) {
    const counts = [Cache, Released].map(async (Kind) => {
      const cache = new Kind(new MemoryStore(), { coder, onError() {} });
      const compute = vi.fn(async () => new (class Model {})());
      await Promise.all(Array.from({ length: 20 }, () => cache[method](method === "fetch" ? "k" : ["k"], compute)));
      return compute.mock.calls.length;
    });
    expect(await counts[0]).toBe(await counts[1]);
  }
});
