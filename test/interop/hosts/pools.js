import { drizzle as drizzleOnSqlite } from "drizzle-orm/better-sqlite3";
import { drizzle as drizzleOnMysql } from "drizzle-orm/mysql2";
import { drizzle as drizzleOnPostgres } from "drizzle-orm/node-postgres";
import { Sequelize } from "sequelize";
import { DataSource } from "typeorm";

// The clients that ORMs make, with the ORMs' own options. Each function takes a URL, or SQLite's file.

const dialectOf = (place) =>
  place.startsWith("postgresql:") ? "postgres" : place.startsWith("mysql:") ? "mysql" : "sqlite";

export async function typeormClient(place) {
  const type = dialectOf(place);
  const options = type === "sqlite" ? { type: "better-sqlite3", database: place } : { type, url: place };
  const source = await new DataSource(options).initialize();
  const client = source.driver[{ postgres: "master", mysql: "pool", sqlite: "databaseConnection" }[type]];
  return { client, close: () => source.destroy() };
}

/** Sequelize's pool is of its own kind, and lends the driver's connections. */
export async function sequelizeClient(place) {
  const sequelize = new Sequelize(place, { logging: false });
  const client = await sequelize.connectionManager.getConnection({ type: "write" });
  async function close() {
    sequelize.connectionManager.releaseConnection(client);
    await sequelize.close();
  }
  return { client, close };
}

export async function drizzleClient(place) {
  const drizzle = { postgres: drizzleOnPostgres, mysql: drizzleOnMysql, sqlite: drizzleOnSqlite }[dialectOf(place)];
  const client = drizzle({ connection: place }).$client;
  return { client, close: () => (client.close ? client.close() : (client.promise?.() ?? client).end()) };
}
