import { CodecFactory, Compact, ConditionalCompressor, chain, Json, javascriptTypes, Lz4, Zlib } from "packrail";
import { Cache } from "packrail/cache";
import { MemoryStore } from "packrail/stores";
import { expect, test, vi } from "vitest";
import rows from "../fixtures/cache-entries-2.json";
import { fromHex, toHex } from "../support/vectors.js";

// Spelt out from the layout in the docs. Each holds the JSON text 7.
test.each<any>(rows)("format 2: $payload", async ({ key, options, beside = {}, payload }) => {
  const store = new MemoryStore();
  const cache = new Cache(store, { coder: Json });
  const text = typeof key === "string" ? key : Array.isArray(key) ? "ab/" : "a=/b=10";
  for (const [name, hex] of Object.entries<string>({ ...beside, [text]: payload })) await store.set(name, fromHex(hex));
  expect(await cache.read(key, options)).toBe(7);
  if (!options) return;
  await store.delete(text);
  await cache.write(key, 7, options);
  expect(toHex((await store.get(text)) as any)).toBe(payload.replaceAll(" ", ""));
});

test("a long field has a length of two bytes", async () => {
  const store = new MemoryStore();
  const cache = new Cache(store, { coder: Json, version: "v".repeat(300) });
  await cache.write("k", 7);
  expect([toHex((await store.get("k")) as any), await cache.read("k")]).toEqual([
    `c140000000000001ac02${"76".repeat(300)}0037`,
    7,
  ]);
});

test.each([
  ["an unknown field that matters", "c1 40 0000000000 7f00 00 37"],
  ["a later format", "c1 60 0000000000 00 37"],
  ["a tag in an entry that is not marked as tagged", "c1 40 0000000000 0303612062 00 37"],
  ["a tag with no token", "c1 48 0000000000 030161 00 37"],
  ["a window that is no number", "c1 40 0000000000 05012d 00 37"],
  ["a field longer than the entry", "c1 40 0000000000 01ffffff7f 00 37"],
  ["an endless length", "c1 40 0000000000 01ffffffffff 00 37"],
])("%s is a reported miss", async (_, hex) => {
  const store = new MemoryStore();
  const onUnreadable = vi.fn();
  await store.set("k", fromHex(hex));
  expect([await new Cache(store, { coder: Json, onUnreadable }).read("k"), onUnreadable.mock.calls.length]).toEqual([
    undefined,
    1,
  ]);
});

class Point {
  x = 1;
}
class Other {
  y = 2;
}

test.each<any>([
  [
    1,
    chain(
      CodecFactory.build([...javascriptTypes, Point], { unlisted: "plain" }),
      new ConditionalCompressor(Zlib, 1024),
    ),
  ],
  [2, chain(Compact.with({ types: [Point], unlisted: "plain" }), new ConditionalCompressor(Lz4, 1024))],
])("types and unlisted extend the default coder of format %i, which both formats read", async (writeFormat, coder) => {
  const store = new MemoryStore();
  const options = { types: [Point], unlisted: "plain" } as const;
  const value = { point: new Point(), other: new Other(), at: new Date(5), text: "again ".repeat(2000) };
  await new Cache(store, { ...options, writeFormat }).write("k", value);
  const loaded = { ...value, other: { y: 2 } };
  const stored = (await store.get("k")) as Uint8Array;
  expect([stored.length < 300, coder.load(stored.subarray(8))]).toStrictEqual([true, loaded]);
  for (const reader of [1, 2] as const)
    expect(await new Cache(store, { ...options, writeFormat: reader }).read("k")).toStrictEqual(loaded);
});

test("wrong options for the default coder throw when the cache is built", () => {
  for (const options of [
    { types: Point },
    { types: [1] },
    { unlisted: "yes" },
    { coder: Json, types: [] },
    { writeFormat: 3 },
  ])
    expect(() => new Cache(new MemoryStore(), options as any)).toThrow();
});
