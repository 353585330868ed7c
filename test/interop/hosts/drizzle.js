import * as orm from "drizzle-orm";
import { drizzle as onSqlite } from "drizzle-orm/better-sqlite3";
import * as mysql from "drizzle-orm/mysql-core";
import { drizzle as onMysql } from "drizzle-orm/mysql2";
import { drizzle as onPg } from "drizzle-orm/node-postgres";
import * as pg from "drizzle-orm/pg-core";
import { drizzle as onPostgresJs } from "drizzle-orm/postgres-js";
import * as sqlite from "drizzle-orm/sqlite-core";
import * as orm1 from "drizzle-orm1";
import { drizzle as onSqlite1 } from "drizzle-orm1/better-sqlite3";
import * as mysql1 from "drizzle-orm1/mysql-core";
import { drizzle as onMysql1 } from "drizzle-orm1/mysql2";
import { drizzle as onPg1 } from "drizzle-orm1/node-postgres";
import * as pg1 from "drizzle-orm1/pg-core";
import { drizzle as onPostgresJs1 } from "drizzle-orm1/postgres-js";
import * as sqlite1 from "drizzle-orm1/sqlite-core";

const drivers = {
  0.45: {
    postgres: [pg, onPg],
    "postgres.js": [pg, onPostgresJs],
    mysql: [mysql, onMysql],
    sqlite: [sqlite, onSqlite],
  },
  1: {
    postgres: [pg1, onPg1],
    "postgres.js": [pg1, onPostgresJs1],
    mysql: [mysql1, onMysql1],
    sqlite: [sqlite1, onSqlite1],
  },
};

/** The table `orders` through Drizzle, with `column` as the type of its `details`. */
export function drizzleOrders(version, driver, place, column) {
  const [core, connect] = drivers[version][driver];
  const { eq, sql } = version === 1 ? orm1 : orm;
  const integer = core.integer ?? core.int;
  const table = core.pgTable ?? core.mysqlTable ?? core.sqliteTable;
  const orders = table("orders", { id: integer(), parentId: integer("parent_id"), details: core.customType(column)() });
  const link = ({ one }) => ({ parent: one(orders, { fields: [orders.parentId], references: [orders.id] }) });
  const link1 = (r) => ({ orders: { parent: r.one.orders({ from: r.orders.parentId, to: r.orders.id }) } });
  const db = connect(
    place,
    version === 1
      ? { relations: orm1.defineRelations({ orders }, link1) }
      : { schema: { orders, links: orm.relations(orders, link) }, mode: "default" },
  );
  const withId = (id) => eq(orders.id, id);
  return {
    db,
    orders,
    operators: { eq, sql },
    insert: (id, details) => db.insert(orders).values({ id, parentId: id, details }),
    update: (id, details) => db.update(orders).set({ details }).where(withId(id)),
    find: async (id) => (await db.select().from(orders).where(withId(id)))[0].details,
    async findNested(id) {
      const where = version === 1 ? { id } : withId(id);
      return (await db.query.orders.findFirst({ where, with: { parent: true } })).parent.details;
    },
    close: () => (driver === "sqlite" ? db.$client.close() : db.$client.end()),
  };
}
