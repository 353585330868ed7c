import { execFileSync } from "node:child_process";
import { Cache } from "packrail/cache";
import { RedisStore } from "packrail/stores";
import { afterAll, expect, onTestFinished, test, vi } from "vitest";
import { ioredis5, ioredis6, iovalkey, redis4, redis5, redis6 } from "./hosts/clients.js";
import { startRelay } from "./relay.js";
import { closing, freePort, HOST, startRedis, startRedisCluster, startSentinel } from "./servers.js";

const [redis, cluster] = [await startRedis(), await startRedisCluster()];
const sentinel = await startSentinel(redis);
afterAll(() => Promise.all([redis, cluster, sentinel].map((server) => server.stop())));

const at = ({ port }) => ({ host: HOST, port });
const address = ({ port }) => `${HOST}:${port}`;
const io = (client) =>
  closing(
    client.on("error", () => {}),
    () => client.disconnect(),
  );
async function connected(client) {
  await client.on("error", () => {}).connect();
  return closing(client, () => (client.destroy ? client.destroy() : client.disconnect()));
}
const via = (server, relay) => ({ [address(server)]: at(relay) });

type Route = [name: string, server: { port: number }, open: (relay) => any];

test.each<Route>([
  ...Object.entries<any>({ ioredis5, ioredis6, iovalkey }).flatMap(([name, Client]): Route[] => [
    [name, redis, (relay) => io(new Client(at(relay)))],
    [`${name} auto-pipelining`, redis, (relay) => io(new Client({ ...at(relay), enableAutoPipelining: true }))],
    [
      `${name} Sentinel`,
      redis,
      (relay) => io(new Client({ sentinels: [at(sentinel)], name: "main", natMap: via(redis, relay) })),
    ],
    [`${name} Cluster`, cluster, (relay) => io(new Client.Cluster([at(relay)], { natMap: via(cluster, relay) }))],
  ]),
  ...Object.entries<any>({ redis5, redis6 }).flatMap(([name, library]): Route[] => [
    [name, redis, (relay) => connected(library.createClient({ socket: at(relay) }))],
    [
      `${name} sentinel`,
      redis,
      (relay) =>
        connected(
          library.createSentinel({
            name: "main",
            sentinelRootNodes: [at(sentinel)],
            nodeAddressMap: via(redis, relay),
          }),
        ),
    ],
  ]),
])("%s: a command whose reply is lost is right, or a fault", async (name, server, open) => {
  const relay = await startRelay(server);
  const store = new RedisStore(await open(relay));
  // The slot of "b" is on a cluster's first node.
  const [counter, lock] = ["counter", "lock"].map((kind) => `{b}${name} ${kind}`);
  const [first, second] = ["first", "second"].map((text) => Buffer.from(text));
  const loseReplyTo = (text: string) => relay.spoil(text, (_, client) => client.resetAndDestroy());
  const fault = { code: /^redis\d$/.test(name) ? "ECONNRESET" : "STORE_UNCERTAIN" };

  expect(await store.addToCounter(counter, 1)).toBe(1);
  loseReplyTo(counter);
  await expect(store.addToCounter(counter, 1)).rejects.toMatchObject(fault);
  loseReplyTo("first");
  await expect(store.setIfAbsent(lock, first)).rejects.toMatchObject(fault);
  loseReplyTo("second");
  await expect(store.swap(lock, first, second)).rejects.toMatchObject(fault);
  expect([await store.get(lock), await store.swap(lock, first, second)]).toEqual([second, false]);
});

test.each<[string, any, boolean]>([
  ["redis5's sentinel", redis5, false],
  ["a client acquired from redis5's sentinel", redis5, true],
  ["a client acquired from redis6's sentinel", redis6, true],
])("%s sends nothing twice with maxCommandRediscovers: 0", async (name, library, acquires) => {
  const relay = await startRelay(redis);
  const options = { name: "main", sentinelRootNodes: [at(sentinel)], nodeAddressMap: via(redis, relay) };
  const client = await connected(library.createSentinel({ ...options, maxCommandRediscovers: 0 }));
  const store = new RedisStore(acquires ? await client.acquire() : client);
  expect(await store.addToCounter(name, 1)).toBe(1);
  relay.spoil(name, (_, socket) => socket.resetAndDestroy());
  await expect(store.addToCounter(name, 1)).rejects.toThrow();
  await eventually(async () => expect(String(await store.get(name))).toBe("2"));
});

const cli = ({ port }, ...command: unknown[]) =>
  execFileSync("redis-cli", ["-p", port, ...command].map(String), { encoding: "utf8" }).trim();
const eventually = (check: () => unknown) => vi.waitFor(check, { timeout: 30_000, interval: 100 });

test("a cluster that reads from replicas still reads the cache from the primary", async () => {
  const replica = await startRedis("--cluster-enabled", "yes", "--cluster-port", String(await freePort()));
  onTestFinished(() => replica.stop());
  cli(cluster, "config", "set", "repl-diskless-sync-delay", 0);
  const busPort = (server) => cli(server, "config", "get", "cluster-port").split("\n")[1];
  cli(replica, "cluster", "meet", HOST, cluster.port, busPort(cluster));
  await eventually(() => expect(cli(replica, "cluster", "replicate", cli(cluster, "cluster", "myid"))).toBe("OK"));
  cli(cluster, "set", "{b}replicated", "old");
  await eventually(() => expect(cli(cluster, "cluster", "slots")).toContain(String(replica.port)));
  await eventually(() => expect(cli(replica, "cluster", "info")).toContain("cluster_state:ok"));

  const readsOfReplica = () => cli(replica, "info", "commandstats").match(/^cmdstat_(m?get|eval):calls=\d+/gm);
  for (const Client of [ioredis5, ioredis6, iovalkey] as any[])
    for (const options of [{}, { enableAutoPipelining: true, keyPrefix: "p:" }]) {
      const client = io(new Client.Cluster([at(cluster)], { scaleReads: "slave", ...options }));
      const store = new RedisStore(client);
      const bytes = Buffer.of(0xff, 0, 0x80);
      await store.set("{b}k", bytes);
      const before = readsOfReplica();
      expect([await store.get("{b}k"), await store.get("{b}absent")]).toEqual([bytes, undefined]);
      expect(await store.getEach(["{b}absent", "{b}k"])).toEqual([undefined, bytes]);
      expect(readsOfReplica()).toEqual(before);
      await client.get("{b}k");
      expect(readsOfReplica()).not.toEqual(before);
    }
});

test("with one node of a cluster dead, the other nodes' keys are hits", async () => {
  const own = await startRedisCluster();
  onTestFinished(() => own.stop());
  const rootNodes = [{ url: `redis://${address(own)}` }];
  const clients = [
    ...[ioredis5, ioredis6, iovalkey].map((Client: any) => io(new Client.Cluster([at(own)], { keyPrefix: "é:" }))),
    io(new (ioredis5 as any).Cluster([at(own)], { enableAutoPipelining: true })),
    ...(await Promise.all(
      [redis4, redis5, redis6].map((library: any) => connected(library.createCluster({ rootNodes }))),
    )),
  ];
  const keys = [...Array.from({ length: 30 }, (_, i) => `k${i}`), "{tag}1", "{}empty", "open{", "日".repeat(700)];
  const caches = clients.map((client) => new Cache(new RedisStore(client), { timeout: 2, onError() {} }));
  for (const cache of caches)
    await eventually(async () => expect(await cache.writeMulti(keys.map((key) => [key, 1]))).toBe(true));

  const dead = { port: Number(new RedisStore(clients[0]).serverOf("{a}")?.split(":")[1]) };
  const onDead = cli(dead, "keys", "*").split("\n");
  cli(dead, "shutdown", "nosave");
  await Promise.all(
    caches.map(async (cache, i) => {
      const prefix = clients[i].options?.keyPrefix ?? "";
      const isOnDead = (key: string) =>
        onDead.some(
          (name) => name === prefix + key || (key.length > 300 && name.startsWith(prefix + key.slice(0, 300))),
        );
      const healthy = keys.filter((key) => !isOnDead(key));
      expect([healthy.length > 10, healthy.length < 30]).toEqual([true, true]);
      for (const _ of [1, 2]) {
        const values = await Promise.all(keys.map((key) => cache.read(key)));
        expect(keys.filter((_, at) => values[at] === 1)).toEqual(healthy);
      }
      expect([...(await cache.readMulti(keys)).keys()]).toEqual(healthy);
      expect([...(await cache.fetchMulti(keys, () => 2)).values()]).toEqual(keys.map((key) => (isOnDead(key) ? 2 : 1)));
    }),
  );
});
