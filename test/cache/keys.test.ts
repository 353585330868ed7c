import fc from "fast-check";
import { Cache } from "packrail/cache";
import { MemoryStore } from "packrail/stores";
import { expect, test, vi } from "vitest";
import { keysIn } from "./helpers.js";

test.each<any>([
  [["files", "acme", "eu/report"], ["files", "acme/eu", "report"], "files/acme/eu/report"],
  [{ parent: null }, { parent: "" }, "parent="],
  [{ a: "1/b=2" }, { a: 1, b: 2 }, "a=1/b=2"],
  [{ "a=b": "c" }, { a: "b=c" }, "a=b=c"],
  [{ ids: [1, 2] }, { ids: "[1, 2]" }, "ids=[1, 2]"],
  [[["a", "b"], "c"], ["a", ["b", "c"]], "a/b/c"],
])("%j and %j share their text, and not their value", async (key, other, text) => {
  const store = new MemoryStore();
  // One version for all, since a list's own version might tell them apart.
  const cache = new Cache(store, { version: 1 });
  await cache.write(key, "mine");
  expect([await keysIn(store), await cache.read(text), await cache.read(key)]).toEqual([[text], "mine", "mine"]);
  expect([await cache.read(other), await cache.delete(other)]).toEqual([undefined, true]);
  expect(await Promise.all([key, other].map((each, i) => cache.fetch(each, () => i)))).toEqual([0, 1]);
  await new Cache(store, { writeFormat: 1 }).write(text, "earlier");
  expect(await cache.read(key)).toBe("earlier");
});

test("a key is the same whatever the order of its properties, and with an id as a number or as text", async () => {
  const cache = new Cache(new MemoryStore());
  await cache.write(["users", 7, { a: 1, bb: null }], 1);
  expect(await cache.read(["users", "7", { bb: null, a: 1n }])).toBe(1);
});

test("a namespace or version that has no text of its own is refused, and dates differ by a millisecond", async () => {
  const cache = new Cache(new MemoryStore());
  for (const given of [{ id: 1 }, [{}], new Map(), Object.create(null), () => "a"]) {
    for (const name of ["namespace", "version"])
      await expect(cache.read("k", { [name]: given })).rejects.toThrow(TypeError);
  }
  const at = (milliseconds) => ({ version: new Date(milliseconds) as any });
  await cache.write("k", 1, at(1));
  expect([await cache.read("k", at(1)), await cache.read("k", at(2))]).toEqual([1, undefined]);
});

test("memoize gives different arguments different keys", async () => {
  const cache = new Cache(new MemoryStore());
  // biome-ignore format: by kind
  const values = [
    undefined, null, "null", "", 0, -0, 1, "1", 1n, "1n", Number.NaN, true, "true", "\ud800", "\ud801", 'a","b', "a,b",
    [], [undefined], ["a", "b"], [["a"], "b"], {}, { a: undefined }, { a: null }, { a: { b: 1 } }, { "a.b": 1 },
    new Date(5), new Date(6), new Date(5).toISOString(), new Set([1]), [1], new Map([[1, 2]]), [[1, 2]], new Set([[1, 2]]),
    /a/, /a/g, new URL("https://example.com"), Uint8Array.of(1), Buffer.of(1), { cacheKey: () => "1" },
    { cacheKey: () => "1", cacheVersion: () => 2 },
  ];
  const calls = [[], ["a", "b"], ...values.map((value) => [value])];
  let count = 0;
  const numbered = cache.memoize("f", (..._: unknown[]) => count++);
  for (const _ of ["miss", "hit"]) for (const [i, call] of calls.entries()) expect(await numbered(...call)).toBe(i);
});

test("memoize gives equal arguments one key, whatever the order of their properties", async () => {
  const reversed = (value) => {
    if (typeof value !== "object" || !value) return value;
    if (Array.isArray(value)) return value.map(reversed);
    return Object.fromEntries(
      Object.entries(value)
        .reverse()
        .map(([name, item]) => [name, reversed(item)]),
    );
  };
  await fc.assert(
    fc.asyncProperty(fc.jsonValue(), async (value) => {
      const compute = vi.fn((_: unknown) => 1);
      const memoized = new Cache(new MemoryStore()).memoize("f", compute);
      await memoized(value);
      await memoized(reversed(value));
      expect([compute.mock.calls.length, await memoized.delete(reversed(value))]).toEqual([1, true]);
    }),
  );
});

test("memoize refuses arguments that it cannot tell apart", async () => {
  const memoized = new Cache(new MemoryStore()).memoize("f", (_: unknown) => expect.unreachable());
  const circular: any = {};
  circular.self = circular;
  class Secret {}
  const hidden = [
    { [Symbol.for("or")]: 1 },
    Object.defineProperty({}, "id", { value: 1 }),
    Object.assign([], { id: 1 }),
  ];
  for (const value of [() => {}, Symbol("a"), new Secret(), new WeakMap(), Promise.resolve(), circular, ...hidden])
    await expect(memoized({ value })).rejects.toThrow("memoize cannot tell");
});

test("memoize stores nothing for an argument that changed after the call", async () => {
  const pageOf = new Cache(new MemoryStore()).memoize("f", ({ page }: { page: number }) => page);
  const query = { page: 1 };
  const first = pageOf(query);
  query.page++;
  await expect(first).rejects.toThrow("pass a copy");
  expect(await pageOf({ page: 1 })).toBe(1);
});

test("deleteMatched reaches a key that only mentions the mark of the cache's own keys", async () => {
  const cache = new Cache(new MemoryStore(), { namespace: "n", tags: ["t"] });
  await cache.write("pages/docs#packrail/intro", 1);
  await cache.write("kept", 2);
  expect([await cache.deleteMatched(/packrail/), await cache.read("kept")]).toEqual([1, 2]);
});
