// This folder reaches SQL tables through the user's own client, for stores and for sweeps.

type Method = (...parameters: never[]) => unknown;

/** A pool or connection of pg or mysql2, or a database of better-sqlite3 or `node:sqlite`. */
export type SqlClient = { readonly query: Method } | { readonly prepare: Method; readonly exec: Method };

export type Dialect = "postgres" | "mysql" | "sqlite";
export type Row = Readonly<Record<string, unknown>>;

/** Writes a statement. `bind` takes a value and gives its placeholder, so values never become part of the text. */
export type Statement = (bind: (value: unknown) => string) => string;

/** The four libraries as one. Integers that a number cannot hold arrive as text or bigints. */
export interface Database {
  readonly dialect: Dialect;
  readonly quote: (identifier: string) => string;
  readonly select: (statement: Statement) => Promise<Row[]>;
  /** Gives how many rows it changed. */
  readonly change: (statement: Statement) => Promise<number>;
}

interface Postgres {
  query(text: string, values: unknown[]): Promise<{ rows: Row[]; rowCount: number | null }>;
}

interface Mysql {
  promise?(): Mysql;
  query(options: object, values: unknown[]): Promise<[unknown]>;
  execute(options: object, values: unknown[]): Promise<[unknown]>;
}

interface SqliteStatement {
  all(...values: unknown[]): Row[];
  run(...values: unknown[]): { changes: number | bigint };
  safeIntegers?(on: boolean): unknown;
  setReadBigInts?(on: boolean): unknown;
}

interface Sqlite {
  prepare(text: string): SqliteStatement;
}

function build(statement: Statement, placeholder: (position: number) => string = () => "?"): [string, unknown[]] {
  const values: unknown[] = [];
  return [statement((value) => placeholder(values.push(value))), values];
}

function quoting(mark: string): Database["quote"] {
  return (identifier) => {
    if (typeof identifier !== "string" || !/^[^\0]+$/.test(identifier))
      throw new TypeError("The name of a table or a column must be text, and not empty");
    return mark + identifier.replaceAll(mark, mark + mark) + mark;
  };
}

function postgres(client: Postgres): Database {
  const run = (statement: Statement): ReturnType<Postgres["query"]> =>
    client.query(...build(statement, (n) => `$${n}`));
  return {
    dialect: "postgres",
    quote: quoting('"'),
    select: async (statement) => (await run(statement)).rows,
    change: async (statement) => (await run(statement)).rowCount ?? 0,
  };
}

/** These override the pool's own settings, which could round a key or give rows another shape. */
const MYSQL_ROWS = { supportBigNumbers: true, dateStrings: true, rowsAsArray: false, nestTables: false };

function mysql(given: Mysql, prepares: boolean): Database {
  const client = given.promise?.() ?? given;
  async function run(statement: Statement): Promise<unknown> {
    const [sql, values] = build(statement);
    return (await client[prepares ? "execute" : "query"]({ sql, ...MYSQL_ROWS }, values))[0];
  }
  return {
    dialect: "mysql",
    quote: quoting("`"),
    select: async (statement) => (await run(statement)) as Row[],
    change: async (statement) => ((await run(statement)) as { affectedRows: number }).affectedRows,
  };
}

const MAX_PREPARED = 32;

function sqlite(client: Sqlite): Database {
  const statements = new Map<string, SqliteStatement>();
  function prepared(text: string): SqliteStatement {
    const known = statements.get(text);
    if (known) return known;
    if (statements.size === MAX_PREPARED) statements.clear();
    const made = client.prepare(text);
    (made.safeIntegers ?? made.setReadBigInts)?.call(made, true);
    statements.set(text, made);
    return made;
  }
  return {
    dialect: "sqlite",
    // SQLite takes an unknown name in double quotes for a string.
    quote: quoting("`"),
    async select(statement) {
      const [text, values] = build(statement);
      return prepared(text).all(...values);
    },
    async change(statement) {
      const [text, values] = build(statement);
      return Number(prepared(text).run(...values).changes);
    },
  };
}

/**
 * With `fewStatements`, MySQL prepares each one. It limits their number across the server, so a caller with lists of
 * every length leaves that off, and binds only bytes, numbers and its own text, which the client escapes safely.
 */
export function databaseOf(client: SqlClient, { fewStatements }: { fewStatements: boolean }): Database {
  const has = (...names: string[]): boolean => names.every((name) => typeof Object(client)[name] === "function");
  if (has("query", "execute", "escapeId")) return mysql(client as Mysql, fewStatements);
  // The callback API of the sqlite3 package has `all` on the database itself.
  if (has("prepare", "exec") && !has("all")) return sqlite(client as Sqlite);
  if (has("query", "connect", "end")) return postgres(client as Postgres);
  throw new TypeError("Expected a pool of pg or mysql2, or a database of better-sqlite3 or node:sqlite");
}
