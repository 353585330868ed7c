import { viewBytes } from "../core/bytes/arrays.js";
import type { Coder } from "../core/coder.js";
import { UnpackError } from "../core/errors.js";
import type { Fields } from "../values/hash.js";
import type { Storage } from "./column.js";

// Sequelize goes round an attribute's setter in `Model.update` without validation or hooks, and when a part of a json
// attribute is set. It then sends the value itself, and none of its hooks is called in time to stop it.

interface UpdateOptions {
  readonly validate?: boolean;
  readonly fields?: readonly string[];
}

interface Row {
  readonly dataValues: Fields;
  set(key: unknown, value?: unknown, options?: { readonly raw?: boolean }): unknown;
  validate(options?: { readonly type?: string }): Promise<unknown>;
}

export interface ModelClass {
  readonly name: string;
  readonly sequelize: { readonly Sequelize: { readonly Utils: { readonly SequelizeMethod: new () => object } } };
  getAttributes(): Record<string, { readonly type: { readonly key?: string } | string; readonly set?: object }>;
  readonly prototype: Row;
  update(values: Fields, options?: UpdateOptions): Promise<unknown>;
}

export interface CodedAttribute extends Coder<unknown, unknown> {
  readonly storage: Storage;
}

/** By the attribute's setter, which is all that a model keeps of it. */
export const codedAttributes = /* @__PURE__ */ new WeakMap<object, CodedAttribute>();
const guardedModels = /* @__PURE__ */ new WeakSet<ModelClass>();

export function codedAttribute(model: ModelClass, name: string): CodedAttribute | undefined {
  return codedAttributes.get(model.getAttributes()[name]?.set as object);
}

/** What `literal`, `fn` and `col` return. */
export function isSqlExpression(model: Partial<ModelClass>, value: unknown): boolean {
  return model.sequelize !== undefined && value instanceof model.sequelize.Sequelize.Utils.SequelizeMethod;
}

/** Without validation Sequelize calls no setter, so a program may have dumped the value itself. */
function isPayload(value: unknown, { storage, load }: CodedAttribute): boolean {
  if (storage === "json" || (typeof value !== "string" && !viewBytes(value))) return false;
  try {
    load(value);
    return true;
  } catch (error) {
    if (error instanceof UnpackError) return false;
    throw error;
  }
}

function withPayloads(model: ModelClass, values: Fields): Fields {
  const entries = Object.entries(values).map(([name, value]) => {
    const coded = codedAttribute(model, name);
    const staysAsItIs = !coded || isSqlExpression(model, value) || isPayload(value, coded);
    return [name, staysAsItIs ? value : coded.dump(value)];
  });
  return Object.fromEntries(entries);
}

function sendingPayloads(update: ModelClass["update"]): ModelClass["update"] {
  return async function (this: ModelClass, all, options) {
    const { validate = true, fields } = options ?? {};
    if (validate) return update.call(this, all, options);
    const isUpdated = ([name, value]: [string, unknown]) => value !== undefined && (!fields || fields.includes(name));
    const given = Object.fromEntries(Object.entries(all).filter(isUpdated));
    return update.call(this, withPayloads(this, given), options);
  };
}

/**
 * `update` runs the setters on a row, and sends that row's payloads if `validate` gives it back, which it does only
 * with hooks. The setters run first, so this is in time even for an `update` that is the model's first use.
 */
function givingTheRow(validate: Row["validate"]): Row["validate"] {
  return async function (this: Row, options) {
    const result = await validate.call(this, options);
    return options?.type === "BULKUPDATE" ? this : result;
  };
}

/** `set("details.tags", …)` skips the setter and changes the stored JSON, so it is given the loaded value to change. */
function settingParts(set: Row["set"]): Row["set"] {
  return function (this: Row, key, value, options) {
    if (typeof key !== "string" || !key.includes(".") || options?.raw) return set.call(this, key, value, options);
    const [name] = key.split(".");
    const coded = codedAttribute(this.constructor as unknown as ModelClass, name);
    if (coded?.storage !== "json") return set.call(this, key, value, options);
    const { dataValues } = this;
    let stored = dataValues[name];
    try {
      dataValues[name] = coded.load(stored) ?? stored;
      set.call(this, key, value, options);
      stored = coded.dump(dataValues[name]);
    } finally {
      dataValues[name] = stored;
    }
    return this;
  };
}

/** Makes a model send payloads wherever Sequelize would go round the setters. */
export function guardModel(model: ModelClass): void {
  if (guardedModels.has(model) || !model.sequelize) return;
  guardedModels.add(model);
  // A scope is a subclass, and inherits the guard of its model.
  const parent = Object.getPrototypeOf(model);
  if (parent.sequelize) {
    guardModel(parent);
    return;
  }
  model.update = sendingPayloads(model.update);
  // Not by assignment, which would make them enumerable on every row.
  const method = (value: unknown) => ({ value, writable: true, configurable: true });
  const { validate, set } = model.prototype;
  Object.defineProperties(model.prototype, {
    validate: method(givingTheRow(validate)),
    set: method(settingParts(set)),
  });
}
