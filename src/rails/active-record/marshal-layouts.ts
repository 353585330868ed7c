import { UnpackError } from "../../core/errors.js";
import { asUnpackError, quote } from "../../core/failures.js";
import { noteLoss } from "../../core/load-notes.js";
import { RubyUserMarshal } from "../../formats/marshal/values.js";
import { type Fields, isHash, setOwn } from "../../values/hash.js";
import { RubyObject } from "../../values/inert.js";
import { castAttribute } from "./attribute-types.js";
import { unwrapColumn } from "./column-values.js";
import { ActiveRecord, type Association, associate, loadRecord, malformedGraph } from "./record.js";

type Pairs = readonly (readonly [name: unknown, target: unknown])[];

/** The instance variables of a model in Rails 6.1 to 8.0 that hold its record, or Rails' own bookkeeping. */
const RAILS_VARIABLE =
  /^(_.*|attributes|new_record|(association|aggregation)_cache|primary_key|readonly|previously_new_record|destroyed(_by_association)?|marked_for_destruction|strict_loading(_mode)?|mutations_.*|errors|(context_for_)?validation(_context)?|new_record_before_save)$/;

/** Each model has subclasses of its own, such as `Product::ActiveRecord_Relation`. */
const RELATION = /(^|::)ActiveRecord(::|_)((DisableJoins)?(Association)?Relation|Associations(::|_)CollectionProxy)$/;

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

/** An association dumps as `[name, [[variable, value], …]]`. Undefined if it was not loaded. */
function targetOf(association: unknown, name: string): unknown {
  if (!(association instanceof RubyUserMarshal)) throw malformedGraph();
  const variables = new Map(listOf(listOf(association.data)[1]).map((pair) => listOf(pair) as [unknown, unknown]));
  const target = variables.get(Symbol.for("@target")) ?? null;
  if (variables.get(Symbol.for("@loaded"))) return target;
  // Records that were only added to it would pass for the whole list.
  if ([target ?? []].flat().length > 0) noteLoss(`the records of the unloaded association ${quote(name)}`);
  return undefined;
}

/** Rails 6.1's layout: the model's instance variables. */
function read61(model: RubyObject): [ActiveRecord, Pairs] {
  const { attributes, new_record, association_cache } = model.fields;
  const own = Object.keys(model.fields).find((name) => !RAILS_VARIABLE.test(name));
  if (own !== undefined) noteLoss(`the instance variable ${quote(own)} of ${quote(model.className)}`);
  const loaded = Object.entries(hashOf(association_cache ?? {}))
    .map(([name, association]) => [name, targetOf(association, name)] as const)
    .filter(([, target]) => target !== undefined);
  return [loadRecord(model.className, attributesOf(attributes), new_record), loaded];
}

/** Rails 7.1's layout: `[attributes, is new, [[association, target], …]]`. */
function read71(model: RubyUserMarshal): [ActiveRecord, Pairs] {
  const [attributes, isNew, associations, ...more] = listOf(model.data);
  if (more.length > 0) noteLoss(`what follows the associations of ${quote(model.className)}`);
  return [loadRecord(model.className, attributes, isNew), listOf(associations ?? []).map(listOf) as unknown as Pairs];
}

/** The models of a relation, such as `Product.where(…)` or `store.products`. Undefined for anything else. */
function modelsOf(relation: unknown): unknown[] | undefined {
  if (!(relation instanceof RubyObject) || !RELATION.test(relation.className)) return undefined;
  const { association, loaded, records } = relation.fields;
  const isProxy = relation.className.endsWith("CollectionProxy");
  const models = isProxy ? targetOf(association, relation.className) : loaded ? records : undefined;
  if (models !== undefined) return listOf(models);
  throw new UnpackError("The relation holds a query and no records; call load or to_a on it before Rails caches it");
}

/**
 * The record that a model loaded by `Marshal` stands for, in either of Rails' layouts. A list or a loaded relation gives
 * a list. Cycles and identity are kept.
 *
 * @example
 * ```ts
 * import { Marshal, RubyUserMarshal } from "packrail/marshal";
 * import { ActiveRecord, toActiveRecord } from "packrail/rails";
 *
 * const payload = Marshal.dump(new RubyUserMarshal("Store", [{ id: 1 }, false]));
 * toActiveRecord(Marshal.load(payload)); // => new ActiveRecord("Store", { id: 1 })
 * ```
 */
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
    for (const [name, value] of Object.entries(record.attributes)) setOwn(record.attributes, name, unwrapColumn(value));
    for (const [name, target] of associations) associate(record, name, target === null ? null : some(target));
    return record;
  };
  const some = (models: unknown): Association => (Array.isArray(models) ? models.map(one) : one(models));
  try {
    return some(modelsOf(loaded) ?? loaded);
  } catch (error) {
    throw asUnpackError(error);
  }
}
