import { join } from "node:path";
import { afterAll } from "vitest";
import { scratchFolder } from "../support/folders.js";
import { mysql, mysqlWithCallbacks, pg, Sqlite } from "./hosts/clients.js";
import { closing, startMariadb, startPostgres } from "./servers.js";

export interface TestDatabase {
  client: any;
  /** What another process connects to: a URL, or SQLite's file. */
  place: string;
  /** Runs a statement with no parameters, in which "name" is an identifier. */
  run(text: string): Promise<any[]>;
}

export function openDatabase(place: string, library = mysql): TestDatabase {
  if (place.startsWith("postgresql:")) {
    const client = closing(new pg.Pool({ connectionString: place }), (pool) => pool.end());
    return { client, place, run: async (text) => (await client.query(text)).rows };
  }
  if (place.startsWith("mysql:")) {
    const client = library.createPool(place);
    const promised = closing(client.promise?.() ?? client, (pool) => pool.end());
    return { client, place, run: async (text) => (await promised.query(text.replaceAll('"', "`")))[0] };
  }
  const client = closing(new Sqlite(place), (database) => database.close());
  client.pragma("journal_mode = WAL");
  client.pragma("synchronous = OFF");
  const run = async (text) => (client.prepare(text).reader ? client.prepare(text).all() : (client.exec(text) as any));
  return { client, place, run };
}

/** Starts the servers for a test file, and gives a way to open each kind of database in a test. */
export async function startDatabases(): Promise<[name: string, open: () => TestDatabase][]> {
  const [postgres, mariadb] = [await startPostgres(), await startMariadb()];
  afterAll(() => Promise.all([postgres.stop(), mariadb.stop()]));
  return [
    ["SQLite", () => openDatabase(join(scratchFolder(), "test.sqlite3"))],
    ["PostgreSQL", () => openDatabase(postgres.url)],
    ["MariaDB", () => openDatabase(mariadb.url)],
    ["MariaDB, with mysql2's callback pool", () => openDatabase(mariadb.url, mysqlWithCallbacks)],
  ];
}
