import { viewBytes } from "../core/bytes/arrays.js";
import type { Coder } from "../core/coder.js";
import { UnpackError } from "../core/errors.js";
import type { Fields } from "../values/hash.js";
import type { Storage } from "./column.js";

// `Model.update` sends what the setters made only if it also runs both validation and hooks. Otherwise it sends the
// values themselves, and no hook of Sequelize's is called in time to stop it.

interface UpdateOptions {
  readonly validate?: boolean;
  readonly hooks?: boolean;
  readonly sideEffects?: boolean;
  readonly fields?: readonly string[];
}

interface Row {
  changed(): string[] | false;
  getDataValue(name: string): unknown;
  validate(options: object): Promise<unknown>;
}

export interface ModelClass {
  readonly name: string;
  readonly sequelize: { readonly Sequelize: { readonly Utils: { readonly SequelizeMethod: new () => object } } };
  getAttributes(): Record<string, { readonly type: { readonly key?: string } | string; readonly set?: object }>;
  build(values: Fields): Row;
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

/** Runs the setters and the validators, as `update` does when it has hooks. */
async function setAndValidate(model: ModelClass, values: Fields, options: UpdateOptions): Promise<Fields> {
  const row = model.build(values);
  const names = [...Object.keys(values), ...((options.sideEffects !== false && row.changed()) || [])];
  const skip = Object.keys(model.getAttributes()).filter((name) => !names.includes(name));
  await row.validate({ hooks: false, skip });
  return Object.fromEntries(names.map((name) => [name, row.getDataValue(name)]));
}

function sendingPayloads(update: ModelClass["update"]): ModelClass["update"] {
  return async function (this: ModelClass, all, options = {}) {
    const { validate = true, hooks = true, fields } = options;
    if (validate && hooks) return update.call(this, all, options);
    const isUpdated = ([name, value]: [string, unknown]) => value !== undefined && (!fields || fields.includes(name));
    const given = Object.fromEntries(Object.entries(all).filter(isUpdated));
    const values = validate ? await setAndValidate(this, given, options) : withPayloads(this, given);
    return update.call(this, values, { ...options, validate: false, fields: undefined });
  };
}

/** Makes a model's `update` send payloads under every option. */
export function guardUpdate(model: ModelClass): void {
  if (guardedModels.has(model) || !model.sequelize) return;
  guardedModels.add(model);
  // A scope is a subclass, and inherits the guard of its model.
  const parent = Object.getPrototypeOf(model);
  if (parent.sequelize) guardUpdate(parent);
  else model.update = sendingPayloads(model.update);
}
