import { InvalidValue, quote } from "../../core/failures.js";
import { UnsupportedType } from "../../core/type-errors.js";
import { Complex, type Real } from "../../values/complex.js";
import { type Fields, setOwn } from "../../values/hash.js";
import { RubyObject, RubyStruct, RubySubclass } from "../../values/inert.js";
import { hidesState } from "../../values/instances.js";
import type { Integer } from "../../values/integer.js";
import { TIME_WITH_ZONE } from "../../values/rails-names.js";
import { Range } from "../../values/range.js";
import { Rational } from "../../values/rational.js";
import { type Class, revive } from "../../values/ruby-options.js";
import { shapeOf } from "../../values/struct-shape.js";
import { Time } from "../../values/time.js";
import { TimeWithZone } from "../../values/time-with-zone.js";
import { withTraits } from "../../values/traits.js";
import { fieldEntries, fieldName, partOf, readFields, withoutSigil, withVariables } from "./fields.js";
import type { Entries, Mapping, Reader } from "./reader.js";
import { parseReal } from "./tagged-scalar.js";

export function readString(reader: Reader, node: Mapping, className: string): object {
  reader.settings.permitLoad(className);
  const string = reader.define(node, new RubySubclass<unknown>(className, undefined));
  reader.each(fieldEntries(reader, node.items), (key, value) => {
    if (key === "str") Object.assign(string, { value });
    else setOwn(string.fields, withoutSigil(fieldName(reader, key)), value);
  });
  if (typeof string.value === "string" || string.value instanceof Uint8Array) return string;
  throw new InvalidValue("Expected a string under str");
}

export function readRange(reader: Reader, node: Mapping): object {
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

/** The parts of a Rational or Complex, which Psych writes with `to_s`. */
function readNumbers(reader: Reader, node: Mapping, ...names: string[]): unknown[] {
  const fields = readFields(reader, node);
  return names.map((name) => {
    const part = fields[name] ?? null;
    if (typeof part === "bigint") reader.spend(part.toString(16).length);
    if (typeof part !== "string") return part;
    reader.spend(part.length);
    return parseReal(part, reader.settings.exact);
  });
}

export function fillSet(reader: Reader, set: Set<unknown>, entries: Entries): Set<unknown> {
  reader.each(entries, (member) => set.add(reader.distinct(set, member)));
  return set;
}

function readSet(reader: Reader, node: Mapping): Set<unknown> {
  const members = partOf(node, "hash");
  const set = fillSet(reader, reader.define(node, new Set()), reader.entriesOf(members));
  const fields: Fields = {};
  const others = fieldEntries(
    reader,
    node.items.filter(({ value }) => value !== members),
  );
  reader.each(others, (key, value) => setOwn(fields, fieldName(reader, key), value));
  // An earlier `hash` is replaced by the last, like any repeated key.
  delete fields.hash;
  return withVariables(set, fields);
}

export function readObject(reader: Reader, node: Mapping, className: string): unknown {
  const { permitLoad, classByName } = reader.settings;
  permitLoad(className);
  switch (className) {
    case "Hash":
      return reader.hash(node);
    case "Set":
      return readSet(reader, node);
    case TIME_WITH_ZONE:
      return readTimeWithZone(readFields(reader, node));
    case "Rational":
      return new Rational(...(readNumbers(reader, node, "numerator", "denominator") as [Integer, Integer]));
    case "Complex":
      return new Complex(...(readNumbers(reader, node, "real", "image") as [Real, Real]));
  }
  if (classByName.has(className)) return readListed(reader, node, className);
  const object = reader.define(node, new RubyObject(className));
  reader.each(fieldEntries(reader, node.items), (key, value) => {
    // A class's own `encode_with` may use symbols, and its `init_with` then needs them back.
    if (typeof key === "symbol") Object.assign(object.fields, { [key]: value });
    else setOwn(object.fields, fieldName(reader, key), value);
  });
  return object;
}

function readListed(reader: Reader, node: Mapping, className: string): object {
  const listed = reader.settings.classByName.get(className) as Class;
  if (hidesState(listed.prototype)) {
    throw new UnsupportedType(`${quote(className)} extends a built-in, which fields alone cannot make`);
  }
  if (shapeOf(listed)) return reader.construct(node, listed.prototype, () => revive(listed, readFields(reader, node)));
  return readFields(reader, node, reader.define(node, revive(listed, {}) as Fields));
}

export function readStruct(reader: Reader, node: Mapping, className: string): object {
  reader.settings.permitLoad(className || "Struct");
  if (reader.settings.classByName.has(className)) return readListed(reader, node, className);
  const struct = reader.define(node, new RubyStruct(className));
  const variables: Fields = {};
  reader.each(fieldEntries(reader, node.items), (key, value) => {
    const name = fieldName(reader, key);
    setOwn(name[0] === "@" ? variables : struct.fields, withoutSigil(name), value);
  });
  return withVariables(struct, variables);
}

/** The message and backtrace get the names that Marshal has for them, so either format can dump the result. */
export function readException(reader: Reader, node: Mapping, className: string): object {
  reader.settings.permitLoad(className);
  const exception = reader.define(node, new RubyObject(className, { mesg: null, bt: null }));
  const pending = new Map([
    ["message", "mesg"],
    ["backtrace", "bt"],
  ]);
  reader.each(fieldEntries(reader, node.items), (key, value) => {
    const name = fieldName(reader, key);
    setOwn(exception.fields, pending.get(name) ?? name, value);
    pending.delete(name);
  });
  return withTraits(exception, { bareFields: ["mesg", "bt"] });
}
