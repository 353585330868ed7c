import type { Database } from "./database.js";

export interface Column {
  /** The table's name, after its schema's if that was given. */
  readonly path: readonly string[];
  readonly name: string;
  /** The same two, quoted. */
  readonly table: string;
  readonly column: string;
}

export interface ColumnType {
  /** As the server spells it, such as `timestamp with time zone` or `decimal(30,10)`. A domain gives its base type. */
  readonly type: string;
  /** In MySQL, and `binary` for all that is not text. */
  readonly charset?: string;
  readonly collation?: string;
}

export async function typeOf(
  { dialect, select, text }: Database,
  { path, name, table, column }: Column,
): Promise<ColumnType> {
  const noRow = `(SELECT ${column} FROM ${table} LIMIT 0)`;
  if (dialect === "postgres") {
    // COALESCE turns a domain into its base type.
    const [{ type }] = await select(() => `SELECT format_type(pg_typeof(COALESCE(${noRow}, NULL)), -1) AS type`);
    return { type: String(type) };
  }
  if (dialect === "mysql") {
    const [{ charset, sorting }] = await select(
      () => `SELECT ${text(`CHARSET(${noRow})`)} AS charset, ${text(`COLLATION(${noRow})`)} AS sorting`,
    );
    const columns = await select(() => `SHOW COLUMNS FROM ${table}`);
    const declared = columns.find(({ Field }) => String(Field).toLowerCase() === name.toLowerCase());
    return { type: String(declared?.Type), charset: String(charset), collation: String(sorting) };
  }
  const [declared] = await select(
    (bind) =>
      `SELECT type FROM pragma_table_info(${path.toReversed().map(bind)}) WHERE name = ${bind(name)} COLLATE NOCASE`,
  );
  return { type: String(declared?.type) };
}
