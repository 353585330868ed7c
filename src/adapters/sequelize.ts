import type { LoadedOf, ValueOf } from "../core/cast.js";
import { type ColumnCoder, columnCoder, type Storage } from "./column.js";
import { wrongStorage } from "./json-column.js";
import { codedAttribute, codedAttributes, guardModel, isSqlExpression, type ModelClass } from "./sequelize-guard.js";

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
  guardModel(model);
  return model;
}

/**
 * The getter and setter for a Sequelize attribute. Each read gives a fresh value, so assign it back to change it.
 *
 * @example
 * ```ts
 * import { RichJson } from "packrail";
 * import { sequelizeColumn } from "packrail/adapters";
 * import { DataTypes, Sequelize } from "sequelize";
 *
 * const details = { type: DataTypes.JSONB, ...sequelizeColumn("details", RichJson, "json") };
 * const Order = new Sequelize({ dialect: "postgres" }).define("order", { details });
 * Order.build({ details: { at: new Date(5) } }).get("details"); // => { at: new Date(5) }
 * ```
 */
export function sequelizeColumn<Inner extends ColumnCoder<Kind>, Kind extends Storage = Storage>(
  attribute: string,
  coder: Inner,
  storage: Kind = "binary" as Kind,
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

/**
 * Checks that each `sequelizeColumn` of a model has the storage for its type, and makes the model's `update` store
 * payloads even without hooks or validation, and its `set` dump a part of a json attribute. It returns the model.
 *
 * @example
 * ```ts
 * import { RichJson } from "packrail";
 * import { sequelizeColumn, sequelizeModel } from "packrail/adapters";
 * import { DataTypes, Sequelize } from "sequelize";
 *
 * const details = { type: DataTypes.JSONB, ...sequelizeColumn("details", RichJson, "json") };
 * const Order = sequelizeModel(new Sequelize({ dialect: "postgres" }).define("order", { details }));
 * Order.tableName; // => "orders"
 * ```
 */
export function sequelizeModel<Defined extends { getAttributes(): object }>(defined: Defined): Defined {
  const model = defined as unknown as ModelClass;
  for (const [name, { type }] of Object.entries(model.getAttributes())) {
    const storage = codedAttribute(model, name)?.storage;
    const isJson = typeof type !== "string" && (type.key === "JSON" || type.key === "JSONB");
    if (storage === undefined || isJson === (storage === "json")) continue;
    const attribute = `${model.name}.${name}`;
    throw isJson ? wrongStorage(attribute) : new TypeError(`${attribute} needs the type DataTypes.JSON or JSONB`);
  }
  guardModel(model);
  return defined;
}
