import { once } from "node:events";
import { type AddressInfo, connect, createServer } from "node:net";
import { setTimeout } from "node:timers/promises";
import { Cache } from "packrail/cache";
import { MemcachedStore, RedisStore } from "packrail/stores";
import { afterAll, beforeAll, describe, expect, test, vi } from "vitest";
import { storeContract } from "../support/store-contract.js";
import { ioredis5, ioredis6, iovalkey, memjs, redis4, redis5, redis6 } from "./hosts/clients.js";
import { closing, HOST, startMemcached, startRedis, startRedisCluster, startSentinel } from "./servers.js";

const [redis, cluster] = [await startRedis(), await startRedisCluster()];
const sentinel = await startSentinel(redis);
const memcached = [await startMemcached(), await startMemcached(), await startMemcached()];
afterAll(() => Promise.all([redis, cluster, sentinel, ...memcached].map((server) => server.stop())));

const at = ({ port }) => ({ host: HOST, port });
const url = ({ port }) => `redis://${HOST}:${port}`;
const keyPrefix = "pre[1]é:";

type Mode = [name: string, open: (server?) => any];

function ioredisModes(name: string, Client: any): Mode[] {
  const shapes = {
    client: (options, server = redis) => new Client({ ...at(server), ...options }),
    Sentinel: (options) => new Client({ sentinels: [at(sentinel)], name: "main", ...options }),
    Cluster: (options) => new Client.Cluster([at(cluster)], options),
  };
  const auto = { enableAutoPipelining: true };
  return Object.entries(shapes).flatMap(([shape, open]) =>
    [{}, auto, { keyPrefix }, { ...auto, keyPrefix }].map(
      (options): Mode => [`${name} ${shape} ${Object.keys(options)}`.trim(), async (server) => open(options, server)],
    ),
  );
}

function nodeRedisModes(name: string, library: any, variants: object[]): Mode[] {
  const shapes = {
    createClient: (options, server = redis) => library.createClient({ url: url(server), ...options }),
    // A pool that is destroyed while it still opens a connection throws where nothing can catch it.
    createClientPool: (options, server = redis) =>
      library.createClientPool({ url: url(server), ...options }, { minimum: 4, maximum: 4 }),
    createSentinel: (options) =>
      library.createSentinel({ name: "main", sentinelRootNodes: [at(sentinel)], ...options }),
    createCluster: (options) => library.createCluster({ rootNodes: [{ url: url(cluster) }], ...options }),
  };
  const connected = async (client) => {
    await client.connect();
    return client;
  };
  return Object.entries(shapes)
    .filter(([shape]) => Object.keys(library).includes(shape))
    .flatMap(([shape, open]) =>
      variants.map(
        (options): Mode => [
          `${name} ${shape} ${Object.keys(options)}`.trim(),
          (server) => connected(open(options, server)),
        ],
      ),
    );
}

const modes = [
  ...ioredisModes("ioredis 5", ioredis5),
  ...ioredisModes("ioredis 6", ioredis6),
  ...ioredisModes("iovalkey", iovalkey),
  ...nodeRedisModes("node-redis 4", redis4, [{}]),
  nodeRedisModes("node-redis 4", redis4, [{ legacyMode: true }])[0],
  ...nodeRedisModes("node-redis 5", redis5, [{}, { keyPrefix }, { RESP: 3 }]),
  ...nodeRedisModes("node-redis 6", redis6, [{}, { keyPrefix }, { RESP: 2 }]),
];

const close = (client) => (client.destroy ? client.destroy() : client.disconnect());

describe.each(modes)("%s", (name, open) => {
  let client: any;
  beforeAll(async () => {
    client = await open();
  });
  afterAll(async () => {
    // Each search for keys would go through all that the modes before had left.
    await new Cache(new RedisStore(client), { timeout: 30 }).deleteMatched("run*");
    await close(client);
  });

  describe.concurrent("on one client", () => storeContract("the contract", () => new RedisStore(client)));

  test("has the keys and lifetimes that the client's own calls see, and a key is never a command", async () => {
    const own = name.includes("legacyMode") ? client.v4 : client;
    const store = new RedisStore(client);
    const cache = new Cache(store, { expiresIn: 100, timeout: 30 });
    await own.set(name, "theirs");
    for (const key of ["flushdb", "flushall"]) {
      await cache.delete(key);
      expect([await cache.read(key), await cache.write(key, "ours", { raw: true })]).toEqual([undefined, true]);
    }
    expect([await cache.read(name, { raw: true }), await own.get("flushdb")]).toEqual(["theirs", "ours"]);
    await cache.increment(`${name} count`);
    await cache.increment(`${name} count`, 1, { expiresIn: 5000 });
    for (const key of ["flushdb", `${name} count`]) expect(await own.ttl(key)).toBeCloseTo(100, -2);

    const source = store.source({ match: name });
    const replaced: unknown[] = [];
    for await (const row of source.rows) replaced.push([String(row.key), await source.write(row, "new")]);
    expect([replaced, await own.get(name)]).toEqual([[[name, true]], "new"]);
  });
});

test("a client that cannot work is refused when the store is built", () => {
  const lazy = new ioredis5({ ...at(redis), lazyConnect: true });
  const others = [redis5, redis6].map(({ createClient }: any) => createClient({ url: url(redis) }));
  const refused = [lazy.pipeline(), lazy.multi(), ...others.flatMap((one) => [one.legacy(), one.multi()])];
  for (const client of [...refused, Promise.resolve(lazy), url(redis), undefined])
    expect(() => new RedisStore(client)).toThrow(/A RedisStore (needs|cannot)/);
});

const memjsClient = (servers, options = {}) =>
  closing(
    memjs.Client.create(servers.map(({ port }) => `${HOST}:${port}`).join(), {
      logger: { log() {} },
      timeout: 10,
      ...options,
    }),
    (client) => client.close(),
  );

for (const count of [1, 3]) {
  const open = () => new MemcachedStore(memjsClient(memcached.slice(0, count)));
  storeContract(`memjs with ${count} of the servers`, open, { lists: false, negative: false });
}

test("memjs's own default expiry does not apply", async () => {
  const client = memjsClient(memcached.slice(0, 1), { expires: 1 });
  const cache = new Cache(new MemcachedStore(client));
  await Promise.all([cache.write("stays", 1), cache.increment("counts"), client.set("theirs", "1")]);
  await vi.waitFor(async () => expect((await client.get("theirs")).value).toBeNull(), { timeout: 5000 });
  expect([await cache.read("stays"), await cache.increment("counts")]).toEqual([1, 2]);
});

test("a value too large for memcached is a reported miss", async () => {
  const onError = vi.fn();
  const cache = new Cache(new MemcachedStore(memjsClient(memcached)), { onError, timeout: 30 });
  const large = crypto.getRandomValues(new Uint8Array(65_536)).join().repeat(30);
  await cache.write("large", "old");
  expect((await cache.fetch("large", () => large, { force: true })) === large).toBe(true);
  expect([await cache.read("large"), onError.mock.calls[0][0].message]).toEqual([
    undefined,
    expect.stringMatching(/too large/i),
  ]);
});

/** A relay that holds back replies until the client has stopped sending, and counts how often it does. */
async function countingRelay(server) {
  const relay = { port: 0, trips: 0 };
  const listener = createServer((client) => {
    const upstream = connect(server.port, HOST);
    let held: Buffer[] = [];
    client.pipe(upstream).on("data", async (reply) => {
      if (held.push(reply) > 1) return;
      await setTimeout(250);
      relay.trips++;
      client.write(Buffer.concat(held));
      held = [];
    });
    for (const socket of [client, upstream]) socket.on("error", () => {});
  }).listen(0, HOST);
  await once(
    closing(listener, () => void listener.close()),
    "listening",
  );
  return Object.assign(relay, { port: (listener.address() as AddressInfo).port });
}

test.each<any>([
  ...modes
    .filter(([name]) => /^(ioredis 5 client|node-redis 6 createClient(Pool)?)$/.test(name))
    .map(([name, open]) => [name, redis, async (relay) => new RedisStore(closing(await open(relay), close))]),
  ["memjs", memcached[0], (relay) => new MemcachedStore(memjsClient([relay]))],
])("%s: a call on many keys is one round trip", async (namespace, server, open) => {
  const relay = await countingRelay(server);
  const cache = new Cache(await open(relay), { namespace, timeout: 30 });
  const ids = Array.from({ length: 100 }, (_, id) => id);
  await cache.read("connect");
  relay.trips = 0;
  await cache.writeMulti(
    ids.map((id) => [id, id]),
    { expiresIn: 60 },
  );
  expect([(await cache.readMulti(ids)).size, await cache.deleteMulti(ids), relay.trips]).toEqual([100, 100, 3]);
});
