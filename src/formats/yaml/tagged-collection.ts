import { isMap, isScalar, isSeq, type ParsedNode } from "yaml";
import { decodeUtf8 } from "#platform";
import { InvalidValue, quote } from "../../core/failures.js";
import { UnsupportedType } from "../../core/type-errors.js";
import { Complex, type Real } from "../../values/complex.js";
import { type Fields, IndifferentHash, setOwn } from "../../values/hash.js";
import { RubyObject, RubyStruct, RubySubclass } from "../../values/inert.js";
import type { Integer } from "../../values/integer.js";
import { Range } from "../../values/range.js";
import { Rational } from "../../values/rational.js";
import { revive } from "../../values/ruby-options.js";
import { shapeOf } from "../../values/struct-shape.js";
import { Time } from "../../values/time.js";
import { TimeWithZone } from "../../values/time-with-zone.js";
import { withTraits } from "../../values/traits.js";
import { INDIFFERENT_HASH, PARAMETERS, TIME_WITH_ZONE } from "./names.js";
import type { Entries, Hash, Mapping, Reader, Sequence } from "./reader.js";
import { parseReal, splitTag } from "./tagged-scalar.js";

export function readTaggedSequence(reader: Reader, node: Sequence): unknown {
  const [kind, className] = splitTag(node.tag as string);
  if (kind === "omap") {
    const pairs = node.items.map((item) => {
      if (isMap(item) && item.items.length === 1) return item.items[0];
      throw new InvalidValue("An ordered map is a list of single pairs");
    });
    return readOrderedMap(reader, node, reader.entries(pairs));
  }
  const array: unknown[] = [];
  const value = reader.define(
    node,
    kind === "seq" || kind === "ruby/array" ? arrayOf(reader, className, array) : array,
  );
  reader.fillArray(array, node);
  return value;
}

/** Under a tag that Psych does not know, a mapping is a plain hash. */
export function readTaggedMapping(reader: Reader, node: Mapping): unknown {
  const [kind, className] = splitTag(node.tag as string);
  switch (kind) {
    case "ruby/object":
      return readObject(reader, node, className || "Object");
    case "ruby/struct":
      return readStruct(reader, node, className);
    case "ruby/exception":
      return readException(reader, node, className || "Exception");
    case "ruby/range":
      return readRange(reader, node);
    case "map":
    case "ruby/hash":
      return readHash(reader, node, className || "Hash", reader.entries(node.items));
    case "ruby/hash-with-ivars":
      return readHash(reader, node, className || "Hash", entriesAt(reader, node, "elements"), () =>
        readVariables(reader, node),
      );
    case "ruby/array":
      return readArrayWithVariables(reader, node, className);
    case "str":
    case "ruby/string":
      return readString(reader, node, className || "String");
    case "omap":
      return readOrderedMap(reader, node, reader.entries(node.items));
    case "set":
      return readStandardSet(reader, node);
    case "ruby/marshalable":
      reader.settings.permitLoad(className);
      throw new UnsupportedType(`Only Ruby can read the marshal_dump of ${quote(className)}`);
    default:
      return reader.hash(node);
  }
}

/** The name of a member or variable, however a Psych or Syck of any age spelt it. */
function fieldName(key: unknown): string {
  const name =
    typeof key === "symbol" ? key.description : key instanceof Uint8Array ? decodeUtf8(key, 0, key.length) : key;
  if (typeof name === "string") return name;
  throw new InvalidValue("The name of a field is not text");
}

/** The keys of an object. A name such as `on` is text here, since Psych writes variables' names without quotes. */
function fieldEntries(reader: Reader, { items }: Mapping): Entries {
  const isWord = (key: ParsedNode): boolean => isScalar(key) && !key.tag && /^[a-z]+$/i.test(key.value as string);
  for (const { key } of items) if (isWord(key)) key.tag = "tag:yaml.org,2002:str";
  return reader.entries(items);
}

function readFields(reader: Reader, node: Mapping, fields: Fields = {}): Fields {
  reader.each(fieldEntries(reader, node), (key, value) => setOwn(fields, fieldName(key), value));
  reader.returnTo(node);
  return fields;
}

/** The node under one of the fixed keys of a layout. */
function partOf(node: Mapping, name: string): ParsedNode | null {
  return node.items.findLast(({ key }) => isScalar(key) && key.value === name)?.value ?? null;
}

/** The entries of the mapping under a fixed key, which belong to the value itself. */
function entriesAt(reader: Reader, node: Mapping, name: string): Entries {
  const part = partOf(node, name);
  if (part === null) return reader.entries([]);
  if (!isMap(part)) throw new InvalidValue(`Expected a mapping under ${name}`);
  return reader.inside(() => reader.entries(part.items));
}

function readVariables(reader: Reader, node: Mapping): Fields {
  const fields: Fields = {};
  const entries = entriesAt(reader, node, "ivars");
  reader.inside(() => reader.each(entries, (key, value) => setOwn(fields, withoutSigil(fieldName(key)), value)));
  return fields;
}

function withoutSigil(name: string): string {
  return name[0] === "@" ? name.slice(1) : name;
}

function attach<Value extends object>(value: Value, fields: Fields): Value {
  if (value instanceof RubySubclass) return Object.assign(value, { fields });
  return Object.keys(fields).length > 0 ? withTraits(value, { fields }) : value;
}

function arrayOf(reader: Reader, className: string, array: unknown[]): object {
  if (className === "" || className === "Array") return array;
  reader.settings.permitLoad(className);
  return new RubySubclass(className, array);
}

function readArrayWithVariables(reader: Reader, node: Mapping, className: string): object {
  const array: unknown[] = [];
  const value = reader.define(node, arrayOf(reader, className, array));
  const items = partOf(node, "internal");
  if (!isSeq(items)) throw new InvalidValue("Expected a sequence under internal");
  reader.inside(() => reader.fillArray(array, items));
  return attach(value, readVariables(reader, node));
}

function readHash(
  reader: Reader,
  node: ParsedNode,
  className: string,
  entries: Entries,
  variables?: () => Fields,
): object {
  // Rails 2 had the class at the top level.
  const name = className === "HashWithIndifferentAccess" ? INDIFFERENT_HASH : className;
  reader.returnTo(node);
  reader.settings.permitLoad(name);
  const indifferent = name === INDIFFERENT_HASH || name === PARAMETERS;
  const keys = indifferent
    ? entries.keys.map((key) => (typeof key === "symbol" ? key.description : key))
    : entries.keys;
  const normal = { ...entries, keys };
  const fits = indifferent && keys.every((key) => typeof key === "string");
  const hash = fits ? new IndifferentHash() : reader.hashFor(normal);
  const own = fits || name === "Hash" ? hash : new RubySubclass(indifferent ? INDIFFERENT_HASH : name, hash);
  // Until Rails 5, Parameters was a hash. Rails loads those into today's object too.
  const parameters = name === PARAMETERS && new RubyObject(PARAMETERS, { parameters: own, permitted: false });
  reader.define(node, parameters || own);
  reader.fillHash(hash, normal);
  const fields = variables?.() ?? {};
  if (!parameters) return attach(own, fields);
  parameters.fields.permitted = fields.permitted ?? false;
  return parameters;
}

function readOrderedMap(reader: Reader, node: ParsedNode, entries: Entries): object {
  return readHash(reader, node, reader.settings.exact ? "Psych::Omap" : "Hash", entries);
}

function fillSet(reader: Reader, set: Set<unknown>, entries: Entries): void {
  reader.each(entries, (member) => set.add(reader.distinct(set, member)));
}

/** YAML's own `!!set`, which to Psych is a kind of hash. */
function readStandardSet(reader: Reader, node: Mapping): object {
  reader.settings.permitLoad("Psych::Set");
  const hasValues = node.items.some(({ value }) => value !== null && !(isScalar(value) && value.value === ""));
  if (reader.settings.exact || hasValues) return readHash(reader, node, "Psych::Set", reader.entries(node.items));
  const set = reader.define(node, new Set());
  fillSet(reader, set, reader.entries(node.items));
  return set;
}

function readSet(reader: Reader, node: Mapping): Set<unknown> {
  const set = reader.define(node, new Set());
  const part = partOf(node, "hash");
  const members = reader.target(part);
  if (!isMap(members) || members.tag) throw new InvalidValue("Expected a mapping under hash");
  if (members === part && !members.anchor) {
    reader.inside(() => fillSet(reader, set, reader.entries(members.items)));
  } else {
    for (const [member] of reader.copyEntries(reader.read(part) as Hash)) set.add(member);
  }
  const others = node.items.filter(({ value }) => value !== part);
  const fields: Fields = {};
  reader.each(reader.entries(others), (key, value) => setOwn(fields, fieldName(key), value));
  return attach(set, fields);
}

function readString(reader: Reader, node: Mapping, className: string): object {
  reader.settings.permitLoad(className);
  const string = reader.define(node, new RubySubclass<unknown>(className, undefined));
  reader.each(fieldEntries(reader, node), (key, value) => {
    if (key === "str") Object.assign(string, { value });
    else setOwn(string.fields, withoutSigil(fieldName(key)), value);
  });
  if (typeof string.value === "string" || string.value instanceof Uint8Array) return string;
  throw new InvalidValue("Expected a string under str");
}

function readRange(reader: Reader, node: Mapping): object {
  reader.settings.permitLoad("Range");
  return reader.construct(node, Range.prototype, () => {
    const { begin, end, excl = false } = readFields(reader, node);
    return new Range(begin, end, excl !== false && excl !== null);
  });
}

function readTimeWithZone({ utc, zone, time }: Fields): TimeWithZone {
  const name = zone instanceof Object ? ((zone instanceof RubyObject ? zone.fields : zone) as Fields).name : zone;
  if (!(utc instanceof Time) || typeof name !== "string") throw new InvalidValue("A TimeWithZone needs utc and zone");
  if (!(time instanceof Time)) return TimeWithZone.at(utc.seconds, utc.nanoseconds, name);
  // `time` is the wall clock, so the offset is the one that Ruby had, whatever this runtime's zone rules say.
  return TimeWithZone.at(utc.seconds, utc.nanoseconds, time.seconds + time.utcOffset - utc.seconds, name);
}

function readObject(reader: Reader, node: Mapping, className: string): unknown {
  const { permitLoad, classByName, exact } = reader.settings;
  permitLoad(className);
  switch (className) {
    case "Hash":
      return reader.hash(node);
    case "Set":
      return readSet(reader, node);
    case TIME_WITH_ZONE:
      return readTimeWithZone(readFields(reader, node));
    case "Rational": {
      const { numerator, denominator = null } = readFields(reader, node);
      return new Rational(numerator as Integer, denominator as Integer);
    }
    case "Complex": {
      const { real, image = null } = readFields(reader, node);
      const part = (value: unknown): Real => (typeof value === "string" ? parseReal(value, exact) : (value as Real));
      return new Complex(part(real), part(image));
    }
  }
  if (classByName.has(className)) return readListed(reader, node, className);
  const object = reader.define(node, new RubyObject(className));
  reader.each(fieldEntries(reader, node), (key, value) => {
    // A class's own `encode_with` may use symbols, and its `init_with` then needs them back.
    if (typeof key === "symbol") Object.assign(object.fields, { [key]: value });
    else setOwn(object.fields, fieldName(key), value);
  });
  return object;
}

function readListed(reader: Reader, node: Mapping, className: string): object {
  const listed = reader.settings.classByName.get(className) as Parameters<typeof revive>[0];
  if (shapeOf(listed)) return reader.construct(node, listed.prototype, () => revive(listed, readFields(reader, node)));
  return readFields(reader, node, reader.define(node, revive(listed, {}) as Fields));
}

function readStruct(reader: Reader, node: Mapping, className: string): object {
  reader.settings.permitLoad(className || "Struct");
  if (reader.settings.classByName.has(className)) return readListed(reader, node, className);
  const struct = reader.define(node, new RubyStruct(className));
  const variables: Fields = {};
  reader.each(fieldEntries(reader, node), (key, value) => {
    const name = fieldName(key);
    setOwn(name[0] === "@" ? variables : struct.fields, withoutSigil(name), value);
  });
  return attach(struct, variables);
}

/** The message and backtrace get the names that Marshal has for them, so either format can dump the result. */
function readException(reader: Reader, node: Mapping, className: string): object {
  reader.settings.permitLoad(className);
  const exception = reader.define(node, new RubyObject(className, { mesg: null, bt: null }));
  const pending = new Map([
    ["message", "mesg"],
    ["backtrace", "bt"],
  ]);
  reader.each(fieldEntries(reader, node), (key, value) => {
    const name = fieldName(key);
    setOwn(exception.fields, pending.get(name) ?? name, value);
    pending.delete(name);
  });
  return withTraits(exception, { bareFields: ["mesg", "bt"] });
}
