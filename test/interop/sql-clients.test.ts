import { join } from "node:path";
import { CommentPrefixVersion, Json, migrate, SingleBytePrefixVersion } from "packrail";
import { Cache } from "packrail/cache";
import { SolidCacheStore, tableSource } from "packrail/stores";
import { describe, expect, test } from "vitest";
import { scratchFolder } from "../support/folders.js";
import { openDatabase, startDatabases, type TestDatabase } from "./databases.js";
import { mysql, pg } from "./hosts/clients.js";
import { Sqlite } from "./hosts/sql.js";
import { closing } from "./servers.js";

const databases = Object.fromEntries(await startDatabases());
const ids = (length) => Array.from({ length }, (_, id) => id);
const carts = { table: "carts", key: "id", column: "data" };
const textual = new CommentPrefixVersion(1, { 0: Json, 1: Json }, { unprefixed: 0 });
const binary = new SingleBytePrefixVersion(1, { 0: Json, 1: Json }, { unprefixed: 0 });
const strict = {
  timeout: 60,
  onError(error) {
    throw error;
  },
};

const blobOf = ({ place }: TestDatabase) => ({ postgresql: "bytea", mysql: "longblob" })[place.split(":")[0]] ?? "blob";
const pgPool = ({ place }, options) =>
  closing(new pg.Pool({ connectionString: place, ...options }), (pool) => pool.end());
const mysqlPool = ({ place }, options) => closing(mysql.createPool({ uri: place, ...options }), (pool) => pool.end());

async function createCarts({ run }: TestDatabase, keyType: string, type: string, rows: unknown[][]) {
  await run("DROP TABLE IF EXISTS carts");
  await run(`CREATE TABLE carts (id ${keyType} PRIMARY KEY, data ${type})`);
  await run(`INSERT INTO carts VALUES ${rows.map(() => "(?, ?)")}`, rows.flat());
}

const storedIn = async ({ run }: TestDatabase) =>
  (await run("SELECT data FROM carts ORDER BY id")).map(({ data }) => data);

/** `database` has the driver's defaults, and checks what `client` did. */
async function expectExactWith(client, database: TestDatabase) {
  await database.run("DROP TABLE IF EXISTS solid_cache_entries");
  const store = new SolidCacheStore(client, { maxEntries: 300 });
  await store.createTable();
  const cache = new Cache(store, strict);
  const value = { text: "世😀é", bytes: Uint8Array.of(0xff, 0, 0x80, 0x5c, 0x27) };
  await cache.writeMulti(ids(250).map((id) => [`世😀${id}`, value]));
  expect([await cache.increment("n"), await cache.increment("n"), await cache.cleanup()]).toEqual([1, 2, 0]);
  expect([...(await cache.readMulti(ids(250).map((id) => `世😀${id}`))).values()]).toEqual(ids(250).map(() => value));
  await cache.writeMulti(ids(100).map((id) => [id, id]));
  await cache.cleanup();
  expect(await cache.clear()).toBe(300);

  const texts = ids(3).map((id) => JSON.stringify({ id, text: "世😀é\\" }));
  await createCarts(
    database,
    "varchar(20)",
    "text",
    texts.map((text, id) => [`世😀${id}`, text]),
  );
  expect(await migrate(tableSource(client, carts), textual)).toMatchObject({ scanned: 3, rewritten: 3 });
  expect(await storedIn(database)).toEqual(texts.map((text) => `#☠1☢\n${text}`));

  await createCarts(
    database,
    "bigint",
    blobOf(database),
    texts.map((text, id) => [String(2n ** 60n + BigInt(id)), Buffer.from(text)]),
  );
  expect(await migrate(tableSource(client, carts), binary)).toMatchObject({ scanned: 3, rewritten: 3 });
  expect(await storedIn(database)).toEqual(texts.map((text) => Buffer.from(`\x01${text}`)));
}

describe("a client's options change nothing", () => {
  describe.each(["MySQL", "MariaDB"])("%s", (name) => {
    test.each<any>([
      { supportBigNumbers: true, bigNumberStrings: true, decimalNumbers: true, dateStrings: true, jsonStrings: true },
      { typeCast: false },
      { typeCast: (field) => field.string() },
      { rowsAsArray: true },
      { nestTables: true, disableEval: true },
      { namedPlaceholders: true, stringifyObjects: true, timezone: "+05:30", flags: ["-FOUND_ROWS"] },
      { queryFormat: (text, values) => text.replace(/:(\w+)/g, (all, key) => values?.[key] ?? all) },
      { charset: "latin1" },
      { charset: "utf8" },
      { charset: "binary" },
      { charset: "sjis" },
    ])("%o", async (options) => {
      const database = databases[name]();
      await expectExactWith(mysqlPool(database, options), database);
    });
  });

  test.each<any>([
    { binary: true },
    { types: { getTypeParser: () => (text) => text } },
    { types: { getTypeParser: () => () => "parsed" } },
    { options: "-c bytea_output=escape -c DateStyle=German -c standard_conforming_strings=off" },
  ])("PostgreSQL: %o", async (options) => {
    const database = databases.PostgreSQL();
    await expectExactWith(pgPool(database, options), database);
  });

  test("PostgreSQL: a sweep refuses a connection that is not in UTF-8", async () => {
    const database = databases.PostgreSQL();
    await createCarts(database, "bigint", "text", [[1, '"\\u00e9"']]);
    const pool = pgPool(database, { max: 1 });
    await pool.query("SET client_encoding = 'LATIN1'");
    await expect(migrate(tableSource(pool, carts), textual)).rejects.toThrow("client_encoding is LATIN1");
  });

  test.each(["UTF-16le", "UTF-16be"])("SQLite: a file in %s", async (encoding) => {
    const file = join(scratchFolder(), "wide.sqlite3");
    new Sqlite(file).exec(`PRAGMA encoding = '${encoding}'; CREATE TABLE first (id)`).close();
    const database = openDatabase(file);
    expect(await database.run("PRAGMA encoding")).toEqual([{ encoding }]);
    await expectExactWith(database.client, database);
  });
});
