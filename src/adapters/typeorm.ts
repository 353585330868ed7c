import type { LoadedOf, ValueOf } from "../core/cast.js";
import { type ColumnCoder, columnCoder, type Storage, type Stored } from "./column.js";

export interface TypeormColumn<Value, Loaded, Payload> {
  readonly to: (value: Value | null | undefined) => Payload | null | undefined;
  readonly from: (stored: unknown) => Loaded | null;
}

/** A `transformer` for a TypeORM column. */
export function typeormColumn<Inner extends ColumnCoder, Kind extends Storage = "binary">(
  coder: Inner,
  storage: Kind = "binary" as Kind,
): TypeormColumn<ValueOf<Inner>, LoadedOf<Inner>, Stored<Kind>> {
  const { dump, load } = columnCoder(coder, storage);
  // Undefined is a property that was not set or not selected, which TypeORM must leave alone.
  const unlessUnset = (convert: (given: unknown) => unknown) => (given: unknown) =>
    (given === undefined ? undefined : convert(given)) as never;
  return { to: unlessUnset(dump), from: unlessUnset(load) };
}
