import { asUnpackError } from "../../core/failures.js";
import { RubyUserMarshal } from "../../formats/marshal/values.js";
import { type Fields, isHash, setOwn } from "../../values/hash.js";
import { RubyObject } from "../../values/inert.js";
import { castAttribute } from "./attribute-types.js";
import { ActiveRecord, type Association, associate, loadRecord, malformedGraph } from "./record.js";

type Pairs = readonly (readonly [name: unknown, target: unknown])[];

function hashOf(value: unknown): Fields {
  if (isHash(value)) return value;
  throw malformedGraph();
}

function fieldsOf(value: unknown): Fields {
  if (value instanceof RubyObject) return value.fields;
  throw malformedGraph();
}

function listOf(value: unknown): unknown[] {
  if (Array.isArray(value)) return value;
  throw malformedGraph();
}

/** An ActiveModel::Attribute. It has `value` once Rails has cast it. */
function attributeValue(attribute: unknown): unknown {
  const fields = fieldsOf(attribute);
  return Object.hasOwn(fields, "value")
    ? fields.value
    : castAttribute(fields.value_before_type_cast ?? null, fields.type);
}

/** An attribute set. A lazy one keeps the database's raw values, and makes attributes only of those that were used. */
function attributesOf(set: unknown): Fields {
  const { attributes, values = {}, types = {}, additional_types = {} } = fieldsOf(set);
  const result: Fields = {};
  for (const [name, value] of Object.entries(hashOf(values))) {
    setOwn(result, name, castAttribute(value, hashOf(additional_types)[name] ?? hashOf(types)[name]));
  }
  for (const [name, attribute] of Object.entries(hashOf(attributes))) {
    // A column that the query did not select has no value, which is not the same as NULL.
    if (!(attribute as RubyObject)?.className?.endsWith("::Uninitialized"))
      setOwn(result, name, attributeValue(attribute));
  }
  return result;
}

/** Rails 6.1's layout: the model's instance variables. An association dumps as `[name, [[variable, value], …]]`. */
function read61(model: RubyObject): [ActiveRecord, Pairs] {
  const { attributes, new_record, association_cache } = model.fields;
  const loaded = Object.entries(hashOf(association_cache ?? {})).flatMap(([name, association]): Pairs => {
    if (!(association instanceof RubyUserMarshal)) throw malformedGraph();
    const variables = new Map(listOf(listOf(association.data)[1]).map((pair) => listOf(pair) as [unknown, unknown]));
    return variables.get(Symbol.for("@loaded")) ? [[name, variables.get(Symbol.for("@target")) ?? null]] : [];
  });
  return [loadRecord(model.className, attributesOf(attributes), new_record), loaded];
}

/** Rails 7.1's layout: `[attributes, is new, [[association, target], …]]`. */
function read71(model: RubyUserMarshal): [ActiveRecord, Pairs] {
  const [attributes, isNew, associations] = listOf(model.data);
  return [loadRecord(model.className, attributes, isNew), listOf(associations ?? []).map(listOf) as unknown as Pairs];
}

/** The record that a model loaded by `Marshal` stands for, in either of Rails' layouts. Cycles and identity are kept. */
export function toActiveRecord(loaded: readonly unknown[]): ActiveRecord[];
export function toActiveRecord(loaded: unknown): ActiveRecord;
export function toActiveRecord(loaded: unknown): Association {
  const records = new Map<unknown, ActiveRecord>();
  const one = (model: unknown): ActiveRecord => {
    const known = model instanceof ActiveRecord ? model : records.get(model);
    if (known) return known;
    if (!(model instanceof RubyObject || model instanceof RubyUserMarshal)) throw malformedGraph();
    const [record, associations] = model instanceof RubyUserMarshal ? read71(model) : read61(model);
    records.set(model, record);
    for (const [name, target] of associations) associate(record, name, target === null ? null : some(target));
    return record;
  };
  const some = (models: unknown): Association => (Array.isArray(models) ? models.map(one) : one(models));
  try {
    return some(loaded);
  } catch (error) {
    throw asUnpackError(error);
  }
}
