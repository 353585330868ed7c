import { join } from "node:path";
import { setTimeout } from "node:timers/promises";
import { Decimal, IndifferentHash, SymbolHash, Time, Yaml } from "packrail";
import { Cache, CacheEntry, RailsCache, RailsCacheCoder, SerializedColumn } from "packrail/rails";
import { FileStore, MemcachedStore, RedisStore } from "packrail/stores";
import { afterAll, expect, onTestFinished, test, vi } from "vitest";
import { expectSame } from "../support/assertions.js";
import { scratchFolder } from "../support/folders.js";
import { fromHex, toHex, vectors } from "../support/vectors.js";
import { createClient, memjs, Redis } from "./hosts/clients.js";
import { openSqlite } from "./hosts/sqlite.js";
import { ruby } from "./ruby.js";
import { closing, HOST, startMemcached, startRedis } from "./servers.js";

const [redis, memcached] = [await startRedis(), await startMemcached()];
afterAll(() => Promise.all([redis, memcached].map((server) => server.stop())));

const ioredis = (port = redis.port, options = {}) =>
  closing(new Redis(port, HOST, options), (client) => client.disconnect());
const nodeRedis = () =>
  closing(createClient({ url: `redis://${HOST}:${redis.port}` }), (client) => client.destroy()).connect();
const memjsClient = (port = memcached.port) =>
  closing(memjs.Client.create(`${HOST}:${port}`, { logger: { log() {} }, timeout: 10 }), (client) => client.close());

const values = [
  SymbolHash.from({ id: 7, tags: new Set(["a"]), at: Time.at(1_700_000_000, 5, 19_800), price: new Decimal("19.99") }),
  null,
  fromHex("ff0080"),
  "long é ".repeat(500),
  Array.from({ length: 300 }, (_, id) => ({ id })),
  2n ** 70n,
];
const keys = ["plain", { b: 2, a: 1 }, "é ü\t%*~", "k".repeat(300), "é".repeat(700), ["users", 5]];
const rails = { rails: 6.1 } as const;

test.each<any>([
  ["redis", "ioredis", async () => [new RedisStore(ioredis(), rails), `${HOST}:${redis.port}`]],
  ["redis", "node-redis", async () => [new RedisStore(await nodeRedis(), rails), `${HOST}:${redis.port}`]],
  ["memcached", "memjs", async () => [new MemcachedStore(memjsClient(), rails), `${HOST}:${memcached.port}`]],
  ["files", "FileStore", async (folder = scratchFolder()) => [new FileStore(folder, rails), folder]],
])("shares %s with Rails 6.1 through %s", async (kind, _, open) => {
  await ioredis().flushall();
  const [store, place] = await open();
  const cache = new Cache(store, {
    namespace: "app",
    coder: RailsCacheCoder.with({ format: 6.1 }),
    onUnreadable: (_, error) => expect.unreachable(error.message),
  });
  for (const [i, key] of keys.entries()) await cache.write(["node", key], values[i], { version: "v1", expiresIn: 600 });
  await cache.write("node count", "6", { raw: true });
  await cache.write("node brief", 1, { expiresIn: 0.05 });
  await setTimeout(60);
  expect(ruby("rails_cache", { store: kind, place, keys })).toEqual({
    results: values.map(() => true),
    count: "6",
    expired: null,
  });
  for (const [i, key] of keys.entries()) {
    expectSame(await cache.read(["ruby", key], { version: "v1" }), values[i]);
    expect(await cache.read(["ruby", key], { version: "v2" })).toBeUndefined();
  }
  expect(String(await cache.read("ruby count", { raw: true }))).toBe("5");
  expect([await cache.delete("ruby/plain"), await cache.delete("ruby/plain")]).toEqual([true, false]);
});

test("keys and versions are spelt as Rails spells them", async () => {
  const texts = ['a"\\#{b} #c #$d', "\0\x07\t\n\x1b\x7f\x80", "é😀\u00ad\u2028\u{10ffff}"];
  const lists = [[], [1, 2], [null, true, [1.5, 1e-7]], texts].map((ids) => ({ ids, b: "x" }));
  const given = [1e21, 1.5e300, 0.00001, -0.00012345, 0.0001, 1e20, ["av", 1], ["a", ["b"], [[]]], ...lists];
  const asked: unknown[] = [];
  const set = async (key, bytes) => void asked.push([key, RailsCacheCoder.load(bytes).version]);
  for (const key of given) await new RailsCache({ get() {}, set } as any).write(key, 1);
  expect(asked).toEqual(ruby("rails_keys", given));
});

const sharedStores: any[] = [
  ["redis", () => [new RedisStore(ioredis(), rails), `${HOST}:${redis.port}`]],
  ["memcached", () => [new MemcachedStore(memjsClient(), rails), `${HOST}:${memcached.port}`]],
  ["files", (folder = scratchFolder()) => [new FileStore(folder, rails), folder]],
];

test.each(sharedStores)("counters, unlessExist and raceConditionTtl work with Rails in %s", async (kind, open) => {
  const [store, place] = open();
  const cache = new RailsCache(store, { namespace: "both", coder: RailsCacheCoder.with({ format: 6.1 }) });
  const inRails = (...calls) => ruby("rails_calls", { store: kind, place, calls });

  await cache.increment("n", 5);
  expect([inRails(["increment", ["n", 2]], ["decrement", ["n"]]), await cache.increment("n")]).toEqual([[7, 6], 7]);

  await cache.write("ours", 1, { unlessExist: true });
  const once = { unless_exist: true };
  expect(inRails(["write", ["ours", 2], once], ["write", ["theirs", 2], once]).map(Boolean)).toEqual([false, true]);
  expect([await cache.write("theirs", 1, { unlessExist: true }), await cache.read("ours")]).toEqual([false, 1]);

  const race = { race_condition_ttl: 60 };
  inRails(["write", ["hot", "old"], { ...race, expires_in: 0.01 }], ["write", [["av", 1], "x"], { version: 2 }]);
  await setTimeout(20);
  const meanwhile = () => inRails(["fetch", ["hot"], race]);
  expect(await cache.fetch("hot", meanwhile, { raceConditionTtl: 60 })).toEqual(["old"]);
  await cache.write("hot", "old", { expiresIn: 0.01, raceConditionTtl: 60 });
  // Rails' block fails, which leaves the entry as it is while Rails computes.
  expect([meanwhile(), await cache.fetch("hot", () => "new")]).toEqual([["computing"], "old"]);

  expect([await cache.read(["av", 1]), await cache.read(["av", 1], { version: 2 })]).toEqual([undefined, "x"]);
});

test("three memcached servers are shared with Dalli", async () => {
  const servers = [memcached, await startMemcached(), await startMemcached()];
  onTestFinished(async () => void (await Promise.all(servers.slice(1).map((server) => server.stop()))));
  const place = servers.map(({ port }) => `${HOST}:${port}`).join();
  const client = closing(memjs.Client.create(place, { timeout: 10 }), (open) => open.close());
  const cache = new RailsCache(new MemcachedStore(client, rails), { namespace: "both", timeout: 30 });
  const names = Array.from({ length: 200 }, (_, i) => `é ${i}${"x".repeat(i * 2)}`);
  const inRails = (calls) => ruby("rails_calls", { store: "memcached", place, calls });
  inRails(names.map((name) => ["write", [name, name]]));
  expect([...(await cache.readMulti(names)).values()]).toEqual(names);
  expect(await cache.deleteMulti(names)).toBe(200);
  expect(inRails(names.map((name) => ["read", [name]]))).toEqual(names.map(() => null));
});

test("Dalli's flags, around the entries of Rails 7.1", async () => {
  const store = new MemcachedStore(memjsClient());
  const cache = new Cache(store);
  await cache.write("from node", values[0], { expiresIn: 90 * 86_400 });
  const { payload, value } = vectors("cache-entries").find(
    (row) => row.format === "rails 7.1" && row.value === "héllo",
  );
  const read = ruby("dalli", {
    place: `${HOST}:${memcached.port}`,
    payload,
    large: toHex(RailsCacheCoder.with({ compressThreshold: null }).dump(new CacheEntry("x".repeat(9000)))),
  });
  expectSame(RailsCacheCoder.load(fromHex(read)).value, values[0]);
  expect([await cache.read("plain"), await cache.read("compressed")]).toEqual([value, "x".repeat(9000)]);
});

test("an outage rejects, and is no miss", async () => {
  const servers = [await startRedis(), await startMemcached()];
  const client = ioredis(servers[0].port, { maxRetriesPerRequest: 0 }).on("error", () => {});
  const onUnreadable = vi.fn();
  const caches = [new RedisStore(client), new MemcachedStore(memjsClient(servers[1].port))].map(
    (store) => new Cache(store, { onUnreadable }),
  );
  for (const cache of caches) await cache.write("k", 1);
  await Promise.all(servers.map((server) => server.stop()));
  for (const cache of caches) await expect(cache.read("k")).rejects.toThrow();
  expect(onUnreadable).not.toHaveBeenCalled();
});

test("shares a serialized YAML column with Active Record, through SQLite", () => {
  const file = join(scratchFolder(), "shops.sqlite3");
  ruby("rails_column", { file });
  const column = new SerializedColumn(Yaml, Object, { attributeName: "settings" });
  const database = openSqlite(file);
  const stored = database.all("SELECT settings FROM shops ORDER BY id").map((row) => column.load(row.settings));
  const settings = SymbolHash.from({
    theme: Symbol.for("dark"),
    open: "off",
    since: Time.at(1_709_164_800),
    fee: new Decimal("0.5"),
    logo: fromHex("ff0080"),
    more: IndifferentHash.from({ a: 1 }),
  });
  expectSame(stored, [settings, {}]);
  for (const value of [settings, {}]) database.run("INSERT INTO shops (settings) VALUES (?)", [column.dump(value)]);
  database.close();
  expect(ruby("rails_column", { file })).toEqual(["same", {}, "same", {}]);
});
