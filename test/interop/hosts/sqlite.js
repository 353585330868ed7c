import sqlite from "node-sqlite3-wasm";

export const openSqlite = (file) => new sqlite.Database(file);
