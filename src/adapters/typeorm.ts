import type { LoadedOf, ValueOf } from "../core/cast.js";
import { type ColumnCoder, columnCoder, type Storage, type Stored } from "./column.js";
import { ambiguousString, isJsonText } from "./json-column.js";

export interface TypeormColumn<Value, Loaded, Payload> {
  readonly to: (value: Value | null | undefined) => Payload | null | undefined;
  readonly from: (stored: unknown) => Loaded | null;
}

/**
 * A `transformer` for a TypeORM column.
 *
 * @example
 * ```ts
 * import { RichJson } from "packrail";
 * import { typeormColumn } from "packrail/adapters";
 *
 * const details = { type: "jsonb", transformer: typeormColumn(RichJson, "json") };
 * details.transformer.from(details.transformer.to({ at: new Date(5) })); // => { at: new Date(5) }
 * ```
 */
export function typeormColumn<Inner extends ColumnCoder<Kind>, Kind extends Storage = "binary">(
  coder: Inner,
  storage: Kind = "binary" as Kind,
): TypeormColumn<ValueOf<Inner>, LoadedOf<Inner>, Stored<Kind>> {
  const { dump, load } = columnCoder(coder, storage);
  function to(value: unknown): unknown {
    const stored = dump(value);
    // On MySQL, TypeORM parses a string again after the driver has, and a transformer is not told the database.
    if (storage === "json" && typeof stored === "string" && isJsonText(stored)) throw ambiguousString();
    return stored;
  }
  // Undefined is a property that was not set or not selected, which TypeORM must leave alone.
  const unlessUnset = (convert: (given: unknown) => unknown) => (given: unknown) =>
    (given === undefined ? undefined : convert(given)) as never;
  return { to: unlessUnset(to), from: unlessUnset(load) };
}
