import { randomBytes } from "node:crypto";
import { Cache } from "packrail/cache";
import { EncryptedColumn, RailsCache } from "packrail/rails";
import { SolidCacheStore } from "packrail/stores";
import { afterEach, describe, expect, test, vi } from "vitest";
import { expectSame } from "../support/assertions.js";
import { storeContract } from "../support/store-contract.js";
import { toHex, valueFrom, vectors } from "../support/vectors.js";
import { openDatabase, startDatabases } from "./databases.js";

const databases = await startDatabases();
afterEach(() => void vi.useRealTimers());

async function emptyStore({ client, run }, options = {}) {
  await run("DROP TABLE IF EXISTS solid_cache_entries");
  const store = new SolidCacheStore(client, options);
  await Promise.all([store.createTable(), store.createTable()]);
  return store;
}

for (const [name, open] of databases) storeContract(`SolidCacheStore on ${name}`, () => emptyStore(open()));

const recorded = vectors("messages").filter(({ kind, secret }) => kind === "solidCache" && !secret);
const encrypted = vectors("messages").filter(({ kind, secret }) => kind === "solidCache" && secret);
const patient = { timeout: 30 };
const strict = {
  ...patient,
  onError(error) {
    throw error;
  },
};
const ids = (length) => Array.from({ length }, (_, id) => id);

describe.each(databases.slice(0, 4))("%s", (name, open) => {
  const blob = (hex) => (name === "PostgreSQL" ? `'\\x${hex}'` : `X'${hex}'`);
  const count = async ({ run }) => Number((await run("SELECT count(*) AS n FROM solid_cache_entries"))[0].n);

  test.each<any>(recorded)("Rails $rails: $name", async (row) => {
    vi.useFakeTimers({ toFake: ["Date"], now: row.now * 1000 });
    const database = open();
    const store = await emptyStore(database);
    const cache = new RailsCache(store, { namespace: row.config.namespace, ...patient });
    const { key, key_hash, byte_size, value } = row.payload;
    await database.run(`INSERT INTO solid_cache_entries ("key", value, created_at, key_hash, byte_size)
      VALUES (${blob(key)}, ${blob(value)}, '2027-04-27 20:23:46.123456', ${key_hash}, ${byte_size})`);
    const entry = await store.get([row.config.namespace ?? [], row.key].flat().join(":"));
    if (row.refused) return expect([await cache.read(row.key), await count(database)]).toEqual([undefined, 0]);
    expectSame(await cache.read(row.key), valueFrom(row.value));

    await cache.delete(row.key);
    if (row.name.includes("counter")) await cache.increment(row.key, row.value);
    else await store.set([row.config.namespace ?? [], row.key].flat().join(":"), entry as Uint8Array);
    const written = await database.run(
      `SELECT "key", value, byte_size FROM solid_cache_entries WHERE key_hash = ${key_hash}`,
    );
    expect(written.map((one) => [toHex(one.key), toHex(one.value), one.byte_size])).toEqual([[key, value, byte_size]]);
  });

  test.each<any>(encrypted)("Rails $rails: $name", async ({ config: { namespace, ...config }, ...row }) => {
    const database = open();
    const store = await emptyStore(database, { encryption: new EncryptedColumn(row.secret, config) });
    const cache = new RailsCache(store, { namespace, ...patient });
    const { key, key_hash, byte_size, value } = row.payload;
    await database.run(`INSERT INTO solid_cache_entries ("key", value, created_at, key_hash, byte_size)
      VALUES (${blob(key)}, ${blob(value)}, '2027-04-27 20:23:46.123456', ${key_hash}, ${byte_size})`);
    expectSame(await cache.read(row.key), valueFrom(row.value));

    await store.set(`${namespace}:${row.key}`, (await store.get(`${namespace}:${row.key}`)) as Uint8Array);
    const [written] = await database.run("SELECT value, byte_size FROM solid_cache_entries");
    expect([written.byte_size, written.value.length]).toEqual([byte_size, value.length / 2]);
    expect(toHex(written.value)).not.toBe(value);
    expectSame(await cache.read(row.key), valueFrom(row.value));
    expect([await cache.increment("n"), await cache.increment("n")]).toEqual([1, 2]);

    const onError = vi.fn();
    const encryption = new EncryptedColumn("another key", config);
    const other = new RailsCache(new SolidCacheStore(database.client, { encryption }), { namespace, onError });
    expect([await other.read(row.key), onError.mock.calls[0][0].code]).toEqual([undefined, "NOT_AUTHENTIC"]);
    expect(await other.fetch(row.key, () => "anew")).toBe("anew");
    expect(await other.read(row.key)).toBe("anew");
  });

  test("a rewrite keeps the row's id and age, and a row of another key with the same hash is a miss", async () => {
    const database = open();
    const cache = new Cache(await emptyStore(database), patient);
    const identity = () => database.run("SELECT id, created_at FROM solid_cache_entries");
    await cache.write("k", 1);
    const before = await identity();
    await cache.write("k", 2);
    expect(await identity()).toEqual(before);
    await database.run(`UPDATE solid_cache_entries SET "key" = ${blob("6a")}`);
    expect(await cache.read("k")).toBeUndefined();
  });

  test("counters on separate connections lose no step", async () => {
    const database = open();
    await emptyStore(database);
    const caches = ids(3).map(() => new Cache(new SolidCacheStore(openDatabase(database.place).client), patient));
    await Promise.all(caches.flatMap((cache) => ids(40).map(() => cache.increment("n"))));
    expect(await caches[0].increment("n", 0)).toBe(120);
  });

  test.each([{ maxEntries: 100 }, { maxSize: 100 * 1153 }])("trims the oldest rows to %o", async (limit) => {
    const database = open();
    const cache = new Cache(await emptyStore(database, limit), { raw: true, ...patient });
    for (const id of ids(300)) await cache.write(`k${1000 + id}`, "x".repeat(1000));
    expect(await count(database)).toBeLessThanOrEqual(106);
    await cache.cleanup();
    const kept = await cache.readMulti(ids(300).map((id) => `k${1000 + id}`));
    expect([kept.size, [...kept.keys()][0]]).toEqual([100, "k1200"]);
  });

  test("statements stay within a packet, however large the values are together", async () => {
    vi.useFakeTimers({ toFake: ["Date"] });
    const database = open();
    const cache = new Cache(await emptyStore(database), { ...strict, expiresIn: 10 });
    const value = new Uint8Array(randomBytes(100_000));
    expect(await cache.writeMulti(ids(100).map((id) => [id, value]))).toBe(true);
    expect(Buffer.compare((await cache.read(99)) as Uint8Array, value)).toBe(0);
    vi.advanceTimersByTime(11_000);
    expect([await cache.cleanup(), await count(database)]).toEqual([100, 0]);
  });

  test("a value may take most of a packet, which is 16 MiB in MariaDB", async () => {
    const store = await emptyStore(open());
    const [first, second] = [1, 2].map((byte) => Buffer.alloc(9_000_000, byte));
    await store.set("k", first);
    expect([await store.swap("k", first, second), await store.swap("k", second, undefined)]).toEqual([true, true]);
  });

  test("callers that write and delete the same keys meet no deadlock", async () => {
    const database = open();
    await emptyStore(database);
    const keys = ids(30).map((id) => `k${id}`);
    const callers = ids(6).map(async (caller) => {
      const cache = new Cache(new SolidCacheStore(database.client), strict);
      for (const round of ids(25)) {
        const some = keys.filter((_, i) => (i + round) % (caller + 2) > 0).reverse();
        if ((caller + round) % 2)
          await cache.writeMulti(
            some.map((key) => [key, "1"]),
            { raw: true },
          );
        else await cache.deleteMulti(some);
        await (round % 3 ? cache.increment(keys[round]) : cache.delete(keys[round]));
      }
    });
    const faults = (await Promise.allSettled(callers)).filter(({ status }) => status === "rejected");
    expect(faults).toEqual([]);
  });

  test("500 increments at once all succeed, and one that fails does so alone", async () => {
    const store = await emptyStore(open());
    const cache = new Cache(store, { onError: strict.onError });
    const sums = ids(500).map(() => cache.increment("n"));
    const tooLarge = expect(cache.increment("n", Number.MAX_SAFE_INTEGER)).rejects.toThrow("safe integers");
    expect(await Promise.all([...sums, cache.increment("n")])).toEqual(ids(501).map((id) => id + 1));
    await tooLarge;
    expect(await Promise.all(ids(500).map((id) => cache.increment(id)))).toEqual(ids(500).fill(1));
  });

  test("the first of a burst of updates ends before the last has begun", async () => {
    const store = await emptyStore(open());
    const change = vi.fn(() => Buffer.from("1"));
    const updates = ids(200).map((id) => store.updateAtomically(String(id), change));
    await Promise.race(updates);
    const begun = change.mock.calls.length;
    await Promise.all(updates);
    expect(begun).toBeLessThan(100);
  });

  test.runIf(name !== "SQLite")("createTable needs no right to create a table that exists", async () => {
    const database = open();
    await emptyStore(database);
    const user = name === "PostgreSQL" ? "guest" : "guest@localhost";
    await database.run(`CREATE USER ${user}`);
    await database.run(`GRANT SELECT, INSERT, UPDATE, DELETE ON solid_cache_entries TO ${user}`);
    if (name === "PostgreSQL") await database.run("GRANT USAGE ON solid_cache_entries_id_seq TO guest");
    // MariaDB lets everyone into a database called `test`.
    if (name === "MariaDB") for (const text of ["DELETE FROM mysql.db", "FLUSH PRIVILEGES"]) await database.run(text);
    const guest = openDatabase(database.place.replace(/\w+@/, "guest@"));
    await expect(guest.run("CREATE TABLE others (id integer)")).rejects.toThrow("denied");
    const store = new SolidCacheStore(guest.client);
    await store.createTable();
    expect(await new Cache(store, strict).increment("n")).toBe(1);
  });

  test.each([1, 8])("eight writers on %i stores keep the table near its limit", async (stores) => {
    const database = open();
    await emptyStore(database);
    const caches = ids(stores).map(() => new Cache(new SolidCacheStore(database.client, { maxEntries: 2000 }), strict));
    const counts: number[] = [];
    await Promise.all(
      ids(8).map(async (writer) => {
        for (const round of ids(24)) {
          await caches[writer % stores].writeMulti(ids(50).map((id) => [[writer, round, id], id]));
          if (round >= 16 && writer === 0) counts.push(await count(database));
        }
      }),
    );
    counts.push(await count(database));
    // Each store may be 5% behind, and each writer has a batch on its way.
    expect(Math.max(...counts)).toBeLessThanOrEqual(2000 + stores * 150 + 8 * 50);
    expect(counts.at(-1)).toBeGreaterThan(1500);
  });

  test("stores that count the same excess do not each delete it", async () => {
    const database = open();
    await new Cache(await emptyStore(database), strict).writeMulti(ids(6000).map((id) => [id, id]));
    const caches = ids(3).map(() => new Cache(new SolidCacheStore(database.client, { maxEntries: 2000 }), strict));
    for (const round of ids(4)) for (const cache of caches) await cache.write("k", round);
    expect(await count(database)).toBe(2000);
  });

  test("a lock that was just won on an old key is the last to be evicted", async () => {
    vi.useFakeTimers({ toFake: ["Date"] });
    const cache = new Cache(await emptyStore(open(), { maxEntries: 20 }), strict);
    const lock = () => cache.write("lock", 1, { unlessExist: true, expiresIn: 10 });
    await lock();
    await cache.writeMulti(ids(19).map((id) => [id, id]));
    vi.advanceTimersByTime(11_000);
    expect(await lock()).toBe(true);
    await cache.writeMulti(ids(10).map((id) => [`new${id}`, id]));
    expect(await lock()).toBe(false);
  });

  test("trims by age, unless a Rails app made the table", async () => {
    vi.useFakeTimers({ toFake: ["Date"] });
    const database = open();
    const owner = new Cache(await emptyStore(database), patient);
    await owner.writeMulti(ids(600).map((id) => [id, id]));
    vi.advanceTimersByTime(15 * 86_400_000);
    const guest = new Cache(new SolidCacheStore(database.client), patient);
    await guest.writeMulti(ids(60).map((id) => [`guest${id}`, id]));
    expect([await guest.cleanup(), await count(database)]).toEqual([0, 660]);
    for (const id of ids(50)) await owner.write(`new${id}`, id);
    expect(await count(database)).toBe(110);
  });
});

test("a missing table is a reported miss, and another client is refused", async () => {
  const onError = vi.fn();
  const cache = new Cache(new SolidCacheStore(databases[0][1]().client), { onError });
  expect([await cache.fetch("k", () => 1), onError.mock.calls[0][0].message]).toEqual([
    1,
    expect.stringContaining("no such table"),
  ]);
  expect(() => new SolidCacheStore({ query() {} })).toThrow("pg or mysql2");
  expect(() => new SolidCacheStore(databases[0][1]().client, { encryption: "key" })).toThrow("EncryptedColumn");
});
