import { fork } from "node:child_process";
import { once } from "node:events";
import { CodecFactory, Json, SingleBytePrefixVersion } from "packrail";
import { expect, onTestFinished, test } from "vitest";
import { pg, Redis } from "./hosts/clients.js";
import { HOST, startPostgres, startRedis } from "./servers.js";

const versions = { 0: Json, 1: CodecFactory.build() };
const [before, after] = [new SingleBytePrefixVersion(0, versions), new SingleBytePrefixVersion(1, versions)];

/** Runs a sweep and returns its last report. With `killAt`, kills it once it has rewritten that many. */
async function sweep(url: string, killAt = Infinity) {
  const child = fork(new URL("sweeper.js", import.meta.url), [url]);
  let report: any;
  child.on("message", (progress: any) => {
    report = progress;
    if (progress.rewritten >= killAt) child.kill("SIGKILL");
  });
  await once(child, "close");
  return report;
}

/** Sweeps, with two kills, while another client writes batches of new values. Returns what each row must hold. */
async function sweepUnderLoad(
  url: string,
  count: number,
  writeBatch: (ids: number[], payloads: Uint8Array[]) => Promise<unknown>,
) {
  const revisions = Array(count).fill(0);
  let writing = true;
  const writer = (async () => {
    for (let round = 1, next = 0; writing && round < 100_000; round++) {
      // A prime stride spreads the writes, and a third of the rows are never written.
      const ids = Array.from({ length: count / 200 }, () => (next++ * 7919) % count).filter((id) => id % 3);
      for (const id of ids) revisions[id] = round;
      await writeBatch(
        ids,
        ids.map((id) => after.dump({ id, revision: round })),
      );
    }
  })();
  try {
    for (const _ of [1, 2]) expect(await sweep(url, 1)).toMatchObject({ complete: false });
    const last = await sweep(url);
    expect(last).toMatchObject({ complete: true, conflicts: 0, unreadable: 0, unwritable: 0 });
    expect(last.rewritten).toBeGreaterThan(0);
  } finally {
    writing = false;
    await writer;
  }
  expect(revisions.filter(Boolean).length).toBeGreaterThan(count / 20);
  return revisions.map((revision, id) => after.dump({ id, revision }));
}

const wrongRows = (stored: Buffer[], expected: Uint8Array[]) =>
  expected.flatMap((payload, id) => (stored[id]?.equals(payload) ? [] : [id]));

test("100,000 keys in Redis, with a second writer and a sweep that is killed", async () => {
  const server = await startRedis();
  const redis = new Redis(server.port, HOST);
  onTestFinished(() => redis.quit().then(server.stop));
  const keys = Array.from({ length: 100_000 }, (_, id) => `item:${id}`);
  await redis
    .pipeline(keys.map((key, id) => ["set", key, before.dump({ id, revision: 0 }), ...(id % 2 ? ["ex", 5000] : [])]))
    .exec();
  await redis.lpush("a list", "left alone");
  const expected = await sweepUnderLoad(`redis://${HOST}:${server.port}`, keys.length, (ids, payloads) =>
    redis.pipeline(ids.map((id, i) => ["set", keys[id], payloads[i], "keepttl"])).exec(),
  );
  expect(wrongRows(await redis.mgetBuffer(keys), expected)).toEqual([]);
  const lifetimes = await redis.pipeline(keys.map((key) => ["ttl", key])).exec();
  expect(lifetimes.filter(([, ttl], id) => (id % 2 ? ttl < 4500 || ttl >= 5001 : ttl !== -1))).toEqual([]);
});

test("20,000 rows in PostgreSQL, likewise", async () => {
  const server = await startPostgres();
  const database = new pg.Client(server.url);
  await database.connect();
  onTestFinished(() => database.end().then(server.stop));
  const ids = Array.from({ length: 20_000 }, (_, id) => id);
  const upsert = (some, payloads) =>
    database.query(
      "INSERT INTO items SELECT * FROM unnest($1::int[], $2::bytea[]) ON CONFLICT (id) DO UPDATE SET payload = excluded.payload",
      [some, payloads],
    );
  await database.query("CREATE TABLE items (id integer PRIMARY KEY, payload bytea)");
  await upsert(
    ids,
    ids.map((id) => before.dump({ id, revision: 0 })),
  );
  const expected = await sweepUnderLoad(server.url, ids.length, upsert);
  const { rows } = await database.query("SELECT payload FROM items ORDER BY id");
  expect(
    wrongRows(
      rows.map((row) => row.payload),
      expected,
    ),
  ).toEqual([]);
});
