import type { LoadedOf } from "../core/cast.js";
import { type ColumnCoder, columnCoder, type Storage } from "./column.js";

export interface DrizzleColumn<Value> {
  readonly dataType: () => string;
  readonly toDriver: (value: Value) => unknown;
  readonly fromDriver: (stored: unknown) => Value;
}

/** The parameters for Drizzle's `customType`. Unless given, the storage follows from the SQL type. */
export function drizzleColumn<Inner extends ColumnCoder>(
  coder: Inner,
  sqlType: string,
  storage: Storage = /bytea|blob|binary/i.test(sqlType) ? "binary" : "text",
): DrizzleColumn<LoadedOf<Inner>> {
  const { dump, load } = columnCoder(coder, storage);
  return { dataType: () => sqlType, toDriver: dump, fromDriver: load as never };
}
