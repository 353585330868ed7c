import { relations, sql } from "drizzle-orm";
import * as mysql from "drizzle-orm/mysql-core";
import { drizzle as onMysql } from "drizzle-orm/mysql2";
import * as sqlite from "drizzle-orm/sqlite-core";
import { drizzle as onProxy } from "drizzle-orm/sqlite-proxy";
import driver from "node-sqlite3-wasm";
import { CodecFactory, javascriptTypes, Yaml } from "packrail";
import { drizzleColumn, typeormColumn } from "packrail/adapters";
import { DataSource, EntitySchema, Like, Raw } from "typeorm";

// Where an ORM's query gets between a column and its coder. The test also compiles this file under `strict`.

const codec = CodecFactory.build(javascriptTypes);
const bytes = drizzleColumn(codec, "blob");
const base64 = drizzleColumn(codec, "text", "base64");

export const CREATE_ITEMS = "CREATE TABLE items (id integer PRIMARY KEY, bytes blob, base64 text)";

/** One value in both columns of a row, and each way to read it back. All but `direct` go through a nested query. */
export interface Readings {
  insert(id: number, value: unknown): Promise<unknown>;
  direct(id: number): Promise<unknown>;
  nested(id: number, column: "bytes" | "base64"): Promise<unknown>;
  nestedAsHex(id: number): Promise<unknown>;
  close(): unknown;
}

export async function drizzleOnMariadb(url: string): Promise<Readings> {
  const items = mysql.mysqlTable("items", {
    id: mysql.int().primaryKey(),
    bytes: mysql.customType(bytes)(),
    base64: mysql.customType(base64)(),
  });
  const links = relations(items, ({ one, many }) => ({
    parent: one(items, { fields: [items.id], references: [items.id], relationName: "self" }),
    children: many(items, { relationName: "self" }),
  }));
  // MariaDB lacks the lateral joins of the default mode.
  const db = onMysql(url, { schema: { items, links }, mode: "planetscale" });
  await db.execute(CREATE_ITEMS);
  const withId = (id: number) => sql`id = ${id}`;
  return {
    insert: (id, value) => db.insert(items).values({ id, bytes: value, base64: value }),
    direct: async (id) => (await db.query.items.findFirst({ where: withId(id) }))?.bytes,
    async nested(id, column) {
      const children = { columns: { bytes: column === "bytes", base64: true } as { bytes: true; base64: true } };
      return (await db.query.items.findFirst({ where: withId(id), with: { children } }))?.children[0][column];
    },
    async nestedAsHex(id) {
      const hex = sql`concat('\\\\x', hex(${items.bytes}))`.as("hex");
      const children = { columns: { id: true }, extras: { hex } } as const;
      return bytes.fromDriver(
        (await db.query.items.findFirst({ where: withId(id), with: { children } }))?.children[0].hex,
      );
    },
    close: () => db.$client.end(),
  };
}

export function drizzleOnSqlite(): Readings {
  const items = sqlite.sqliteTable("items", {
    id: sqlite.integer().primaryKey(),
    bytes: sqlite.customType(bytes)(),
    base64: sqlite.customType(base64)(),
  });
  const links = relations(items, ({ one, many }) => ({
    parent: one(items, { fields: [items.id], references: [items.id], relationName: "self" }),
    children: many(items, { relationName: "self" }),
  }));
  const database = new driver.Database();
  database.exec(CREATE_ITEMS);
  const db = onProxy(
    async (query, parameters, method) => {
      const rows = database.all(query, parameters).map((row) => Object.values(row));
      return { rows: method === "get" ? rows[0] : rows };
    },
    { schema: { items, links } },
  );
  const withId = (id: number) => sql`id = ${id}`;
  return {
    insert: (id, value) => db.insert(items).values({ id, bytes: value, base64: value }),
    direct: async (id) => (await db.query.items.findFirst({ where: withId(id) }))?.bytes,
    async nested(id, column) {
      const children = { columns: { bytes: column === "bytes", base64: true } as { bytes: true; base64: true } };
      return (await db.query.items.findFirst({ where: withId(id), with: { children } }))?.children[0][column];
    },
    async nestedAsHex(id) {
      const hex = sql`'\\x' || hex(${items.bytes})`.as("hex");
      const children = { columns: { id: true }, extras: { hex } } as const;
      return bytes.fromDriver(
        (await db.query.items.findFirst({ where: withId(id), with: { children } }))?.children[0].hex,
      );
    },
    close: () => database.close(),
  };
}

/** Saves one row through TypeORM, and counts what each way of searching its text finds. */
export async function typeormSearches(type: "postgres" | "mariadb", url: string) {
  const columns = {
    id: { type: "int", primary: true },
    data: { type: type === "postgres" ? "bytea" : "blob", transformer: typeormColumn(codec) },
    settings: { type: "text", transformer: typeormColumn(Yaml, "text") },
  } as const;
  const entity = new EntitySchema<{ id: number; data: unknown; settings: unknown }>({ name: "searched", columns });
  const source = await new DataSource({ type, url, entities: [entity], synchronize: true }).initialize();
  try {
    const rows = source.getRepository(entity);
    await rows.save({ id: 1, data: new Set([12n]), settings: { a: 1 } });
    return {
      row: await rows.findOneBy({ id: 1 }),
      like: await rows.countBy({ settings: Like("%a: 1%") }),
      raw: await rows.countBy({ settings: Raw((column) => `${column} LIKE :pattern`, { pattern: "%a: 1%" }) }),
    };
  } finally {
    await source.destroy();
  }
}
