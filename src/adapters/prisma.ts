import type { LoadedOf, PayloadOf, ValueOf } from "../core/cast.js";
import { type ColumnCoder, columnCoder, type Storage, type Stored } from "./column.js";

type NullIn<Type> = null extends Type ? null : never;

export interface PrismaColumn<Field extends string, Inner, Payload> {
  /** For `$extends({ result })`. */
  readonly result: {
    readonly needs: { readonly [Name in Field]: true };
    readonly compute: (row: { readonly [Name in Field]: Payload | null }) => LoadedOf<Inner>;
  };
  /** For `data`, since Prisma has no hook for writing a column. */
  readonly dump: (value: ValueOf<Inner>) => Payload | NullIn<PayloadOf<Inner>>;
}

/** Both halves of a Prisma field: a computed result to read it, and a function to write it. */
export function prismaColumn<Field extends string, Inner extends ColumnCoder, Kind extends Storage = "binary">(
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
