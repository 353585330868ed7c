import { fork } from "node:child_process";
import { setTimeout } from "node:timers/promises";
import { fileURLToPath } from "node:url";
import { afterAll, expect, test } from "vitest";
import { startPostgres, startRedis, startRedisCluster } from "./servers.js";

const [redis, cluster, postgres] = await Promise.all([startRedis(), startRedisCluster(), startPostgres()]);
afterAll(() => Promise.all([redis.stop(), cluster.stop(), postgres.stop()]));

function startProcess(kind: string, place: string, faults: string[]) {
  const child = fork(fileURLToPath(new URL("cache-process.js", import.meta.url)), [kind, place], { execArgv: [] });
  const listeners = new Map();
  child.on("message", (message: any) =>
    message.fault ? faults.push(message.fault) : listeners.get(message.id)(message),
  );

  function send(method, parameters, compute?) {
    const id = listeners.size;
    return new Promise<any>((resolve) => {
      listeners.set(id, async ({ computes, answer }) =>
        computes ? child.send({ id, computed: await compute() }) : resolve(answer),
      );
      child.send({ id, method, parameters });
    });
  }

  return {
    call: (method, ...parameters) => send(method, parameters),
    fetch: (key, compute, options) => send("fetch", [key, options], compute),
    kill: () => child.kill("SIGKILL"),
  };
}

type Process = ReturnType<typeof startProcess>;

async function oneComputes(all: Process[], key: string) {
  let computes = 0;
  const compute = () => setTimeout(100, ++computes);
  const values = await Promise.all([...all, ...all].map(({ fetch }) => fetch(key, compute, { lock: true })));
  expect([new Set(values), computes]).toEqual([new Set([1]), 1]);
}

/** Records change at their origin while every process fetches them. No fetch may get one from before a change. */
async function nothingOld(all: Process[], name: string, options, change) {
  const revisions = [0, 0];
  const floors = [0, 0];
  let fetches = 0;
  let computes = 0;
  let isOver = false;
  const fetching = [...all, ...all].map(async ({ fetch }, i) => {
    const id = i % 2;
    const tags = [`${name} ${id}`, "any"];
    const compute = () => setTimeout(++computes % 7, { revision: revisions[id], tags });
    for (; !isOver; fetches++) {
      const floor = floors[id];
      const { revision } = await fetch(`${name}/${id}`, compute, {
        ...options(tags),
        expiresIn: 0.05,
        staleWhileRevalidate: 9,
      });
      expect(revision).toBeGreaterThanOrEqual(floor);
    }
  });
  for (let round = 0; round < 40; round++) {
    const id = round % 2;
    const revision = ++revisions[id];
    await change(all[round % all.length], `${name}/${id}`, `${name} ${id}`, { revision });
    floors[id] = revision;
    await setTimeout((round * 7) % 30);
  }
  isOver = true;
  await Promise.all(fetching);
  expect(computes).toBeLessThan(fetches);
}

test.concurrent.for([
  ["Redis", redis.port],
  ["Redis Cluster", cluster.port],
  ["PostgreSQL", postgres.url],
] as const)("three processes on %s, of which one is killed", async ([kind, place], { onTestFinished }) => {
  const faults: string[] = [];
  const all = [1, 2, 3].map(() => startProcess(kind, String(place), faults));
  onTestFinished(() => all.forEach(({ kill }) => void kill()));
  const [doomed, ...survivors] = all;
  await doomed.call("createTable");
  await oneComputes(all, "first");

  const invalidate = ({ call }, _key, tag) => call("invalidateTags", [tag]);
  const deleteOrWrite = ({ call }, key, _tag, value) =>
    value.revision % 2 ? call("delete", key) : call("write", key, value);
  await nothingOld(all, "given", (tags) => ({ tags }), invalidate);
  await nothingOld(all, "computed", () => ({ tagsFromValue: true }), invalidate);
  await nothingOld(all, "locked", () => ({ lock: true }), deleteOrWrite);
  expect(await doomed.call("raceDeletes", 100)).toBe(0);

  await new Promise((started) => doomed.fetch("orphan", () => new Promise(started), { lock: true }));
  doomed.kill();
  const killedAt = performance.now();
  await oneComputes(survivors, "orphan");
  // Sooner than the wait for a holder that is alive.
  expect(performance.now() - killedAt).toBeLessThan(10_000);
  await nothingOld(survivors, "after", () => ({ lock: true, tagsFromValue: true }), invalidate);
  expect(faults).toEqual([]);
});
