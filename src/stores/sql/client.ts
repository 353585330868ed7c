import type { Database } from "./database.js";
import { type MysqlClient, mysql } from "./mysql.js";
import { type PostgresClient, postgres } from "./postgres.js";
import { type SqliteClient, sqlite } from "./sqlite.js";

type Method = (...parameters: never[]) => unknown;

/** A pool or connection of pg or mysql2, or a database of better-sqlite3 or `node:sqlite`. */
export type SqlClient = { readonly query: Method } | { readonly prepare: Method; readonly exec: Method };

/**
 * With `fewStatements`, MySQL prepares each one. It limits their number across the server, so a caller with lists of
 * every length leaves that off, and binds only bytes, numbers and its own text, which the client escapes safely.
 */
export function databaseOf(client: SqlClient, { fewStatements }: { fewStatements: boolean }): Database {
  const has = (...names: string[]): boolean => names.every((name) => typeof Object(client)[name] === "function");
  if (has("query", "execute", "escapeId")) return mysql(client as MysqlClient, fewStatements);
  // The callback API of the sqlite3 package has `all` on the database itself.
  if (has("prepare", "exec") && !has("all")) return sqlite(client as SqliteClient);
  if (has("query", "connect", "end")) return postgres(client as PostgresClient);
  throw new TypeError("Expected a pool of pg or mysql2, or a database of better-sqlite3 or node:sqlite");
}
