import { join } from "node:path";
import { setTimeout } from "node:timers/promises";
import { Decimal, IndifferentHash, SymbolHash, Time, Yaml } from "packrail";
import { Cache, CacheEntry, RailsCacheCoder, SerializedColumn } from "packrail/rails";
import { FileStore, MemcachedStore, RedisStore } from "packrail/stores";
import { afterAll, expect, onTestFinished, test, vi } from "vitest";
import { expectSame } from "../support/assertions.js";
import { scratchFolder } from "../support/folders.js";
import { fromHex, toHex, vectors } from "../support/vectors.js";
import { Cluster, createClient, createCluster, ioredis5, ioredis6, iovalkey, memjs, Redis } from "./hosts/clients.js";
import { openSqlite } from "./hosts/sqlite.js";
import { ruby } from "./ruby.js";
import { HOST, startMemcached, startRedis, startRedisCluster } from "./servers.js";

const [redis, memcached, cluster] = [await startRedis(), await startMemcached(), await startRedisCluster()];
afterAll(() => Promise.all([redis, memcached, cluster].map((server) => server.stop())));

function closing<Client>(client: Client, close: (client: Client) => unknown): Client {
  onTestFinished(async () => void (await close(client)));
  return client;
}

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

test.each<any>([
  ["ioredis", async () => closing(new Cluster([{ host: HOST, port: cluster.port }]), (client) => client.disconnect())],
  [
    "node-redis",
    () =>
      closing(createCluster({ rootNodes: [{ url: `redis://${HOST}:${cluster.port}` }] }), (client) =>
        client.destroy(),
      ).connect(),
  ],
])("Redis Cluster through %s", async (namespace, open) => {
  const store = new RedisStore(await open());
  const cache = new Cache(store, { namespace });
  const ids = Array.from({ length: 60 }, (_, i) => i);
  for (const id of ids) await cache.write(id, Uint8Array.of(id, 0xff, 0, 0x80));
  expectSame(
    await cache.readMulti([...ids, "absent"]),
    new Map(ids.map((id) => [id, Uint8Array.of(id, 0xff, 0, 0x80)])),
  );
  const source = store.source({ match: `${namespace}:*` });
  let replaced = 0;
  for await (const row of source.rows) replaced += Number(await source.write(row, "new"));
  expect([replaced, await cache.read(7, { raw: true }), await cache.delete(7)]).toEqual([60, "new", true]);
});

test.each<any>([
  ["ioredis", async (keyPrefix) => ioredis(redis.port, { keyPrefix })],
  [
    "node-redis",
    (keyPrefix) =>
      closing(createClient({ url: `redis://${HOST}:${redis.port}`, keyPrefix }), (client) =>
        client.destroy(),
      ).connect(),
  ],
  [
    "a node-redis cluster",
    (keyPrefix) =>
      closing(createCluster({ rootNodes: [{ url: `redis://${HOST}:${cluster.port}` }], keyPrefix }), (client) =>
        client.destroy(),
      ).connect(),
  ],
])("Redis gets the lifetime, under the key prefix of %s", async (name, open) => {
  const client = await open(`${name}[1]:`);
  const store = new RedisStore(client);
  await new Cache(store).write("k", 1, { expiresIn: 100 });
  expect(await client.ttl("k")).toBeGreaterThan(90);
  const source = store.source();
  const replaced: unknown[] = [];
  for await (const row of source.rows) replaced.push([String(row.key), await source.write(row, "new")]);
  expect([replaced, await client.get("k")]).toEqual([[["k", true]], "new"]);
});

test.each(Object.entries({ ioredis5, ioredis6, iovalkey }))(
  "a key is never a command, with %s auto-pipelining",
  async (_, Client) => {
    const client = closing(new Client(redis.port, HOST, { enableAutoPipelining: true }), (open) => open.disconnect());
    const cache = new Cache(new RedisStore(client));
    await client.set("kept", "1");
    expect(await cache.read("flushdb")).toBeUndefined();
    await cache.write("flushdb", 7);
    expect([await cache.read("flushdb"), await cache.delete("flushdb"), await client.get("kept")]).toEqual([
      7,
      true,
      "1",
    ]);
  },
);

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
