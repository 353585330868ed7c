import { setTimeout } from "node:timers/promises";
import { Cache } from "packrail/cache";
import { storeContract as publishedChecks } from "packrail/testing";
import { describe, expect, test } from "vitest";

const bytes = Uint8Array.of(0xff, 0, 0x80);
const ids = Array.from({ length: 120 }, (_, i) => i);
let runs = 0;

/** What every store must do, whatever its client. Each test has a namespace to itself, and fails on any fault. */
export function storeContract(name: string, open: () => any, { lists = true, negative = true } = {}) {
  async function caches(...suffixes: string[]) {
    const store = await open();
    const namespace = `run${runs++}`;
    const onError = (error) => {
      throw error;
    };
    return suffixes.map((suffix) => new Cache(store, { namespace: namespace + suffix, onError, timeout: 30 }));
  }

  describe(name, () => {
    for (const check of publishedChecks(open, { negativeCounters: negative, expiryDelay: 10 }))
      test(check.name, check.run);

    test("keeps bytes, under keys of any text and length", async () => {
      const [cache] = await caches("");
      const keys = [
        "flushall",
        "a b\r\n*1\r\n$8\r\nflushall\r\n",
        "é{x}%?'\"\\\0",
        "日".repeat(700),
        "x日".repeat(700),
      ];
      const values = keys.map((key) => ({ key, bytes, at: new Date(5), map: new Map([[1, 2n]]) }));
      expect(await Promise.all(keys.map((key, i) => cache.write(key, values[i])))).toEqual(keys.map(() => true));
      expect(await Promise.all(keys.map((key) => cache.read(key)))).toStrictEqual(values);
      expect([...(await cache.readMulti(keys)).values()]).toStrictEqual(values);
      expect([await cache.delete(keys[3]), await cache.delete(keys[3]), await cache.exists(keys[3])]).toEqual([
        true,
        false,
        false,
      ]);
      await cache.write("empty", "", { raw: true });
      expect(await cache.read("empty", { raw: true })).toBe("");
    });

    test("calls on many keys", async () => {
      const [cache] = await caches("");
      expect(await cache.writeMulti([[0, "first"], ...ids.map((id) => [id, { id }] as const)], { expiresIn: 60 })).toBe(
        true,
      );
      expect(await cache.readMulti(["absent", ...ids])).toEqual(new Map(ids.map((id) => [id, { id }])));
      expect(await cache.deleteMulti([...ids.slice(2), "absent"])).toBe(ids.length - 2);
      expect([...(await cache.fetchMulti([3, 0, 2], (id) => -id)).values()]).toEqual([-3, { id: 0 }, -2]);
      expect([...(await cache.readMulti(ids)).keys()]).toEqual([0, 1, 2, 3]);
    });

    test("one of many writers wins unlessExist", async () => {
      const [cache] = await caches("");
      const won = await Promise.all(ids.slice(0, 20).map((id) => cache.write("lock", id, { unlessExist: true })));
      expect([won.filter(Boolean).length, await cache.read("lock")]).toEqual([1, won.indexOf(true)]);
    });

    test("counters lose no step", async () => {
      const [cache] = await caches("");
      const sums = await Promise.all(
        ids.slice(0, 30).map((id) => cache.increment("n", 1, id % 2 ? { expiresIn: 60 } : {})),
      );
      expect(sums.sort((a, b) => a - b)).toEqual(ids.slice(1, 31));
      expect([await cache.decrement("n", 5), await cache.read("n", { raw: true })]).toEqual([25, "25"]);
      expect(await cache.decrement("new")).toBe(negative ? -1 : 0);
      await cache.write("wide", 2 ** 40, { raw: true });
      expect(await cache.increment("wide", 2)).toBe(2 ** 40 + 2);
      await cache.write("value", 5);
      await expect(cache.increment("value")).rejects.toThrow();
      expect(await cache.read("value")).toBe(5);
    });

    test("tags and lock hold among caches", async () => {
      const [here, there] = await caches("", "");
      const options = { lock: true, tags: () => ["é {a}"], expiresIn: 60 };
      let computes = 0;
      const fetch = (cache) => cache.fetch("k", () => setTimeout(5, ++computes), options);
      expect(await Promise.all([here, there].map(fetch))).toEqual([1, 1]);
      await there.invalidateTags(["é {a}"]);
      await here.fetch("k", () => there.invalidateTags(["é {a}"]).then(() => "invalidated"), options);
      await here.fetch("k", () => there.delete("k"), options);
      expect([await fetch(here), await fetch(there)]).toEqual([2, 2]);
    });

    test("entries expire", async () => {
      const [cache] = await caches("");
      await cache.write("brief", 1, { expiresIn: 0.02 });
      await setTimeout(30);
      expect(await cache.read("brief")).toBeUndefined();
    });

    test("clear and deleteMatched stay in their namespace", async () => {
      const [wild, ...others] = await caches("[a-c]*?\\%_", "b*?\\%_", "axy%_", "[a-c]*?\\%_2", "[A-C]*?\\%_");
      for (const cache of [wild, ...others])
        await cache.writeMulti({ "users/1": 1, "users/22": 2, ["é".repeat(99)]: 3 });
      if (!lists) await expect(wild.clear()).rejects.toThrow("cannot list its keys");
      else
        expect([await wild.deleteMatched("users/?"), await wild.deleteMatched(/^users/g), await wild.clear()]).toEqual([
          1, 1, 1,
        ]);
      for (const cache of others) expect((await cache.readMulti(["users/1", "users/22", "é".repeat(99)])).size).toBe(3);
    });
  });
}
