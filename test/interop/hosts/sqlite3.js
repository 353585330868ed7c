import Sqlite from "better-sqlite3";

// Sequelize drives SQLite through the package sqlite3, which has to download or compile an engine of its own. This is
// the part of that package's interface that Sequelize calls, on better-sqlite3's engine.

class Database {
  constructor(filename, _mode, opened) {
    this.filename = filename;
    this.engine = new Sqlite(filename);
    queueMicrotask(() => opened(null));
  }

  serialize(action) {
    action();
  }

  run(...parameters) {
    this.all(...parameters);
  }

  all(text, ...rest) {
    const done = rest.pop();
    const named = Object.entries(rest[0] ?? {}).map(([name, value]) => [name.slice(1), value]);
    const values = named.length > 0 ? [Object.fromEntries(named)] : [];
    let rows = [];
    let info = {};
    try {
      const statement = this.engine.prepare(text);
      if (statement.reader) rows = statement.all(...values);
      else info = statement.run(...values);
    } catch (error) {
      return done(error);
    }
    done?.call({ lastID: info.lastInsertRowid, changes: info.changes }, null, rows);
  }

  close(done) {
    this.engine.close();
    done();
  }
}

export const sqlite3 = { Database };
