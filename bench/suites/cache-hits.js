// Needs redis-server, and the libraries that `npm run test:interop` installs.
import { deepStrictEqual } from "node:assert";
import { Cache } from "packrail/cache";
import { RedisStore } from "packrail/stores";
import { Redis } from "../../test/interop/hosts/clients.js";
import { geometricMean, median, printTable } from "../harness.js";
import { sizedSets } from "../real-data.js";
import { HOST, startRedis } from "../redis.js";

const ROUNDS = Number(process.env.ROUNDS ?? 11);
const ROUND_MILLISECONDS = 100;
/** A round has few calls, so the engine needs many before it has compiled them all. */
const WARM_UP_ROUNDS = 10;
const MAX_RECORDS = 100;

const { server, port } = await startRedis();
const redis = new Redis(port, HOST);
const cache = new Cache(new RedisStore(redis), { namespace: "hits", expiresIn: 600 });
const tagged = { tags: ["records"] };
const unreachable = () => Promise.reject(new Error("A fetch missed"));

/** Each is given a record's key, and asks for one record at a time. */
const readers = [
  async (key) => JSON.parse(await redis.get(key)),
  (key) => cache.fetch(key, unreachable),
  (key) => cache.read(key),
  (key) => cache.fetch(`tagged/${key}`, unreachable, tagged),
];

/** This process's processor time for one hit, over whole passes through the records. */
async function microseconds(read, keys) {
  const [start, before] = [performance.now(), process.cpuUsage()];
  let calls = 0;
  for (; performance.now() - start < ROUND_MILLISECONDS; calls += keys.length) for (const key of keys) await read(key);
  const { user, system } = process.cpuUsage(before);
  return (user + system) / calls;
}

async function measure({ name, records }) {
  const keys = records.slice(0, MAX_RECORDS).map((_, i) => `records/${i}`);
  for (const [i, key] of keys.entries()) {
    await redis.set(key, JSON.stringify(records[i]));
    await cache.write(key, records[i]);
    await cache.write(`tagged/${key}`, records[i], tagged);
  }
  for (const read of readers) deepStrictEqual(await read(keys[0]), records[0]);
  const rounds = [];
  for (let round = -WARM_UP_ROUNDS; round < ROUNDS; round++) {
    const times = [];
    for (const read of readers) times.push(await microseconds(read, keys));
    if (round >= 0) rounds.push([times[0], times[1], ...times.slice(1).map((time) => times[0] / time)]);
  }
  return [name, ...rounds[0].map((_, column) => median(rounds.map((figures) => figures[column])))];
}

try {
  const rows = [];
  for (const set of sizedSets()) rows.push(await measure(set));
  const means = [3, 4, 5].map((column) => geometricMean(rows.map((row) => row[column])));
  printTable(
    "Client CPU for a hit on Redis, and times as fast as JSON.parse(await redis.get(key))",
    ["Records", "JSON µs", "fetch µs", "fetch", "read", "fetch with a tag"],
    [...rows, ["Geometric mean", "", "", ...means]],
  );
} finally {
  await redis.quit();
  server.kill();
}
