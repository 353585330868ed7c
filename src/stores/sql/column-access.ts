import type { Database } from "./database.js";

/** How to read a column, and how to compare it byte for byte. A collation could take another writer's "A" for "a". */
export interface ColumnAccess {
  /** SQLite keeps either in a column that is not declared as text. */
  readonly holds: "text" | "bytes" | "either";
  /** Gives bytes or text, never parsed JSON. */
  readonly selected: string;
  /** Gives bytes, with text as UTF-8. */
  readonly compared: string;
}

interface Column {
  readonly path: readonly string[];
  readonly name: string;
  /** The same two, quoted. */
  readonly table: string;
  readonly column: string;
}

const asBytes = (column: string): ColumnAccess => ({ holds: "bytes", selected: column, compared: column });

export async function columnAccess(
  { dialect, select }: Database,
  { path, name, table, column }: Column,
): Promise<ColumnAccess> {
  const noRow = `(SELECT ${column} FROM ${table} LIMIT 0)`;
  if (dialect === "postgres") {
    // COALESCE turns a domain into its base type.
    const [{ type }] = await select(() => `SELECT pg_typeof(COALESCE(${noRow}, NULL))::text AS type`);
    const selected = `${column}::text`;
    return type === "bytea"
      ? asBytes(column)
      : { holds: "text", selected, compared: `convert_to(${selected}, 'UTF8')` };
  }
  if (dialect === "mysql") {
    const [{ charset, mode }] = await select(() => `SELECT CHARSET(${noRow}) AS charset, @@sql_mode AS mode`);
    if (!String(mode).includes("STRICT_"))
      throw new TypeError("Without a strict sql_mode, the server would silently cut a payload that is too long");
    const selected = `CONVERT(${column} USING utf8mb4)`;
    return charset === "binary"
      ? asBytes(column)
      : { holds: "text", selected, compared: `CAST(${selected} AS BINARY)` };
  }
  const [declared] = await select(
    (bind) =>
      `SELECT type FROM pragma_table_info(${path.toReversed().map(bind)}) WHERE name = ${bind(name)} COLLATE NOCASE`,
  );
  const holds = /CHAR|CLOB|TEXT/i.test(String(declared?.type)) ? "text" : "either";
  // A column declared as JSON turns the text of a number into a number.
  const selected = `CASE WHEN typeof(${column}) IN ('integer', 'real') THEN CAST(${column} AS TEXT) ELSE ${column} END`;
  return { holds, selected, compared: `CAST(${column} AS BLOB)` };
}
