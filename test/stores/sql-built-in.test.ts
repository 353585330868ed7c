import { Json, migrate, SingleBytePrefixVersion } from "packrail";
import { Cache } from "packrail/cache";
import { SolidCacheStore, tableSource } from "packrail/stores";
import { expect, test } from "vitest";

// It came with Node 22.
const sqlite = process.getBuiltinModule("node:sqlite") as any;

test.runIf(sqlite).each([{ returnArrays: true }, { readBigInts: true }])("node:sqlite with %o", async (options) => {
  const database = new sqlite.DatabaseSync(":memory:", options);
  const store = new SolidCacheStore(database, { maxEntries: 2 });
  await store.createTable();
  const cache = new Cache(store);
  for (const key of ["a", "b", "c"]) await cache.write(key, key);
  expect([...(await cache.readMulti(["a", "b", "c"])).values()]).toEqual(["b", "c"]);

  database.exec("CREATE TABLE carts (id integer PRIMARY KEY, data blob); INSERT INTO carts VALUES (1, '[1]')");
  const source = tableSource(database, { table: "carts", key: "id", column: "data" });
  await migrate(source, new SingleBytePrefixVersion(1, { 0: Json, 1: Json }, { unprefixed: 0 }));
  expect(Object.values(database.prepare("SELECT hex(data) FROM carts").get())).toEqual(["015B315D"]);
});
