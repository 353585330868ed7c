import { toBuffer } from "../arguments.js";
import { type Column, typeOf } from "./column.js";
import type { Bind, Database, Row, Statement } from "./database.js";
import { exactJsonb, exactMysqlJson, exactSqliteText } from "./json-column.js";
import { bindText, toUtf8 } from "./mysql.js";

export type Payload = Uint8Array | string;

/** How to read, compare and write the column that a sweep rewrites. */
export interface PayloadColumn {
  /** SQLite keeps either in a column that is not declared as text. */
  readonly holds: "text" | "json" | "bytes" | "either";
  /** Gives bytes or text. JSON comes as the server spells it, which is also what `equals` compares. */
  readonly selected: string;
  readonly read: (cell: unknown) => Payload;
  /** Gives its length in bytes. */
  readonly size: string;
  /** Compares byte for byte. A collation could take another writer's "A" for "a". */
  readonly equals: (bind: Bind, payload: Payload) => string;
  readonly value: (bind: Bind, payload: Payload) => string;
  /** In place of `value` for text that the server keeps in a form of its own. It refuses what the server would change. */
  readonly exactValue?: (json: string) => Promise<Statement>;
}

/** The parts that follow from an expression for the column's bytes, with text as UTF-8. */
function byBytes({ hasBytes }: Database, bytes: string): Pick<PayloadColumn, "size" | "equals"> {
  return { size: `octet_length(${bytes})`, equals: (bind, payload) => hasBytes(bind, bytes, toBuffer(payload)) };
}

function binaryColumn(database: Database, column: string): PayloadColumn {
  return {
    holds: "bytes",
    selected: database.bytes(column),
    read: database.bytesIn,
    ...byBytes(database, column),
    value: (bind, payload) => bind(toBuffer(payload)),
  };
}

async function inPostgres(database: Database, place: Column): Promise<PayloadColumn> {
  const [{ encoding }] = await database.select(() => "SELECT current_setting('client_encoding') AS encoding");
  if (encoding !== "UTF8") throw new TypeError(`pg reads and writes UTF-8, but client_encoding is ${encoding}`);
  const { type } = await typeOf(database, place);
  if (type === "bytea") return binaryColumn(database, place.column);
  const selected = database.text(place.column);
  return {
    holds: /^jsonb?$/.test(type) ? "json" : "text",
    selected,
    read: String,
    ...byBytes(database, `convert_to(${selected}, 'UTF8')`),
    value: (bind, text) => bind(text),
    exactValue: type === "jsonb" ? (json) => exactJsonb(database, json) : undefined,
  };
}

/** MariaDB's JSON type is text with this check. */
async function isCheckedAsJson({ select }: Database, { table, column }: Column): Promise<boolean> {
  // A role may lack the right to ask. The server still refuses what is not JSON.
  const [definition] = await select(() => `SHOW CREATE TABLE ${table}`).catch((): Row[] => []);
  return String(definition?.["Create Table"]).includes(`CHECK (json_valid(${column}))`);
}

async function inMysql(database: Database, place: Column): Promise<PayloadColumn> {
  const [{ mode }] = await database.select(() => `SELECT ${database.text("@@sql_mode")} AS mode`);
  if (!String(mode).includes("STRICT_"))
    throw new TypeError("Without a strict sql_mode, the server would silently cut a payload that is too long");
  const { type, charset } = await typeOf(database, place);
  if (charset === "binary" && type !== "json") return binaryColumn(database, place.column);
  const selected = toUtf8(place.column);
  return {
    holds: type === "json" || (await isCheckedAsJson(database, place)) ? "json" : "text",
    selected,
    read: String,
    ...byBytes(database, selected),
    value: (bind, text) => bindText(bind, text as string),
    exactValue: type === "json" ? (json) => exactMysqlJson(database, json) : undefined,
  };
}

async function inSqlite(database: Database, place: Column): Promise<PayloadColumn> {
  const { type } = await typeOf(database, place);
  const { column } = place;
  // A column declared as JSON turns the text of a number into a number. `quote` gives all its digits, and a cast 15.
  const selected = `CASE WHEN typeof(${column}) IN ('integer', 'real') THEN quote(${column}) ELSE ${column} END`;
  const value: PayloadColumn["value"] = (bind, payload) =>
    bind(typeof payload === "string" ? payload : toBuffer(payload));
  return {
    holds: /CHAR|CLOB|TEXT/i.test(type) ? "text" : "either",
    selected,
    read: (cell) => cell as Payload,
    size: `length(CAST(${column} AS BLOB))`,
    // Text is cast to the bytes of the file's encoding, which may be UTF-16.
    equals: (bind, payload) => `CAST(${selected} AS BLOB) = CAST(${value(bind, payload)} AS BLOB)`,
    value,
    exactValue: /CHAR|CLOB|TEXT|BLOB|^$/i.test(type) ? undefined : (text) => exactSqliteText(database, type, text),
  };
}

export function payloadColumn(database: Database, place: Column): Promise<PayloadColumn> {
  return { postgres: inPostgres, mysql: inMysql, sqlite: inSqlite }[database.dialect](database, place);
}
