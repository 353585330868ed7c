import { join } from "node:path";
import { PackError, RichJson } from "packrail";
import { prismaColumn } from "packrail/adapters";
import { Cache } from "packrail/cache";
import { MemoryStore } from "packrail/stores";
import { afterAll, expect, test, vi } from "vitest";
import { expectSame } from "../support/assertions.js";
import { projectRoot } from "../support/folders.js";
import { createLibsqlClient, DataSource, EntitySchema, PrismaPg, postgresJs } from "./hosts/query-results.js";
import { generatePrismaClient } from "./prisma.js";
import { closing, startPostgres } from "./servers.js";

const folder = join(projectRoot, "test/interop/hosts/generated/cached");
generatePrismaClient(folder);
const { PrismaClient } = await import(join(folder, "prisma/client.ts"));

const postgres = await startPostgres();
const sql = postgresJs(postgres.url);
afterAll(() => sql.end().then(postgres.stop));

const details = { placedAt: new Date(5) };
await sql`CREATE TABLE orders (id integer PRIMARY KEY, parent_id integer, details jsonb)`;
await sql`INSERT INTO orders VALUES (1, 1, ${RichJson.dump(details)}::text::jsonb)`;

/** Fetches a query's result twice, and gives the second answer and what the cache reported. */
async function fetchTwice(query: () => unknown, options = {}) {
  const errors: any[] = [];
  const cache = new Cache(new MemoryStore(), { ...options, onError: (error) => void errors.push(error) });
  const compute = vi.fn(async () => query());
  await cache.fetch("key", compute);
  const value = await cache.fetch("key", compute);
  return { value, isCached: compute.mock.calls.length === 1, errors };
}

async function expectCached(query: () => unknown, options: object, value: unknown) {
  expectSame(await fetchTwice(query, options), { value, isCached: true, errors: [] });
}

async function expectAdvice(query: () => unknown, advice: string) {
  const { isCached, errors } = await fetchTwice(query);
  expect([isCached, errors[0]]).toEqual([false, expect.any(PackError)]);
  expect(errors[0].message).toContain(advice);
}

test("a row of an extended Prisma client is cached", async () => {
  const client = new PrismaClient({ adapter: new PrismaPg({ connectionString: postgres.url }) });
  const result = { order: { details: prismaColumn("details", RichJson, "json").result } };
  const prisma = closing(client, (open) => open.$disconnect()).$extends({ result });
  const row = { id: 1, details, parentId: 1 };
  await expectCached(() => prisma.order.findMany({ include: { parent: true } }), {}, [{ ...row, parent: row }]);
});

test("a result of postgres.js is cached once the error's advice is followed", async () => {
  const query = () => sql`SELECT id, to_timestamp(5) AS at FROM orders`;
  const rows = [{ id: 1, at: new Date(5000) }];
  await expectAdvice(query, 'unlisted: "plain"');
  await expectCached(query, { unlisted: "plain" }, rows);
  await expectCached(async () => [...(await query())], {}, rows);
});

test("a TypeORM entity is cached once the error's advice is followed", async () => {
  class Order {}
  const entity = new EntitySchema({
    name: "Order",
    target: Order,
    tableName: "orders",
    columns: { id: { type: "int", primary: true } },
    relations: { parent: { type: "many-to-one", target: "Order", joinColumn: { name: "parent_id" } } },
  });
  const opening = new DataSource({ type: "postgres", url: postgres.url, entities: [entity] }).initialize();
  const source = closing(await opening, (open) => open.destroy());
  const query = () => source.manager.find(Order, { relations: { parent: true } });
  await expectAdvice(query, "add Order to the option types");
  await expectCached(query, { types: [Order] }, await query());
  await expectCached(query, { unlisted: "plain" }, [{ id: 1, parent: { id: 1 } }]);
});

test("a libSQL row is cached with its named columns, as in JSON", async () => {
  const client = closing(createLibsqlClient({ url: ":memory:" }), (open) => open.close());
  const query = async () => (await client.execute("SELECT 7 AS id, 'Ann' AS name")).rows[0];
  expect((await query())[1]).toBe("Ann");
  await expectCached(query, {}, { id: 7, name: "Ann" });
  expect(await fetchTwice(query)).not.toHaveProperty("value.1");
});
