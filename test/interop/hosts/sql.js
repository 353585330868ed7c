import Sqlite from "better-sqlite3";
import mysql from "mysql2/promise";
import pg from "pg";

export { Sqlite };

/** Connects to a URL, or to SQLite's file. `run` takes `?` for a parameter and "name" for an identifier, and gives rows. */
export function connect(place, mysqlLibrary = mysql) {
  if (place.startsWith("postgresql:")) {
    const client = new pg.Pool({ connectionString: place });
    async function run(text, values) {
      let position = 0;
      return (await client.query(values ? text.replaceAll("?", () => `$${++position}`) : text, values)).rows;
    }
    return { client, run, close: () => client.end() };
  }
  if (place.startsWith("mysql:")) {
    const client = mysqlLibrary.createPool(place);
    const promised = client.promise?.() ?? client;
    const run = async (text, values) => (await promised.query(text.replaceAll('"', "`"), values))[0];
    return { client, run, close: () => promised.end() };
  }
  const client = new Sqlite(place, { timeout: 60_000 });
  client.pragma("journal_mode = WAL");
  client.pragma("synchronous = OFF");
  async function run(text, values = []) {
    const statement = client.prepare(text);
    return statement.reader ? statement.all(values) : statement.run(values);
  }
  return { client, run, close: () => client.close() };
}
