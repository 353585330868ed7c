import type { LoadedOf, ValueOf } from "../core/cast.js";
import { type ColumnCoder, columnCoder, type Storage } from "./column.js";

interface Model {
  readonly isNewRecord: boolean;
  getDataValue(name: never): unknown;
  setDataValue(name: never, value: never): void;
}

export interface SequelizeColumn<Value, Loaded> {
  get(this: Model): Loaded | null;
  set(this: Model, value: Value | null): void;
}

/** The getter and setter for a Sequelize attribute. Each read gives a fresh value, so assign it back to change it. */
export function sequelizeColumn<Inner extends ColumnCoder>(
  attribute: string,
  coder: Inner,
  storage: Storage = "binary",
): SequelizeColumn<ValueOf<Inner>, LoadedOf<Inner>> {
  const { dump, load } = columnCoder(coder, storage);
  return {
    get() {
      const stored = this.getDataValue(attribute as never);
      // A column that the query did not select must not pass for an empty one, and be saved as such.
      return (stored === undefined && !this.isNewRecord ? undefined : load(stored)) as never;
    },
    set(value) {
      this.setDataValue(attribute as never, dump(value) as never);
    },
  };
}
