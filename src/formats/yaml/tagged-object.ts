import { InvalidValue, quote } from "../../core/failures.js";
import { UnsupportedType } from "../../core/type-errors.js";
import { Complex, type Real } from "../../values/complex.js";
import { type Fields, setOwn } from "../../values/hash.js";
import { RubyDataStruct, RubyObject, RubyStruct, RubySubclass } from "../../values/inert.js";
import type { Integer } from "../../values/integer.js";
import { Range } from "../../values/range.js";
import { Rational } from "../../values/rational.js";
import { withTraits } from "../../values/ruby-traits.js";
import { shapeOf } from "../../values/struct/shape.js";
import { conversionOf } from "../shared/conversion.js";
import { hidesState } from "../shared/instances.js";
import { TIME_WITH_ZONE } from "../shared/rails-names.js";
import { type Class, revive } from "../shared/ruby-options.js";
import type { Entries } from "./entries.js";
import {
  checkParts,
  fieldEntries,
  fieldName,
  fillFields,
  keepNamesAsText,
  named,
  partOf,
  readFields,
  readVariables,
  takeFields,
  withoutSigil,
  withVariables,
} from "./fields.js";
import { TIME_VALUE } from "./names.js";
import { isMap, type Mapping } from "./nodes.js";
import { timeValueOf, timeWithZoneOf } from "./rails-times.js";
import type { Reader } from "./reader.js";
import { noteData } from "./spelling.js";
import { parseReal } from "./tagged-scalar.js";

export function readString(reader: Reader, node: Mapping, className: string): object {
  reader.settings.permitLoad(className);
  const string = reader.define(node, new RubySubclass<unknown>(className, undefined));
  // The variable `@str` keeps its sigil until the text has been told from it.
  const entries = named(reader, fieldEntries(reader, node.items), (name) =>
    name === "@str" ? name : withoutSigil(name),
  );
  reader.each(entries, (name, value) => {
    if (name === "str") Object.assign(string, { value });
    else setOwn(string.fields, name === "@str" ? "str" : name, value);
  });
  if (typeof string.value === "string" || string.value instanceof Uint8Array) return string;
  throw new InvalidValue("Expected a string under str");
}

export function readRange(reader: Reader, node: Mapping): object {
  reader.settings.permitLoad("Range");
  return reader.construct(node, Range.prototype, () => {
    const { begin, end, excl = false } = takeFields(reader, readFields(reader, node), ["begin", "end", "excl"]);
    return new Range(begin, end, excl !== false && excl !== null);
  });
}

/** The parts of a Rational or Complex, which Psych writes with `to_s`. */
function readNumbers(reader: Reader, node: Mapping, ...names: string[]): unknown[] {
  const fields = takeFields(reader, readFields(reader, node), names);
  return names.map((name) => {
    const part = fields[name] ?? null;
    if (typeof part === "bigint") reader.spend(part.toString(16).length);
    if (typeof part !== "string") return part;
    reader.spend(part.length);
    return parseReal(part, reader.settings.exact);
  });
}

/** `mark` is the value that every member has in the hash. */
export function fillSet(reader: Reader, set: Set<unknown>, entries: Entries, mark: unknown): Set<unknown> {
  reader.each(entries, (member, value) => {
    if (value !== mark) reader.discard("the values of the hash inside a Set");
    set.add(reader.distinct(set, member));
  });
  return set;
}

function readSet(reader: Reader, node: Mapping): Set<unknown> {
  const members = partOf(node, "hash");
  const set = fillSet(reader, reader.define(node, new Set()), reader.entriesOf(members), true);
  const others = node.items.filter(({ value }) => value !== members);
  const { hash, ...fields } = fillFields(reader, named(reader, fieldEntries(reader, others)));
  if (hash !== undefined) reader.discard('the earlier value of the key "hash"');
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
      return timeWithZoneOf(reader, readFields(reader, node));
    case "Rational":
      return new Rational(...(readNumbers(reader, node, "numerator", "denominator") as [Integer, Integer]));
    case "Complex":
      return new Complex(...(readNumbers(reader, node, "real", "image") as [Real, Real]));
  }
  if (classByName.has(className))
    return readListed(reader, node, className, (fields) => readFields(reader, node, fields));
  const object = reader.define(node, new RubyObject(className));
  const { keys, sources } = fieldEntries(reader, node.items);
  // A class's own `encode_with` may use symbols, and its `init_with` then needs them back.
  const names = keys.map((key) => (typeof key === "symbol" ? key : fieldName(reader, key)));
  reader.each({ keys: names, sources }, (name, value) => {
    if (typeof name === "symbol") Object.assign(object.fields, { [name]: value });
    else setOwn(object.fields, name, value);
  });
  const isTimeValue = className === TIME_VALUE && names.every((name) => typeof name === "string");
  return (isTimeValue && timeValueOf(reader, object.fields)) || object;
}

/** `fill` reads the fields into the object that it is given, and returns that. */
function readListed(reader: Reader, node: Mapping, className: string, fill: (fields: Fields) => Fields): object {
  const listed = reader.settings.classByName.get(className) as Class;
  if (conversionOf(listed)) return revive(listed, fill({}));
  if (hidesState(listed.prototype)) {
    throw new UnsupportedType(`${quote(className)} extends a built-in, which fields alone cannot make`);
  }
  if (shapeOf(listed)) return reader.construct(node, listed.prototype, () => revive(listed, fill({})));
  return fill(reader.define(node, revive(listed, {}) as Fields));
}

export function readStruct(reader: Reader, node: Mapping, className: string): object {
  const { permitLoad, classByName } = reader.settings;
  permitLoad(className || "Struct");
  if (classByName.has(className))
    return readListed(reader, node, className, (fields) => readFields(reader, node, fields));
  const struct = reader.define(node, new RubyStruct(className));
  const variables: Fields = {};
  reader.each(named(reader, fieldEntries(reader, node.items)), (name, value) => {
    setOwn(name[0] === "@" ? variables : struct.fields, withoutSigil(name), value);
  });
  return withVariables(struct, variables);
}

/** With instance variables, a Data has those under `ivars` and its members under `members`. */
export function readData(reader: Reader, node: Mapping, className: string, hasVariables: boolean): object {
  const { permitLoad, classByName } = reader.settings;
  permitLoad(className || "Data");
  if (hasVariables) checkParts(reader, node, ["members", "ivars"]);
  const fill = (fields: Fields): Fields => {
    if (!hasVariables) return readFields(reader, node, fields);
    const members = partOf(node, "members");
    if (isMap(members)) keepNamesAsText(members.items);
    return fillFields(reader, named(reader, reader.entriesOf(members)), fields);
  };
  let data: object;
  if (classByName.has(className)) {
    data = reader.define(node, noteData(readListed(reader, node, className, fill)));
  } else {
    data = reader.define(node, new RubyDataStruct(className));
    fill((data as RubyDataStruct).fields);
  }
  return hasVariables ? withVariables(data, readVariables(reader, node)) : data;
}

/** The message and backtrace get the names that Marshal has for them, so either format can dump the result. */
export function readException(reader: Reader, node: Mapping, className: string): object {
  reader.settings.permitLoad(className);
  const exception = reader.define(node, new RubyObject(className, { mesg: null, bt: null }));
  const pending = new Map([
    ["message", "mesg"],
    ["backtrace", "bt"],
  ]);
  // A second `message` is the instance variable of that name.
  const rename = (name: string): string => {
    const bare = pending.get(name);
    pending.delete(name);
    return bare ?? (name === "mesg" || name === "bt" ? `@${name}` : name);
  };
  fillFields(reader, named(reader, fieldEntries(reader, node.items), rename), exception.fields);
  return withTraits(exception, { bareFields: ["mesg", "bt"] });
}
