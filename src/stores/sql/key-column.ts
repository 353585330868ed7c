import { type Column, typeOf } from "./column.js";
import type { Bind, Database } from "./database.js";
import { fromUtf8, toUtf8 } from "./mysql.js";

/** How to page by a column. A key must come back to the server as the value that it was, or rows are passed over. */
export interface KeyColumn {
  readonly selected: string;
  readonly read: (cell: unknown) => unknown;
  /** What a key that was read is compared with, and what rows are sorted by. */
  readonly sorted: string;
  readonly value: (bind: Bind, key: unknown) => string;
  /** True of a row whose key would come back as another value, where that can happen. */
  readonly isInexact?: string;
}

const asItIs = (column: string): KeyColumn => ({
  selected: column,
  read: (cell) => cell,
  sorted: column,
  value: (bind, key) => bind(key),
});

async function inPostgres(database: Database, place: Column): Promise<KeyColumn> {
  const { type } = await typeOf(database, place);
  const { column } = place;
  // Under some DateStyles a time's text names its zone, and IST is read as Israel's. JSON always has ISO 8601.
  const selected = database.text(
    /^(date|timestamp with(out)? time zone)$/.test(type) ? `to_json(${column}) #>> '{}'` : column,
  );
  // Their text depends on no setting. Naming any other type needs the right to use its schema.
  const isSpeltBySettings = /^(real|double precision|interval|money|.*range|.*\[\])$/.test(type);
  return {
    ...asItIs(column),
    selected,
    isInexact: isSpeltBySettings ? `${selected}::${type} <> ${column}` : undefined,
  };
}

function integerIn(cell: unknown): number | string {
  const digits = String(cell);
  return Number.isSafeInteger(Number(digits)) ? Number(digits) : digits;
}

async function inMysql(database: Database, place: Column): Promise<KeyColumn> {
  const { type, charset, collation } = await typeOf(database, place);
  const { column } = place;
  const bindUtf8: KeyColumn["value"] = (bind, key) => bind(Buffer.from(String(key)));
  const asText = (convert: (text: string) => string): KeyColumn => ({
    selected: toUtf8(column),
    read: String,
    sorted: column,
    value: (bind, key) => convert(fromUtf8(bindUtf8(bind, key))),
  });
  if (/^(\w*int|year|bit)\b/.test(type)) {
    const cast = /^bit|unsigned/.test(type) ? "UNSIGNED" : "SIGNED";
    return { ...asText((text) => `CAST(${text} AS ${cast})`), selected: toUtf8(`${column} + 0`), read: integerIn };
  }
  // Compared with text, a decimal would be rounded to a double, and a time be taken as text.
  const [exact] = /^(decimal|time)\b(\([\d,]+\))?/.exec(type) ?? [];
  if (exact) return asText((text) => `CAST(${text} AS ${exact})`);
  // A FLOAT's own text has only six digits.
  if (/^(float|double)\b/.test(type))
    return { ...asItIs(column), selected: toUtf8(`${column} + 0e0`), read: (cell) => Number(String(cell)) };
  // These sort by their place in the type, but compare as text.
  if (/^(enum|set)\(/.test(type)) return { ...asText(String), sorted: toUtf8(column), value: bindUtf8 };
  if (/^\w*(binary|blob)\b/.test(type)) return asItIs(column);
  // A TIMESTAMP is spelt in the session's zone, where an hour comes twice when the clocks go back.
  if (/^timestamp\b/.test(type))
    return {
      ...asText(String),
      isInexact: `UNIX_TIMESTAMP(CAST(${column} AS DATETIME(6))) <> UNIX_TIMESTAMP(${column})`,
    };
  if (!/^\w*(char|text)\b/.test(type)) return asText(String);
  const inOwnCollation = (text: string): string => `CONVERT(${text} USING ${charset}) COLLATE ${collation}`;
  return { ...asText(inOwnCollation), isInexact: `${inOwnCollation(fromUtf8(toUtf8(column)))} <> ${column}` };
}

/** SQLite keeps any bytes as text, and a driver would replace the invalid ones, so text comes as hex. */
async function inSqlite({ select }: Database, { column }: Column): Promise<KeyColumn> {
  const [{ encoding }] = await select(() => "PRAGMA encoding");
  const decoder = new TextDecoder(String(encoding), { fatal: true, ignoreBOM: true });
  return {
    ...asItIs(column),
    selected: `CASE typeof(${column}) WHEN 'text' THEN hex(${column}) ELSE ${column} END`,
    read(cell) {
      try {
        return typeof cell === "string" ? decoder.decode(Buffer.from(cell, "hex")) : cell;
      } catch (cause) {
        throw new TypeError(`A value of ${column} is not valid ${encoding}; use another key, such as rowid`, { cause });
      }
    },
  };
}

export function keyColumn(database: Database, place: Column): Promise<KeyColumn> {
  return { postgres: inPostgres, mysql: inMysql, sqlite: inSqlite }[database.dialect](database, place);
}
