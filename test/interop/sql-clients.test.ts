import { randomBytes } from "node:crypto";
import { join } from "node:path";
import { CommentPrefixVersion, Json, migrate, SingleBytePrefixVersion } from "packrail";
import { Cache } from "packrail/cache";
import { SolidCacheStore, tableSource } from "packrail/stores";
import { describe, expect, test } from "vitest";
import { scratchFolder } from "../support/folders.js";
import { storeContract } from "../support/store-contract.js";
import { openDatabase, startDatabases, type TestDatabase } from "./databases.js";
import { mysql, pg } from "./hosts/clients.js";
import { drizzleClient, sequelizeClient, typeormClient } from "./hosts/pools.js";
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

describe("a sweep reaches every row, by a key of any type", () => {
  async function sweepBy(client, database: TestDatabase, keyType: string, keys: unknown[]) {
    await createCarts(
      database,
      keyType,
      "text",
      keys.map((key) => [key, "[]"]),
    );
    expect(await migrate(tableSource(client, carts), textual)).toMatchObject({ scanned: keys.length, complete: true });
    expect(await storedIn(database)).toEqual(keys.map(() => "#☠1☢\n[]"));
  }
  const keysOf = (keyOf: (id: number) => unknown) => ids(210).map(keyOf);
  const digits = (id: number) => String(id).padStart(3, "0");
  const labels = keysOf((id) => digits(500 - id));
  const instants = keysOf((id) => `2024-02-03 00:00:00.000${digits(id)}`);

  describe.each(["MySQL", "MariaDB"])("%s", (name) => {
    test.each<any>([
      ["an enum", `enum(${labels.map((label) => `'${label}'`)})`, labels],
      ["a set", `set(${[..."hgfedcba"].map((member) => `'${member}'`)})`, keysOf((id) => id + 1)],
      ["a decimal", "decimal(30,5)", keysOf((id) => `12345678901234567890.00${digits(id)}`)],
      ["an unsigned bigint", "bigint unsigned", keysOf((id) => 2n ** 64n - 1n - BigInt(id))],
      ["a negative bigint", "bigint", keysOf((id) => BigInt(id) - 2n ** 63n)],
      ["a float", "float", keysOf((id) => 1 + id * 2 ** -23)],
      ["a double", "double", keysOf((id) => 1 + id * 2 ** -52)],
      ["bits", "bit(16)", keysOf((id) => id)],
      ["a year", "year", keysOf((id) => 1901 + id)],
      ["a time", "time(6)", keysOf((id) => `-100:00:00.000${digits(id)}`)],
      ["a timestamp", "timestamp(6)", instants],
      ["bytes", "binary(2)", keysOf((id) => Buffer.of(0xff, id))],
      [
        "latin1 text",
        "varchar(9) CHARACTER SET latin1 COLLATE latin1_german2_ci",
        keysOf((id) => `${"äZ"[id % 2]}${id}`),
      ],
      ...(name === "MariaDB"
        ? [["a uuid", "uuid", keysOf((id) => `${digits(id)}00000-0000-1000-8000-000000000${digits(500 - id)}`)]]
        : []),
    ])("%s", async (_, keyType, keys) => {
      const database = databases[name]();
      await sweepBy(mysqlPool(database, { decimalNumbers: true, charset: "latin1" }), database, keyType, keys);
    });

    test("a timestamp in the hour that comes twice is refused", async () => {
      const database = databases[name]();
      // A zone whose clocks go back an hour at 2001-09-09 01:46:40 UTC.
      await database.run("INSERT INTO mysql.time_zone VALUES (1, 'N')");
      await database.run("INSERT INTO mysql.time_zone_name VALUES ('Folded', 1)");
      await database.run("INSERT INTO mysql.time_zone_transition_type VALUES (1, 0, 3600, 1, 'S'), (1, 1, 0, 0, 'W')");
      await database.run("INSERT INTO mysql.time_zone_transition VALUES (1, 1, 0), (1, 1000000000, 1)");
      await createCarts(database, "timestamp", "text", [["2001-01-01", "[]"]]);
      await database.run("INSERT INTO carts VALUES (FROM_UNIXTIME(1000000060), '[]')");
      const pool = mysqlPool(database, { connectionLimit: 1 });
      await pool.query("SET time_zone = 'Folded'");
      await expect(migrate(tableSource(pool, carts), textual)).rejects.toThrow("do not spell every value");
      await pool.query("SET time_zone = '+01:00'");
      expect(await migrate(tableSource(pool, carts), textual)).toMatchObject({ rewritten: 2 });
    });
  });

  const settings = "-c DateStyle=SQL,DMY -c TimeZone=Asia/Kolkata -c IntervalStyle=sql_standard";
  test.each<any>([
    ["timestamptz", instants],
    ["date", keysOf((id) => `${1800 + id}-02-03`)],
    ["interval", keysOf((id) => `-1 day +${id} microseconds`)],
    ["numeric", keysOf((id) => `12345678901234567890.${digits(id)}`)],
    ["float8", keysOf((id) => 1 + id * 2 ** -52)],
    ["char(5)", labels],
    ["bytea", keysOf((id) => Buffer.of(0xff, id))],
  ])("PostgreSQL: %s", async (keyType, keys) => {
    const database = databases.PostgreSQL();
    await sweepBy(pgPool(database, { options: settings }), database, keyType, keys);
  });

  test.each([
    ["float8", 1 + 2 ** -52, "-c extra_float_digits=0"],
    ["tstzrange", "[2024-02-03,)", settings],
  ])("PostgreSQL: a %s that the connection misspells is refused", async (keyType, key, options) => {
    const database = databases.PostgreSQL();
    await createCarts(database, keyType, "text", [[key, "[]"]]);
    await expect(migrate(tableSource(pgPool(database, { options }), carts), textual)).rejects.toThrow(
      "do not spell every value",
    );
  });
});

describe.each(["PostgreSQL", "MySQL", "MariaDB"])("%s: a statement that loses a deadlock", (name) => {
  /** A trigger has the server answer the first `times` writes with a deadlock's code. Its count survives a rollback. */
  async function deadlocking(times: number) {
    const database = databases[name]();
    await createCarts(database, "bigint", "text", [[1, "[]"]]);
    const statements =
      name === "PostgreSQL"
        ? [
            "DROP SEQUENCE IF EXISTS tries; CREATE SEQUENCE tries",
            `CREATE OR REPLACE FUNCTION lose() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN
              IF nextval('tries') <= ${times} THEN RAISE deadlock_detected; END IF; RETURN NEW; END $$`,
            "CREATE TRIGGER lose BEFORE UPDATE ON carts FOR EACH ROW EXECUTE FUNCTION lose()",
          ]
        : [
            `CREATE TRIGGER lose BEFORE UPDATE ON carts FOR EACH ROW BEGIN SET @tries = COALESCE(@tries, 0) + 1;
              IF @tries <= ${times} THEN SIGNAL SQLSTATE '40001' SET MYSQL_ERRNO = 1213; END IF; END`,
          ];
    for (const statement of statements) await database.run(statement);
    const connection = await (database.client.getConnection?.() ?? database.client.connect());
    return closing(connection, () => connection.destroy?.() ?? connection.release(true));
  }
  const deadlock = { code: name === "PostgreSQL" ? "40P01" : "ER_LOCK_DEADLOCK" };

  test("is run again", async () => {
    expect(await migrate(tableSource(await deadlocking(3), carts), textual)).toMatchObject({ rewritten: 1 });
  });

  test("but not for ever", async () => {
    await expect(migrate(tableSource(await deadlocking(1000), carts), textual)).rejects.toMatchObject(deadlock);
  });

  test("and not in the caller's transaction, which is lost with it", async () => {
    const connection = await deadlocking(1);
    await connection.query("BEGIN");
    await expect(tableSource(connection, carts).write({ key: 1, payload: "[]" }, "[1]")).rejects.toMatchObject(
      deadlock,
    );
  });
});

describe.each(["PostgreSQL", "MySQL", "MariaDB", "SQLite"])("%s", (name) => {
  // Sequelize reaches SQLite through the sqlite3 package, which is refused.
  const orms = {
    TypeORM: typeormClient,
    Drizzle: drizzleClient,
    ...(name !== "SQLite" && { Sequelize: sequelizeClient }),
  };

  describe.each(Object.entries(orms))("the client that %s makes", (_, clientAt) => {
    async function open() {
      const database = databases[name]();
      return { database, client: closing(await clientAt(database.place), ({ close }) => close()).client };
    }

    storeContract("as a store", async () => {
      const store = new SolidCacheStore((await open()).client);
      await store.createTable();
      return store;
    });

    test("trims and sweeps exactly", async () => {
      const { client, database } = await open();
      await expectExactWith(client, database);
    });

    test("large values, while other connections write", async () => {
      const { client, database } = await open();
      const large = randomBytes(600_000).toString("hex");
      const expected = ids(60).map((id) => ({ id, step: 0, note: id % 30 ? "" : large }));
      const rowOf = (id) => [Buffer.from(JSON.stringify(expected[id])), id];
      await createCarts(
        database,
        "bigint",
        blobOf(database),
        ids(60).map((id) => rowOf(id).reverse()),
      );
      const source = tableSource(client, carts);
      // Between the sweep's read and its write, every third row gets a newer value.
      async function write(row, payload) {
        const id = Number(row.key);
        if (id % 3 === 0 && expected[id].step === 0) {
          expected[id].step = 1;
          await database.run("UPDATE carts SET data = ? WHERE id = ?", rowOf(id));
        }
        return source.write(row, payload);
      }
      expect(await migrate({ ...source, write }, binary)).toMatchObject({ rewritten: 60, conflicts: 0 });
      expect((await storedIn(database)).map(binary.load)).toEqual(expected);

      await database.run("DROP TABLE IF EXISTS solid_cache_entries");
      await new SolidCacheStore(client).createTable();
      const caches = [client, client, database.client].map((each) => new Cache(new SolidCacheStore(each), strict));
      await Promise.all(
        caches.map(async (cache) => {
          await cache.write("large", large, { raw: true });
          for (const _ of ids(10)) await cache.increment("n");
        }),
      );
      expect([await caches[0].increment("n", 0), (await caches[0].read("large", { raw: true })) === large]).toEqual([
        30,
        true,
      ]);
    });
  });
});
