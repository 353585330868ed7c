// Needs redis-server, and the libraries that `npm run test:interop` installs.
import { Cache } from "packrail/cache";
import { RedisStore } from "packrail/stores";
import { BentoCache, bentostore, redisDriver } from "../../test/interop/hosts/caches.js";
import { Redis, redis5 } from "../../test/interop/hosts/clients.js";
import { Keyv5, KeyvRedis } from "../../test/interop/hosts/keyv.js";
import { median, printTable } from "../harness.js";
import { HOST, startRedis } from "../redis.js";

const ROUNDS = Number(process.env.ROUNDS ?? 15);
const ROUND_MILLISECONDS = 150;

/** About 600 bytes as JSON. */
const record = (id) => ({
  id: 100_000 + id,
  email: `customer${id}@example.com`,
  name: `Customer number ${id}`,
  createdAt: new Date(1_700_000_000_000 + id * 86_400_000).toISOString(),
  verified: id % 3 > 0,
  address: { street: `${id} Harbour Road`, city: "Wellington", postcode: String(6000 + id), country: "NZ" },
  tags: ["newsletter", "returning", `segment-${id % 7}`],
  orders: [1, 2, 3, 4].map((n) => ({
    id: id * 10 + n,
    sku: `SKU-${id}-${n}`,
    quantity: n,
    price: 19.99 * n,
    status: "delivered",
  })),
});

const keys = Array.from({ length: 100 }, (_, id) => `users/${id}`);
const records = keys.map((_, id) => record(id));
const { server, port, url } = await startRedis();
const [ioredis, nodeRedis] = [new Redis(port, HOST), await redis5.createClient({ url }).connect()];
const keyv = new Keyv5(new KeyvRedis(url), { namespace: "keyv" });
const bento = new BentoCache({
  default: "main",
  stores: { main: bentostore().useL2Layer(redisDriver({ connection: { host: HOST, port } })) },
});

function ours(client, namespace) {
  const cache = new Cache(new RedisStore(client), { namespace, expiresIn: 600 });
  return {
    write: (key, value) => cache.write(key, value),
    read: (key) => cache.read(key),
    many: () => cache.readMulti(keys),
  };
}

/** Each peer runs beside Packrail on the client, and the version of it, that the peer is built on. */
const pairs = {
  "Keyv, on node-redis": [
    ours(nodeRedis, "a"),
    {
      write: (key, value) => keyv.set(key, value, 600_000),
      read: (key) => keyv.get(key),
      many: () => keyv.getMany(keys),
    },
  ],
  "bentocache, on ioredis": [
    ours(ioredis, "b"),
    {
      write: (key, value) => bento.set({ key, value, ttl: 600_000 }),
      read: (key) => bento.get({ key }),
      many: () => Promise.all(keys.map((key) => bento.get({ key }))),
    },
  ],
};

const workloads = {
  "Write, one at a time": (cache, i) => cache.write(keys[i % 100], records[i % 100]),
  "Write, 100 at once": (cache) => Promise.all(keys.map((key, i) => cache.write(key, records[i]))),
  "Read, one at a time": (cache, i) => cache.read(keys[i % 100]),
  "Read, 100 at once": (cache) => Promise.all(keys.map(cache.read)),
  "readMulti of 100": (cache) => cache.many(),
};

async function microseconds(run, cache) {
  const start = performance.now();
  let calls = 0;
  while (performance.now() - start < ROUND_MILLISECONDS) await run(cache, calls++);
  return ((performance.now() - start) * 1000) / calls;
}

try {
  const rows = [];
  for (const [peer, caches] of Object.entries(pairs)) {
    for (const cache of caches) {
      await workloads["Write, 100 at once"](cache);
      if ((await cache.read(keys[7])).email !== records[7].email) throw new Error("A cache lost its record");
    }
    for (const [name, run] of Object.entries(workloads)) {
      const rounds = [];
      for (let round = -2; round < ROUNDS; round++) {
        const times = [await microseconds(run, caches[0]), await microseconds(run, caches[1])];
        if (round >= 0) rounds.push([...times, times[1] / times[0]]);
      }
      rows.push([peer, name, ...[0, 1, 2].map((column) => median(rounds.map((times) => times[column])))]);
    }
  }
  const title = `Cache on Redis, with records of ${JSON.stringify(records[50]).length} bytes as JSON`;
  printTable(title, ["Beside", "Calls", "Packrail µs", "Peer µs", "Times as fast"], rows);
} finally {
  await Promise.all([ioredis.quit(), nodeRedis.close(), keyv.disconnect(), bento.disconnectAll()]);
  server.kill();
}
