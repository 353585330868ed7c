import { RECODE, type Recoding } from "../../cache/sweepable.js";
import { valueBytes } from "../../core/bytes/arrays.js";
import type { BytesLike } from "../../core/coder.js";
import { checkChoice, checkOptionNames } from "../../core/options.js";
import { inBase64 } from "../../formats/shared/base64-column.js";
import { toBuffer } from "../arguments.js";
import { type ColumnAccess, columnAccess } from "./column-access.js";
import { databaseOf, type Row, type SqlClient } from "./database.js";

export interface TableSourceOptions {
  /** The table's name, or its schema's and its own. */
  readonly table: string | readonly [schema: string, table: string];
  /** A column that is unique, indexed and never NULL, such as the primary key. */
  readonly key: string;
  /** The text or binary column that holds the payloads. */
  readonly column: string;
  /** For a column that the ORM adapters keep as `"base64"`. */
  readonly storage?: "base64";
}

export interface TableRow {
  /** As the driver gives it, or as text where that would round it. */
  readonly key: unknown;
  readonly payload: Uint8Array | string | null;
}

export interface TableSource {
  readonly rows: AsyncIterable<TableRow>;
  write(row: TableRow, payload: BytesLike | string): Promise<boolean>;
  reread(row: TableRow): Promise<TableRow | undefined>;
}

const ROWS_A_PAGE = 200;

const rowOf = ({ packrail_key, packrail_payload }: Row): TableRow => ({
  key: packrail_key,
  payload: packrail_payload as TableRow["payload"],
});

/** One column of a SQL table, for `migrate`. It pages by key, and writes a row only if its payload has not changed. */
export function tableSource(client: SqlClient, options: TableSourceOptions): TableSource {
  checkOptionNames(options, ["table", "key", "column", "storage"]);
  if (options.storage !== undefined) checkChoice("storage", options.storage, ["base64"]);
  const database = databaseOf(client, { fewStatements: true });
  const path = [options.table].flat();
  const table = path.map(database.quote).join(".");
  const [key, column] = [options.key, options.column].map(database.quote);
  let known: ColumnAccess | undefined;

  async function access(): Promise<ColumnAccess> {
    known ??= await columnAccess(database, { path, table, column, name: options.column });
    return known;
  }

  async function select(rest: (bind: (value: unknown) => string) => string): Promise<TableRow[]> {
    // pg would round a timestamp to milliseconds; the server reads its own text back exactly.
    const exactKey = database.dialect === "postgres" ? `${key}::text` : key;
    const columns = `${exactKey} AS packrail_key, ${(await access()).selected} AS packrail_payload`;
    return (await database.select((bind) => `SELECT ${columns} FROM ${table} ${rest(bind)}`)).map(rowOf);
  }

  /** A page that started after a repeated or NULL key would pass rows over, and a write would hit several. */
  async function checkKey(): Promise<void> {
    const [{ all_rows, all_keys }] = await database.select(
      () => `SELECT count(*) AS all_rows, count(DISTINCT ${key}) AS all_keys FROM ${table}`,
    );
    if (Number(all_rows) !== Number(all_keys)) throw new TypeError(`The key ${key} must be unique, and never NULL`);
  }

  async function* rows(): AsyncGenerator<TableRow> {
    await checkKey();
    for (let last: TableRow | undefined; ; ) {
      const page = await select(
        (bind) => `${last ? `WHERE ${key} > ${bind(last.key)}` : ""} ORDER BY ${key} LIMIT ${ROWS_A_PAGE}`,
      );
      if (page.length === 0) return;
      last = page.at(-1);
      yield* page;
    }
  }

  const source: TableSource & Recoding = {
    rows: { [Symbol.asyncIterator]: rows },
    async write(row, payload) {
      const { holds, compared } = await access();
      if (holds === "text" && (typeof payload !== "string" || payload.includes("\0"))) {
        const advice = 'use storage: "base64", or a coder that dumps text';
        throw new TypeError(`The column ${column} holds text, and this payload is binary; ${advice}`);
      }
      const stored = typeof payload === "string" && holds !== "bytes" ? payload : toBuffer(valueBytes(payload));
      const changed = await database.change(
        (bind) => `UPDATE ${table} SET ${column} = ${bind(stored)}
          WHERE ${key} = ${bind(row.key)} AND ${compared} = ${bind(toBuffer(row.payload ?? ""))}`,
      );
      return changed > 0;
    },
    reread: async (row) => (await select((bind) => `WHERE ${key} = ${bind(row.key)}`))[0],
    [RECODE]: options.storage && inBase64,
  };
  return source;
}
