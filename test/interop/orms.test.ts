import { join } from "node:path";
import { chain, Json, SymbolHash } from "packrail";
import { Encrypted } from "packrail/crypto";
import { afterAll, expect, onTestFinished, test } from "vitest";
import { expectSame } from "../support/assertions.js";
import { projectRoot } from "../support/folders.js";
import { expectCompiles } from "../support/tools.js";
import { pg } from "./hosts/clients.js";
import { typeormOrders } from "./hosts/json-orms.js";
import { generatePrismaClient } from "./prisma.js";
import { closing, startMariadb, startPostgres } from "./servers.js";

const hosts = join(projectRoot, "test/interop/hosts");
generatePrismaClient(join(hosts, "generated"));
const { drizzleOnMariadb, drizzleOnSqlite, orms, typeormSearches } = await import("./hosts/orms.js");

const postgres = await startPostgres();
const database = new pg.Client(postgres.url);
await database.connect();
afterAll(() => database.end().then(postgres.stop));
const mariadb = await startMariadb();
afterAll(mariadb.stop);

test("the adapters fit their hosts' types", () => expectCompiles(hosts));

test.each(Object.entries(orms))("%s", async (_, open) => {
  await database.query(
    "DROP TABLE IF EXISTS shops; CREATE TABLE shops (id integer PRIMARY KEY, data bytea, settings text)",
  );
  const orm = await open(postgres.url);
  onTestFinished(async () => void (await orm.close()));
  const full = {
    id: 1,
    data: { bytes: Uint8Array.of(0xff, 0, 0x80), at: new Date(5), tags: new Set([12n]) },
    settings: SymbolHash.from({ path: "a\\b é" }),
  };
  const shops = [full, { id: 2, data: null, settings: {} }];
  for (const shop of shops) {
    await orm.insert(shop);
    const { id, data, settings }: any = await orm.find(shop.id);
    expectSame({ id, data, settings }, shop);
  }
  // `xmin` changes with every UPDATE.
  const stored = async () =>
    (await database.query("SELECT encode(data, 'hex') AS data, settings, xmin FROM shops ORDER BY id")).rows;
  const before = await stored();
  expect(before).toMatchObject([
    { data: expect.stringContaining("c403ff0080"), settings: "---\n:path: a\\b é\n" },
    { data: null, settings: null },
  ]);
  for (const { id } of shops) await orm.resave?.(id);
  expect(await stored()).toEqual(before);
});

/** Its payload is not valid UTF-8. */
const rich = { bytes: Uint8Array.of(0xff, 0, 0x80), at: new Date(5), long: "é".repeat(99) };

async function expectNestedReadings(readings) {
  onTestFinished(async () => void (await readings.close()));
  await readings.insert(1, rich);
  expectSame(await readings.direct(1), rich);
  expectSame(await readings.nested(1, "base64"), rich);
  expectSame(await readings.nestedAsHex(1), rich);
}

test("Drizzle's nested queries on MariaDB load a blob whole, or say what to do", async () => {
  const readings = await drizzleOnMariadb(mariadb.url);
  await expectNestedReadings(readings);
  await expect(readings.nested(1, "bytes")).rejects.toMatchObject({
    code: "NOT_BYTES",
    message: expect.stringContaining('"base64"'),
  });
  // The payloads of 0 to 127 are each character of ASCII.
  for (let value = 0; value < 128; value++) {
    await readings.insert(value + 2, value);
    expect(await readings.nested(value + 2, "bytes")).toBe(value);
  }
});

test("Drizzle's nested queries on SQLite need Base64 or hex", async () => {
  const readings = drizzleOnSqlite();
  await expectNestedReadings(readings);
  const error: any = await readings.nested(1, "bytes").catch((failure) => failure);
  expect(`${error.message} ${error.cause?.message}`).toContain("JSON cannot hold BLOB values");
});

test.each([
  ["postgres", postgres],
  ["mariadb", mariadb],
] as const)("TypeORM on %s searches a column's text with Raw, not with Like", async (type, { url }) => {
  const row = { id: 1, data: new Set([12n]), settings: { a: 1 } };
  expect(await typeormSearches(type, url)).toEqual({ row, like: 0, raw: 1 });
});

test("TypeORM sends an UPDATE for an untouched row only if the coder encrypts", async () => {
  const encrypted = chain(Json, new Encrypted(1, { 1: new Uint8Array(32) }));
  for (const [coder, updates] of [
    [Json, 0],
    [encrypted, 1],
  ]) {
    await database.query(
      "DROP TABLE IF EXISTS orders; CREATE TABLE orders (id integer, parent_id integer, details bytea)",
    );
    const opening = typeormOrders("postgres", postgres.url, coder, { type: "bytea", storage: "binary" });
    const orders = closing(await opening, (open) => open.close());
    await orders.insert(1, { a: 1 });
    await orders.resave(1);
    expect([orders.updates(), await orders.find(1)]).toEqual([updates, { a: 1 }]);
  }
});
