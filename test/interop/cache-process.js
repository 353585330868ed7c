// One process of a service, for cache-processes.test.ts. It makes each call that its parent sends, and answers.
import { createRequire } from "node:module";
import { Cache } from "packrail/cache";
import { RedisStore, SolidCacheStore } from "packrail/stores";

// Not through clients.js, since loading every client takes a process longer than its part in the story.
const client = createRequire(new URL("hosts/clients.js", import.meta.url));

const [kind, place] = process.argv.slice(2);
const stores = {
  Redis: () => new RedisStore(new (client("ioredis").Redis)(Number(place), "127.0.0.1")),
  "Redis Cluster": () =>
    new RedisStore(
      new (client("ioredis").Cluster)([{ host: "127.0.0.1", port: Number(place) }], { slotsRefreshTimeout: 30_000 }),
    ),
  PostgreSQL: () => new SolidCacheStore(new (client("pg").Pool)({ connectionString: place })),
};
const store = stores[kind]();
const onError = (error) => process.send({ fault: error.message });
const cache = new Cache(store, { namespace: "story", timeout: 30, onError });

/** The parent is the origin: it is told of each compute, and decides when that ends, and with what. */
const computes = new Map();
const computeFor = (id) => () =>
  new Promise((resolve) => {
    computes.set(id, resolve);
    process.send({ id, computes: true });
  });

/** How often an old value outlives a delete that races with the same cache's store. */
async function raceDeletes(rounds) {
  let survivors = 0;
  for (let round = 0; round < rounds; round++) {
    let deleted;
    await cache.fetch("raced", () => {
      deleted = new Promise((resolve) => setImmediate(resolve)).then(() => cache.delete("raced"));
      return "old";
    });
    await deleted;
    if (await cache.delete("raced")) survivors++;
  }
  return survivors;
}

function run(id, method, parameters) {
  if (method === "createTable") return store.createTable?.();
  if (method === "raceDeletes") return raceDeletes(...parameters);
  if (method !== "fetch") return cache[method](...parameters);
  const [key, { tagsFromValue, ...options }] = parameters;
  return cache.fetch(key, computeFor(id), tagsFromValue ? { ...options, tags: (value) => value.tags } : options);
}

process.on("message", async ({ id, method, parameters, computed }) => {
  if (method) process.send({ id, answer: await run(id, method, parameters) });
  else computes.get(id)(computed);
});
process.on("disconnect", () => process.exit());
