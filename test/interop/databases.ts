import { join } from "node:path";
import { afterAll } from "vitest";
import { scratchFolder } from "../support/folders.js";
import { mysqlWithCallbacks } from "./hosts/clients.js";
import { connect } from "./hosts/sql.js";
import { closing, startMariadb, startMysql, startPostgres } from "./servers.js";

export interface TestDatabase {
  client: any;
  /** What another process connects to: a URL, or SQLite's file. */
  place: string;
  run(text: string, values?: unknown[]): Promise<any[]>;
}

export function openDatabase(place: string, mysqlLibrary?): TestDatabase {
  return { ...closing(connect(place, mysqlLibrary), ({ close }) => close()), place };
}

/** Starts the servers for a test file, and gives a way to open each kind of database in a test. */
export async function startDatabases(): Promise<[name: string, open: () => TestDatabase][]> {
  // MySQL goes first, so that nothing is left running where it is not installed.
  const mysql = await startMysql();
  const [postgres, mariadb] = await Promise.all([startPostgres(), startMariadb()]);
  afterAll(() => Promise.all([postgres.stop(), mysql.stop(), mariadb.stop()]));
  return [
    ["SQLite", () => openDatabase(join(scratchFolder(), "test.sqlite3"))],
    ["PostgreSQL", () => openDatabase(postgres.url)],
    ["MySQL", () => openDatabase(mysql.url)],
    ["MariaDB", () => openDatabase(mariadb.url)],
    ["MariaDB, with mysql2's callback pool", () => openDatabase(mariadb.url, mysqlWithCallbacks)],
  ];
}
