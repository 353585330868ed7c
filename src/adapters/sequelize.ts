import type { LoadedOf, ValueOf } from "../core/cast.js";
import { type ColumnCoder, columnCoder, type Storage } from "./column.js";
import { codedAttributes, guardUpdate, isSqlExpression, type ModelClass } from "./sequelize-update.js";

interface Model {
  readonly isNewRecord: boolean;
  getDataValue(name: never): unknown;
  setDataValue(name: never, value: never): void;
}

export interface SequelizeColumn<Value, Loaded> {
  get(this: Model): Loaded | null;
  set(this: Model, value: Value | null): void;
}

/** A model that was not given to `sequelizeModel` is guarded from the first use of an attribute on. */
function modelOf(row: Model): ModelClass {
  const model = row.constructor as unknown as ModelClass;
  guardUpdate(model);
  return model;
}

/** The getter and setter for a Sequelize attribute. Each read gives a fresh value, so assign it back to change it. */
export function sequelizeColumn<Inner extends ColumnCoder>(
  attribute: string,
  coder: Inner,
  storage: Storage = "binary",
): SequelizeColumn<ValueOf<Inner>, LoadedOf<Inner>> {
  const { dump, load } = columnCoder(coder, storage);
  function get(this: Model): never {
    const stored = this.getDataValue(attribute as never);
    // A column that the query did not select must not pass for an empty one, and be saved as such.
    const isUnselected = stored === undefined && !this.isNewRecord;
    return (isSqlExpression(modelOf(this), stored) || isUnselected ? stored : load(stored)) as never;
  }
  function set(this: Model, value: unknown): void {
    this.setDataValue(attribute as never, (isSqlExpression(modelOf(this), value) ? value : dump(value)) as never);
  }
  codedAttributes.set(set, { dump, load, storage });
  return { get, set };
}

/** Prepares a model whose attributes use `sequelizeColumn`, and returns it. */
export function sequelizeModel<Defined extends { getAttributes(): object }>(model: Defined): Defined {
  guardUpdate(model as unknown as ModelClass);
  return model;
}
