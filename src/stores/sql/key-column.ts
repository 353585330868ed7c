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

async function inPostgres(database: Database, { column }: Column): Promise<KeyColumn> {
  return { ...asItIs(column), selected: database.text(column) };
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
  if (/^\w*(binary|blob)\b/.test(type)) return asItIs(column);
  if (!/^\w*(char|text)\b/.test(type)) return asText(String);
  const inOwnCollation = (text: string): string => `CONVERT(${text} USING ${charset}) COLLATE ${collation}`;
  return { ...asText(inOwnCollation), isInexact: `${inOwnCollation(fromUtf8(toUtf8(column)))} <> ${column}` };
}

export async function keyColumn(database: Database, place: Column): Promise<KeyColumn> {
  if (database.dialect === "sqlite") return asItIs(place.column);
  return (database.dialect === "mysql" ? inMysql : inPostgres)(database, place);
}
