import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { afterAll, expect, test } from "vitest";
import { projectRoot } from "../support/folders.js";
import { blocksIn, writeSnippets } from "../support/snippets.js";
import { expectCompiles, NEW_PROJECT } from "../support/tools.js";
import { pg } from "./hosts/clients.js";
import { generatePrismaClient } from "./prisma.js";
import { HOST, startMemcached, startPostgres, startRedis } from "./servers.js";

const servers = await Promise.all([startRedis(), startMemcached(), startPostgres()]);
afterAll(() => Promise.all(servers.map((server) => server.stop())));
Object.assign(process.env, {
  REDIS_URL: `redis://${HOST}:${servers[0].port}`,
  MEMCACHE_SERVERS: `${HOST}:${servers[1].port}`,
  DATABASE_URL: servers[2].url,
});

const folder = join(projectRoot, "test/interop/hosts/generated/docs");
const paths = {
  packrail: [join(projectRoot, "dist/index.d.ts")],
  "packrail/*": [join(projectRoot, "dist/*/index.d.ts")],
};
const snippets = writeSnippets(folder, true, { ...NEW_PROJECT, paths });
// The recipes for queues import this block, which needs no host itself.
writeFileSync(join(folder, "receipt.ts"), blocksIn("docs/jobs.md", "ts")[0]);
generatePrismaClient(join(folder, "generated"));

test.each(snippets)("%s runs", async (name) => {
  const database = new pg.Client(servers[2].url);
  await database.connect();
  await database.query(
    "DROP TABLE IF EXISTS shops; CREATE TABLE shops (id integer PRIMARY KEY, data bytea, settings text)",
  );
  await database.query(
    "DROP TABLE IF EXISTS orders; CREATE TABLE orders (id integer PRIMARY KEY, parent_id integer, details jsonb)",
  );
  await database.query("INSERT INTO shops VALUES (7, '\\x005b315d')");
  await database.end();
  await expect(import(join(folder, name))).resolves.toBeDefined();
});

test("the code compiles", () => expectCompiles(folder));
