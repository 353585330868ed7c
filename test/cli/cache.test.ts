// What a Cache stores, as the command shows it.

import { Compact } from "packrail";
import { Cache } from "packrail/cache";
import { MemoryStore } from "packrail/stores";
import { expect, test } from "vitest";
import { project } from "./project.js";
import { inspected, packrail, user } from "./support.js";

const small = user(1);
const large = { ...user(2), notes: "Ring twice. ".repeat(200) };

/** A store, and the payloads under those of its keys that match a pattern. */
function watchedStore() {
  const store = new MemoryStore();
  const payloadsOf = async (pattern: RegExp) => {
    const keys = asked.filter((key, i) => pattern.test(key) && asked.indexOf(key) === i);
    return (await Promise.all(keys.map((key) => store.get(key)))).filter(Boolean) as Uint8Array[];
  };
  const asked: string[] = [];
  for (const name of ["set", "swap"] as const) {
    const original = store[name].bind(store) as any;
    store[name] = (key: string, ...rest: unknown[]) => {
      asked.push(key);
      return original(key, ...rest);
    };
  }
  return { store, payloadsOf };
}

test.each([
  [2, small, "Compact"],
  [2, large, "LZ4, Compact"],
  [1, small, "MessagePack"],
  [1, large, "zlib, MessagePack"],
] as const)(
  "an entry of the default coder in format %d needs no coder of its own",
  async (writeFormat, value, inner) => {
    const store = new MemoryStore();
    await new Cache(store, { writeFormat }).write("k", value, { expiresAt: 4e9, version: "v2" });
    const result = await inspected((await store.get("k")) as Uint8Array);
    expect(result).toMatchObject({
      names: `Packrail cache entry, Compression flag, ${inner}`,
      value,
      coder: expect.stringMatching(/ => new Cache\(store\);$/),
    });
    expect([result.layers[0].detail, result.entry]).toEqual([
      `format ${writeFormat}`,
      { expiresAt: 4e9, version: "v2" },
    ]);
  },
);

test("an entry shows its stale window and its tags, whose tokens are in their records", async () => {
  const { store, payloadsOf } = watchedStore();
  const cache = new Cache(store, { expiresIn: 60, staleWhileRevalidate: 1800 });
  await cache.fetch("k", () => small, { tags: () => ["team \u001b[2J"] });
  const [[entry], [record], [journal]] = await Promise.all([/^k$/, /tag\//, /invalidated/].map(payloadsOf));
  const { value: token, ...found } = await inspected(record);
  expect(found).toMatchObject({ status: 0, names: "Packrail tag record", notes: [expect.stringContaining("a tag")] });
  expect((await inspected(journal)).notes).toEqual([expect.stringContaining("lately invalidated")]);
  expect((await inspected(entry)).entry).toMatchObject({
    staleSeconds: 1800,
    tags: [{ name: "team \u001b[2J", token }],
  });
  const { out } = await packrail("inspect", entry);
  expect(out).toMatch(/stale +kept for 1,800 s after that\n.*\n +tag +"team \\u001b\[2J", while its token is \w{16}\n/);

  expect((await packrail("convert --to json --lossy", entry)).error).toContain("tags would be dropped");
  expect(await packrail("convert --to json --lossy", record)).toMatchObject({ status: 1, out: "" });
  const advice = await packrail("advise --json", [entry, record, journal]);
  expect([JSON.parse(advice.out).samples, advice.error]).toEqual([1, expect.stringContaining("Skipped 2 of 3")]);
  expect((await packrail("advise", record)).error).toContain("only a cache's own");
});

test("a lease shows the entry that it covers, or that there is none", async () => {
  const store = new MemoryStore();
  const cache = new Cache(store, { lock: true, expiresIn: 60 });
  const leases: Uint8Array[] = [];
  async function compute() {
    leases.push((await store.get("k")) as Uint8Array);
    return small;
  }
  await cache.fetch("k", compute);
  await cache.fetch("k", compute, { force: true });
  const [empty, covering] = [await inspected(leases[0]), await inspected(leases[1])];
  expect(empty).toMatchObject({
    status: 0,
    names: "Packrail cache lease",
    notes: [expect.stringContaining("no value")],
  });
  expect(empty).not.toHaveProperty("value");
  expect(covering).toMatchObject({
    names: "Packrail cache lease, Packrail cache entry, Compression flag, Compact",
    value: small,
    coder: expect.stringMatching(/new Cache\(store\);$/),
  });
  expect(JSON.parse((await packrail("convert --to json --lossy", leases[1])).out)).toEqual(small);

  const { packrail: inApp } = project({
    "formats.mjs": `import { Cache } from "packrail/cache";
      import { MemoryStore } from "packrail/stores";
      export const cache = new Cache(new MemoryStore());`,
    empty: leases[0],
    covering: leases[1],
  });
  expect(JSON.parse(inApp("inspect empty covering --module formats.mjs --json").out).payloads).toMatchObject([
    { notes: [expect.stringContaining("no value")] },
    { value: small },
  ]);
});

test.each([
  ["default coder stays", {}, /the stored format.*new Cache\(store\);/s],
  ["own coder is printed", { coder: Compact }, /const coder = Compact;.*new Cache\(store, { coder }\);/s],
])("in advice, a cache's %s", async (_, options, advice) => {
  const store = new MemoryStore();
  await new Cache(store, options).write("k", small);
  expect((await packrail("advise", (await store.get("k")) as Uint8Array)).out).toMatch(advice);
});
