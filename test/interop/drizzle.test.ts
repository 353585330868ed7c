import { join } from "node:path";
import { CodecFactory, javascriptTypes } from "packrail";
import { drizzleColumn } from "packrail/adapters";
import { afterAll, expect, test } from "vitest";
import { expectSame } from "../support/assertions.js";
import { scratchFolder } from "../support/folders.js";
import { openDatabase } from "./databases.js";
import { drizzleOrders } from "./hosts/drizzle.js";
import { closing, startMysql, startPostgres } from "./servers.js";

const [postgres, mysql] = await Promise.all([startPostgres(), startMysql()]);
afterAll(() => Promise.all([postgres.stop(), mysql.stop()]));

/** Its payload is not valid UTF-8. */
const rich = { bytes: Uint8Array.of(0xff, 0, 0x80), at: new Date(5), long: "é".repeat(99) };

async function binaryOrders(version: number, dialect: string) {
  const { run, place } = openDatabase({ postgres, mysql }[dialect]?.url ?? join(scratchFolder(), "orders.sqlite3"));
  const column = drizzleColumn(CodecFactory.build(javascriptTypes), dialect === "postgres" ? "bytea" : "blob");
  await run("DROP TABLE IF EXISTS orders");
  await run(`CREATE TABLE orders (id integer PRIMARY KEY, parent_id integer, details ${column.dataType()})`);
  return closing(drizzleOrders(version, dialect, place, column), (orders) => orders.close());
}

test.each([
  [0.45, "mysql"],
  [1, "postgres"],
  [1, "mysql"],
  [1, "sqlite"],
])("Drizzle %s on %s loads a binary column in a nested query", async (version, dialect) => {
  const orders = await binaryOrders(version, dialect);
  for (const [id, value] of [rich, 18, "", null].entries()) {
    await orders.insert(id, value);
    expectSame([await orders.find(id), await orders.findNested(id)], [value, value]);
  }
});

test.each([0.45, 1])(
  "Drizzle %s dumps a placeholder in a condition only if it is bound to the column",
  async (version) => {
    const { db, orders, operators, insert } = await binaryOrders(version, "postgres");
    const { eq, sql } = operators;
    await insert(1, "dark");
    const find = (name, given) =>
      db.select({ id: orders.id }).from(orders).where(eq(orders.details, given)).prepare(name).execute({ v: "dark" });
    expect(await find("bare", sql.placeholder("v"))).toEqual([]);
    expect(await find("bound", sql.param(sql.placeholder("v"), orders.details))).toEqual([{ id: 1 }]);
  },
);
