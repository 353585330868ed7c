import { valueBytes } from "../../core/bytes/arrays.js";
import type { BytesLike } from "../../core/coder.js";
import { checkChoice, checkOptionNames } from "../../core/options.js";
import { databaseOf, type SqlClient } from "./client.js";
import type { Column } from "./column.js";
import type { Bind } from "./database.js";
import { asRefusal, isJson } from "./json-column.js";
import { type KeyColumn, keyColumn } from "./key-column.js";
import { type Payload, type PayloadColumn, payloadColumn } from "./payload-column.js";

export interface TableSourceOptions {
  /** The table's name, or its schema's and its own. */
  readonly table: string | readonly [schema: string, table: string];
  /** A column that is unique, indexed and never NULL, such as the primary key. */
  readonly key: string;
  /** The text, JSON or binary column that holds the payloads. */
  readonly column: string;
  /** As in the ORM adapters: `"json"` for a column of JSON, and `"base64"` for bytes in a text column. */
  readonly storage?: "base64" | "json";
}

export interface TableRow {
  /** A number, a bigint or bytes where the driver gives them exactly, and otherwise the key's text. */
  readonly key: unknown;
  readonly payload: Uint8Array | string | null;
}

export interface TableSource {
  readonly rows: AsyncIterable<TableRow>;
  readonly storage?: TableSourceOptions["storage"];
  write(row: TableRow, payload: BytesLike | string): Promise<boolean>;
  reread(row: TableRow): Promise<TableRow | undefined>;
}

const ROWS_A_PAGE = 200;
/** A larger payload is left out of its page, and read by itself when its turn comes. */
const MAX_BYTES_IN_PAGE = 32_768;

/** The payload is undefined if it was left out. */
type ListedRow = Pick<TableRow, "key"> & Partial<TableRow>;

const needsJson = ({ column }: Column): TypeError =>
  new TypeError(`The column ${column} holds JSON; use storage: "json", and a coder that dumps JSON`);

/** A payload in the form that the column takes. */
function fitted(payload: BytesLike | string, { holds }: PayloadColumn, place: Column): Payload {
  if (holds === "json" && !isJson(payload)) throw needsJson(place);
  if (holds === "text" && (typeof payload !== "string" || payload.includes("\0"))) {
    const advice = 'use storage: "base64", or a coder that dumps text';
    throw new TypeError(`The column ${place.column} holds text, and this payload is binary; ${advice}`);
  }
  return typeof payload === "string" && holds !== "bytes" ? payload : valueBytes(payload);
}

/**
 * One column of a SQL table, for `migrate`. It pages by key, and writes a row only if its payload has not changed.
 *
 * @example
 * ```ts
 * import Database from "better-sqlite3";
 * import { Json, migrate, SingleBytePrefixVersion } from "packrail";
 * import { tableSource } from "packrail/stores";
 *
 * const database = new Database(":memory:");
 * database.exec("CREATE TABLE carts (id integer PRIMARY KEY, data blob); INSERT INTO carts VALUES (1, '[7]')");
 * const coder = new SingleBytePrefixVersion(1, { 0: Json, 1: Json }, { unprefixed: 0 });
 * const report = await migrate(tableSource(database, { table: "carts", key: "id", column: "data" }), coder);
 * report.rewritten; // => 1
 * ```
 */
export function tableSource(client: SqlClient, options: TableSourceOptions): TableSource {
  checkOptionNames(options, ["table", "key", "column", "storage"]);
  if (options.storage !== undefined) checkChoice("storage", options.storage, ["base64", "json"]);
  const database = databaseOf(client, { fewStatements: true });
  const path = [options.table].flat();
  const table = path.map(database.quote).join(".");
  const [keyPlace, payloadPlace] = [options.key, options.column].map((name) => ({
    path,
    table,
    name,
    column: database.quote(name),
  }));
  let known: { readonly key: KeyColumn; readonly payload: PayloadColumn } | undefined;

  async function columns(): Promise<NonNullable<typeof known>> {
    known ??= { payload: await payloadColumn(database, payloadPlace), key: await keyColumn(database, keyPlace) };
    if (known.payload.holds === "json" && options.storage === "base64") throw needsJson(payloadPlace);
    return known;
  }

  async function select(rest: (bind: Bind, key: KeyColumn) => string, maxBytes?: number): Promise<ListedRow[]> {
    const { key, payload } = await columns();
    const wanted = maxBytes
      ? `CASE WHEN ${payload.size} <= ${maxBytes} THEN ${payload.selected} END`
      : payload.selected;
    const isNull = database.text(`CASE WHEN ${payloadPlace.column} IS NULL THEN 1 END`);
    const found = await database.select(
      (bind) => `SELECT ${key.selected} AS packrail_key, ${wanted} AS packrail_payload, ${isNull} AS packrail_null
        FROM ${table} ${rest(bind, key)}`,
    );
    return found.map(({ packrail_key, packrail_payload: cell, packrail_null }) => ({
      key: key.read(packrail_key),
      payload: packrail_null !== null ? null : cell === null ? undefined : payload.read(cell),
    }));
  }

  async function reread({ key }: ListedRow): Promise<TableRow | undefined> {
    const [row] = await select((bind, { sorted, value }) => `WHERE ${sorted} = ${value(bind, key)}`);
    // MySQL converts such text to NULL, with only a warning.
    if (row && row.payload === undefined)
      throw new RangeError("A payload is larger than the server's max_allowed_packet");
    return row as TableRow | undefined;
  }

  /** A page that started after a repeated, NULL or inexact key would pass rows over, and a write could hit several. */
  async function checkKey(): Promise<void> {
    const { column } = keyPlace;
    const { isInexact = "1 = 0" } = (await columns()).key;
    const [{ repeated, inexact }] = await database.select(
      () => `SELECT ${database.text(`count(*) - count(DISTINCT ${column})`)} AS repeated,
        ${database.text(`count(CASE WHEN ${isInexact} THEN 1 END)`)} AS inexact FROM ${table}`,
    );
    if (String(repeated) !== "0") throw new TypeError(`The key ${column} must be unique, and never NULL`);
    if (String(inexact) !== "0")
      throw new TypeError(`This connection's settings do not spell every value of ${column} exactly; use another key`);
  }

  async function* rows(): AsyncGenerator<TableRow> {
    await checkKey();
    for (let last: ListedRow | undefined; ; ) {
      const page = await select(
        (bind, { sorted, value }) =>
          `${last ? `WHERE ${sorted} > ${value(bind, last.key)}` : ""} ORDER BY ${sorted} LIMIT ${ROWS_A_PAGE}`,
        MAX_BYTES_IN_PAGE,
      );
      if (page.length === 0) return;
      last = page.at(-1);
      for (const listed of page) {
        const row = listed.payload === undefined ? await reread(listed) : (listed as TableRow);
        if (row) yield row;
      }
    }
  }

  async function replace(row: TableRow, stored: Payload): Promise<boolean> {
    const { key, payload } = await columns();
    const exact = typeof stored === "string" ? await payload.exactValue?.(stored) : undefined;
    const value = exact ?? ((bind: Bind) => payload.value(bind, stored));
    const changed = await database.change(
      (bind) => `UPDATE ${table} SET ${payloadPlace.column} = ${value(bind)}
        WHERE ${key.sorted} = ${key.value(bind, row.key)} AND ${payload.equals(bind, row.payload ?? "")}`,
    );
    return changed > 0;
  }

  async function write(row: TableRow, given: BytesLike | string): Promise<boolean> {
    const { payload } = await columns();
    try {
      return await replace(row, fitted(given, payload, payloadPlace));
    } catch (error) {
      throw payload.holds === "json" ? asRefusal(error) : error;
    }
  }

  return { rows: { [Symbol.asyncIterator]: rows }, write, reread, storage: options.storage };
}
