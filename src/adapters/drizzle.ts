import type { LoadedOf } from "../core/cast.js";
import { type ColumnCoder, columnCoder, jsonTextCoder, type Storage } from "./column.js";
import { ambiguousString, fromJsonData, isJsonText, jsonDataParser, wrongStorage } from "./json-column.js";

export interface DrizzleColumn<Value> {
  readonly dataType: () => string;
  readonly toDriver: (value: Value) => unknown;
  readonly fromDriver: (stored: unknown) => Value;
  /** Drizzle 1.0 calls these two for a column in a nested query. */
  readonly forJsonSelect?: <Sql>(column: Sql, sql: (text: TemplateStringsArray, ...parts: Sql[]) => Sql) => Sql;
  readonly fromJson?: (stored: unknown) => Value;
}

type Hooks = Omit<DrizzleColumn<unknown>, "dataType">;

const JSON_TYPE = /^\s*jsonb?\s*$/i;

/** Drizzle calls each hook as a method of the column, whose type names the dialect. */
function isIn(dialect: "Pg" | "SQLite", column: unknown): boolean {
  return (column as { columnType?: string } | undefined)?.columnType === `${dialect}CustomColumn`;
}

/** PostgreSQL's and MySQL's drivers give a json column parsed, and SQLite's give its text. */
function jsonHooks(coder: object, sqlType: string, isChosen: boolean): Hooks {
  const { dump, load } = jsonTextCoder(coder);
  const toJsonData = jsonDataParser(coder);
  const staysText = (column: unknown) => !JSON_TYPE.test(sqlType) || isIn("SQLite", column);
  // A driver can be set to give the text, and a row may hold its JSON wrapped in a string. Drizzle's own json columns
  // parse such a string on PostgreSQL. Unless the program has chosen the storage, it may rely on that.
  const mayBeText = (data: unknown) => !isChosen && typeof data === "string" && isJsonText(data);
  return {
    toDriver(value) {
      const text = dump(value);
      if (text === null || staysText(this)) return text;
      const data = toJsonData(text);
      if (mayBeText(data)) throw ambiguousString();
      // From Drizzle 1.0, whose columns have a codec, postgres.js stringifies even text. Each driver does so to an object.
      return isIn("Pg", this) && "codec" in this ? { toJSON: () => data } : text;
    },
    fromDriver(stored) {
      const isText = typeof stored === "string" && (staysText(this) || mayBeText(stored));
      const text = isText ? stored : fromJsonData(stored ?? null);
      return load(text.trim() === "null" ? null : text);
    },
  };
}

function payloadHooks(coder: object, sqlType: string, storage: Storage): Hooks {
  const { dump, load } = columnCoder(coder, storage);
  if (storage !== "binary" || !/blob|binary/i.test(sqlType)) return { toDriver: dump, fromDriver: load };
  return {
    toDriver: dump,
    fromDriver: load,
    // SQLite cannot put bytes into the JSON of a nested query.
    forJsonSelect: (column, sql) => sql`case when ${column} is not null then hex(${column}) end`,
    fromJson: (hex) => load(typeof hex === "string" ? `\\x${hex}` : hex),
  };
}

function storageOf(sqlType: string): Storage {
  if (JSON_TYPE.test(sqlType)) return "json";
  return /bytea|blob|binary/i.test(sqlType) ? "binary" : "text";
}

/**
 * The parameters for Drizzle's `customType`. Unless given, the storage follows from the SQL type.
 *
 * @example
 * ```ts
 * import { customType, integer, pgTable } from "drizzle-orm/pg-core";
 * import { RichJson } from "packrail";
 * import { drizzleColumn } from "packrail/adapters";
 *
 * const richJson = customType(drizzleColumn(RichJson, "jsonb"));
 * const orders = pgTable("orders", { id: integer().primaryKey(), details: richJson() });
 * orders.details.getSQLType(); // => "jsonb"
 * ```
 */
export function drizzleColumn<Inner extends ColumnCoder<"json">>(
  coder: Inner,
  ...column: [sqlType: "json" | "jsonb"] | [sqlType: string, storage: "json"]
): DrizzleColumn<LoadedOf<Inner>>;
export function drizzleColumn<Inner extends ColumnCoder>(
  coder: Inner,
  sqlType: string,
  storage?: Storage,
): DrizzleColumn<LoadedOf<Inner>>;
export function drizzleColumn(coder: object, sqlType: string, chosen?: Storage): DrizzleColumn<unknown> {
  // SQLite and MariaDB keep a json column as text, so programs that say so have always worked there.
  const isJsonAsText = chosen === "text" && sqlType.trim().toLowerCase() === "json";
  const storage = isJsonAsText ? "json" : (chosen ?? storageOf(sqlType));
  if (JSON_TYPE.test(sqlType) && storage !== "json") throw wrongStorage(`A column of the type ${sqlType}`);
  const hooks =
    storage === "json" ? jsonHooks(coder, sqlType, chosen === "json") : payloadHooks(coder, sqlType, storage);
  return { dataType: () => sqlType, ...hooks };
}
