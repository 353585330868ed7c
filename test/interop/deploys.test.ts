import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { transformSync } from "esbuild";
import { CodecFactory, chain, evolving, Json, migrate } from "packrail";
import { Cache } from "packrail/cache";
import { RedisStore, tableSource } from "packrail/stores";
import { afterAll, expect, onTestFinished, test } from "vitest";
import { z } from "zod";
import { projectRoot } from "../support/folders.js";
import { blocksIn, readPage } from "../support/snippets.js";
import { releases } from "../testing/releases.js";
import { openDatabase } from "./databases.js";
import { Redis } from "./hosts/service-clients.js";
import { HOST, startPostgres, startRedis } from "./servers.js";
import { CARTS, cartAt, oldCode } from "./stories/carts.js";
import { BUSY, deployOf, PROFILES, profileAt } from "./stories/profiles.js";

const [server, postgres] = await Promise.all([startRedis(), startPostgres()]);
const redis = new Redis(server.port, HOST);
const store = new RedisStore(redis);
afterAll(async () => {
  redis.disconnect();
  await Promise.all([server.stop(), postgres.stop()]);
});

// The services run the guide's own code.
const guide = join(projectRoot, "test/interop/generated");
mkdirSync(guide, { recursive: true });
for (const code of blocksIn("docs/changing-a-format.md", "ts")) {
  const name = /^\/\/ (\w+)\.ts\n/.exec(code)?.[1];
  if (name) writeFileSync(join(guide, `${name}.js`), transformSync(code, { loader: "ts" }).code);
}

/** Two processes, which a deploy replaces one at a time. Each is asked for its failures before it goes. */
function fleet(story: string, stepsOfTraffic: number) {
  const lanes: any[] = [];
  function launch(version: string, lane: number) {
    const parameters = [
      "test/interop/service.js",
      story,
      version,
      String(lane),
      `redis://${HOST}:${server.port}`,
      postgres.url,
    ];
    const child = spawn(process.execPath, parameters, { cwd: projectRoot, stdio: ["pipe", "pipe", "inherit"] });
    onTestFinished(() => void child.kill());
    const lines = createInterface(child.stdout)[Symbol.asyncIterator]();
    lanes[lane] = { child, closed: once(child, "close"), answer: async () => (await lines.next()).value };
  }
  async function retire(lane: number) {
    const { child, closed, answer } = lanes[lane];
    child.stdin.end();
    expect([await answer(), await closed]).toEqual(["[]", [0, null]]);
  }
  /** Waits until both processes are running, and have then been through all the data again. */
  async function traffic() {
    for (const steps of [0, stepsOfTraffic]) {
      for (const { child } of lanes) child.stdin.write(`${steps}\n`);
      for (const { answer } of lanes) expect(await answer()).toBe("done");
    }
  }
  return {
    traffic,
    stop: () => Promise.all([0, 1].map(retire)),
    async deploy(version: string) {
      for (const lane of [0, 1]) {
        if (lanes[lane]) await retire(lane);
        launch(version, lane);
        await traffic();
      }
    },
  };
}

test("plain objects go through three changes and a rollback, and the check passes each step and no shortcut", async () => {
  const deploys = [...readPage("docs/changing-a-format.md").matchAll(/^\| `(\w+(?:\.writing\(\d\))?)` \| 1 /gm)].map(
    (row) => row[1],
  );
  expect(deploys).toHaveLength(6);
  const { client, run } = openDatabase(postgres.url);
  await run("CREATE TABLE profiles (id integer PRIMARY KEY, data text)");
  const ids = Array.from({ length: PROFILES }, (_, id) => id);
  for (const id of ids) {
    await run("INSERT INTO profiles VALUES (?, ?)", [id, JSON.stringify(profileAt("original", id, 0))]);
    await (await deployOf("original", redis)).cache.write(id, profileAt("original", id, 0));
  }
  const stored = async () => (await run("SELECT data FROM profiles ORDER BY id")).map(({ data }) => JSON.parse(data));

  const [service, column, cached] = [fleet("profiles", PROFILES), releases(), releases()];
  async function formatsOf(deploy: string) {
    const { release, coder, cache } = await deployOf(deploy, redis);
    const samples = [profileAt(release, 7, 0)];
    return [
      { coder, samples },
      { cache, samples },
    ];
  }
  async function ship(deploy: string, ...retired: string[]) {
    const [inColumn, inCache] = await formatsOf(deploy);
    await column.deploy(inColumn, ...retired);
    await cached.deploy(inCache, ...retired.map((part) => `layer Cache > ${part}`));
    await service.deploy(deploy);
  }
  async function expectRefused(deploy: string, finding: RegExp) {
    const [inColumn, inCache] = await formatsOf(deploy);
    for (const refusal of [await column.refusal(inColumn), await cached.refusal(inCache)])
      expect(refusal).toMatch(finding);
  }

  await ship("original");
  const edited = evolving(z.object({ id: z.number(), email: z.string(), name: z.string(), admin: z.literal([0, 1]) }));
  expect(await column.refusal({ coder: chain(edited, Json), samples: [profileAt("renamed", 7, 0)] })).toMatch(
    /^old-data-opens: .*\nversions-are-fixed: /,
  );
  for (const version of [2, 3, 4]) {
    const [readers, writers] = deploys.splice(0, 2);
    await expectRefused(writers, new RegExp(`^readers-first: The code writes .*version ${version} of evolving`));
    for (const deploy of [readers, writers]) await ship(deploy);
    if (version !== 3) continue;
    await expectRefused("renamed", /^old-data-opens: The code no longer reads .*version 3 of evolving/);
    await ship(readers);
    expect(new Set((await stored()).map(({ _v }) => _v))).toEqual(new Set([undefined, 2]));
    await ship(writers);
  }

  await expectRefused("latest", /^(old-data-opens: The code no longer reads .*version [123] of evolving.*\n?){3}$/);
  const { coder, cache } = await deployOf("retyped", redis);
  const source = tableSource(client, { table: "profiles", key: "id", column: "data" });
  for (const rewritten of [PROFILES - BUSY, 0]) {
    const report = { rewritten, complete: true, conflicts: 0, unreadable: 0, unwritable: 0 };
    expect([await migrate(source, coder), await migrate(cache)]).toMatchObject([report, report]);
  }
  await ship("latest", "unmarked version 1 of evolving", "version 2 of evolving", "version 3 of evolving");
  await service.stop();

  const revisions = await redis.hgetall("revisions");
  expect(Number(revisions[0])).toBeGreaterThan(10);
  expect(await stored()).toEqual(ids.map((id) => ({ _v: 4, ...profileAt("latest", id, Number(revisions[id] ?? 0)) })));
}, 600_000);

test("a service adopts Packrail over its JSON and goes back, under traffic", async () => {
  const { sweep } = await import(join(guide, "adoption.js"));
  const { client, run } = openDatabase(postgres.url);
  await run("CREATE TABLE carts (id integer PRIMARY KEY, data bytea)");
  const ids = Array.from({ length: CARTS }, (_, id) => id);
  for (const id of ids) {
    await run("INSERT INTO carts VALUES (?, ?)", [id, oldCode.dump(cartAt(id, 0))]);
    await redis.set(`carts:${id}`, oldCode.dump(cartAt(id, 0)), "EX", 3600);
  }
  const everything = async () => [
    ...(await run("SELECT data FROM carts ORDER BY id")).map(({ data }) => data),
    ...(await redis.mgetBuffer(ids.map((id) => `carts:${id}`))),
  ];
  const service = fleet("carts", CARTS);
  async function sweepTwice(writes: string) {
    for (const rewritten of [30, 0]) {
      const report = { rewritten, complete: true, conflicts: 0, unreadable: 0, unwritable: 0 };
      expect(await sweep(store, client, writes)).toMatchObject([report, report]);
    }
    await service.traffic();
  }

  for (const version of ["old", "json", "packrail"]) await service.deploy(version);
  await sweepTwice("packrail");
  expect(new Set((await everything()).map((bytes) => bytes[0]))).toEqual(new Set([1, 0xc1]));
  await service.deploy("json");
  await sweepTwice("json");
  await service.deploy("old");
  await service.stop();

  const carts = (await everything()).map(oldCode.load);
  expect(carts).toEqual([...ids, ...ids].map((id) => cartAt(id, id < 30 ? carts[id].revision : 0)));
  expect(carts[0].revision).toBeGreaterThan(10);
  for (const id of [0, 59]) expect(await redis.ttl(`carts:${id}`)).toBeCloseTo(3400, -3);
});

test("a struct gains, renames and loses a field, with neighbouring versions live together", async () => {
  const { Original, Removed, Retired } = await import(join(guide, "users.js"));
  const { client, run } = openDatabase(postgres.url);
  await run("CREATE TABLE users (id integer PRIMARY KEY, data bytea)");
  const cacheOf = (Kind) => new Cache(store, { namespace: "users", coder: CodecFactory.build([Kind]) });
  for (let id = 0; id < 20; id++) {
    const user = new Original({ id, mail: "first", nick: "first" });
    await run("INSERT INTO users VALUES (?, ?)", [id, CodecFactory.build([Original]).dump(user)]);
    await cacheOf(Original).write(id, user);
    await redis.hset(`noted:${id}`, { mail: "first", nick: "first", plan: "free" });
  }
  const service = fleet("users", 40);
  for (const version of ["Original", "Added", "Renamed", "Removed"]) await service.deploy(version);
  await service.stop();

  const stored = async () => [
    await cacheOf(Removed).read(7),
    CodecFactory.build([Removed]).load((await run("SELECT data FROM users WHERE id = 7"))[0].data),
  ];
  const { nick, ...noted } = await redis.hgetall("noted:7");
  expect(nick).toMatch(/^Renamed/);
  for (const user of await stored()) expect((user as any).asPack()).toEqual({ id: 7, nick, ...noted });

  const users = tableSource(client, { table: "users", key: "id", column: "data" });
  const refresh = { refresh: true } as const;
  for (const rewritten of [20, 0]) {
    expect(await migrate(cacheOf(Retired), refresh)).toMatchObject({ rewritten });
    expect(await migrate(users, CodecFactory.build([Retired]), refresh)).toMatchObject({ rewritten });
  }
  for (const user of await stored()) expect((user as any).asPack()).toEqual({ id: 7, ...noted });
});
