import type { LoadedOf, PayloadOf, ValueOf } from "../core/cast.js";
import { type ColumnCoder, columnCoder, type Storage, type Stored } from "./column.js";

/** Prisma's types take no null for a Json field. */
type NullIn<Dumped, Payload> = object extends Payload ? never : null extends Dumped ? null : never;

export interface PrismaColumn<Field extends string, Inner, Payload> {
  /** For `$extends({ result })`. */
  readonly result: {
    readonly needs: { readonly [Name in Field]: true };
    readonly compute: (row: { readonly [Name in Field]: Payload | null }) => LoadedOf<Inner>;
  };
  /** For `data`, since Prisma has no hook for writing a column. */
  readonly dump: (value: ValueOf<Inner>) => Payload | NullIn<PayloadOf<Inner>, Payload>;
}

/**
 * Both halves of a Prisma field: a `result` for `$extends`, which reads it, and a `dump` for `data`, which writes it.
 *
 * @example
 * ```ts
 * import { RichJson } from "packrail";
 * import { prismaColumn } from "packrail/adapters";
 *
 * const details = prismaColumn("details", RichJson, "json");
 * details.result.compute({ details: details.dump({ at: new Date(5) }) }); // => { at: new Date(5) }
 * ```
 */
export function prismaColumn<Field extends string, Inner extends ColumnCoder<Kind>, Kind extends Storage = "binary">(
  field: Field,
  coder: Inner,
  storage: Kind = "binary" as Kind,
): PrismaColumn<Field, Inner, Stored<Kind>> {
  const { dump, load } = columnCoder(coder, storage);
  return {
    result: { needs: { [field]: true } as never, compute: (row) => load(row[field]) as never },
    dump: dump as never,
  };
}
