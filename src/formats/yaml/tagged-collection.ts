import type { ParsedNode } from "yaml";
import { InvalidValue, quote } from "../../core/failures.js";
import { UnsupportedType } from "../../core/type-errors.js";
import { type Fields, IndifferentHash, setOwn } from "../../values/hash.js";
import { RubyObject, RubySubclass } from "../../values/inert.js";
import { objectWouldReorder } from "../shared/hash-mapping.js";
import { INDIFFERENT_HASH } from "../shared/rails-names.js";
import type { Entries } from "./entries.js";
import { checkParts, partOf, readVariables, withVariables } from "./fields.js";
import { PARAMETERS } from "./names.js";
import { isMap, isScalar, isSeq, type Mapping, type Pairs, type Sequence } from "./nodes.js";
import type { Reader, TaggedCollections } from "./reader.js";
import { fillSet, readData, readException, readObject, readRange, readString, readStruct } from "./tagged-object.js";
import { keepsTag } from "./tagged-scalar.js";
import { isUnderstood, splitTag, YamlTagged } from "./tags.js";

export const taggedCollections: TaggedCollections = { sequence: readTaggedSequence, mapping: readTaggedMapping };

function readTaggedSequence(reader: Reader, node: Sequence): unknown {
  const tag = node.tag as string;
  const array: unknown[] = [];
  let value: object = array;
  if (isUnderstood(tag, "sequence")) {
    const [kind, className] = splitTag(tag);
    if (kind === "omap")
      return readOrderedMap(
        reader,
        node,
        node.items.map((item) => singlePair(reader, item)),
      );
    value = arrayOf(reader, className, array);
  } else if (keepsTag(tag, reader.settings)) {
    value = new YamlTagged(tag, array);
  }
  reader.define(node, value);
  reader.fillArray(array, node);
  return value;
}

function readTaggedMapping(reader: Reader, node: Mapping): unknown {
  const tag = node.tag as string;
  if (!isUnderstood(tag, "mapping"))
    return keepsTag(tag, reader.settings) ? readKeptTag(reader, node, tag) : reader.hash(node);
  const [kind, className] = splitTag(tag);
  switch (kind) {
    case "ruby/object":
      return readObject(reader, node, className || "Object");
    case "ruby/struct":
      return readStruct(reader, node, className);
    case "ruby/data":
    case "ruby/data-with-ivars":
      return readData(reader, node, className, kind !== "ruby/data");
    case "ruby/exception":
      return readException(reader, node, className || "Exception");
    case "ruby/range":
      return readRange(reader, node);
    case "map":
    case "ruby/hash":
      return readHash(reader, node, className || "Hash", node.items);
    case "ruby/hash-with-ivars":
      return readHashWithVariables(reader, node, className || "Hash");
    case "ruby/array":
      return readArrayWithVariables(reader, node, className);
    case "str":
    case "ruby/string":
      return readString(reader, node, className || "String");
    case "omap":
      return readOrderedMap(reader, node, node.items);
    case "set":
      return readStandardSet(reader, node);
    case "ruby/marshalable":
      reader.settings.permitLoad(className);
      throw new UnsupportedType(`Only Ruby can read the marshal_dump of ${quote(className)}`);
    default:
      return reader.hash(node);
  }
}

function readKeptTag(reader: Reader, node: Mapping, tag: string): YamlTagged {
  const tagged = new YamlTagged<unknown>(tag, undefined);
  reader.hash(node, (value) => reader.define(node, Object.assign(tagged, { value })).value);
  return tagged;
}

function arrayOf(reader: Reader, className: string, array: unknown[]): object {
  if (className === "" || className === "Array") return array;
  reader.settings.permitLoad(className);
  return new RubySubclass(className, array);
}

function readArrayWithVariables(reader: Reader, node: Mapping, className: string): object {
  const array: unknown[] = [];
  const value = reader.define(node, arrayOf(reader, className, array));
  checkParts(reader, node, ["internal", "ivars"]);
  const part = partOf(node, "internal");
  const items = isSeq(part) ? reader.read(part) : undefined;
  if (!Array.isArray(items)) throw new InvalidValue("Expected a sequence under internal");
  for (const item of items) array.push(item);
  return withVariables(value, readVariables(reader, node));
}

function readHash(
  reader: Reader,
  node: ParsedNode,
  className: string,
  pairs: Pairs,
  readEntries = (): Entries => reader.entries(pairs),
): object {
  // Rails 2 had the class at the top level.
  const name = className === "HashWithIndifferentAccess" ? INDIFFERENT_HASH : className;
  reader.settings.permitLoad(name);
  const indifferent = name === INDIFFERENT_HASH || name === PARAMETERS;
  const wrap = (hash: Fields | Map<unknown, unknown>): object => {
    const isWhole = name === "Hash" || hash instanceof IndifferentHash;
    const own = isWhole ? hash : new RubySubclass(indifferent ? INDIFFERENT_HASH : name, hash);
    // Until Rails 5, Parameters was a hash. Rails loads those into today's object too.
    return reader.define(node, name === PARAMETERS ? new RubyObject(name, { parameters: own, permitted: false }) : own);
  };
  const earlyMap = reader.needsEarlyMap(node, pairs) ? new Map() : undefined;
  const earlyValue = earlyMap && wrap(earlyMap);
  const { keys: written, sources } = readEntries();
  const keys = indifferent ? written.map((key) => (typeof key === "symbol" ? key.description : key)) : written;
  const isNamed = indifferent && keys.every((key) => typeof key === "string");
  const fits = isNamed && !(reader.settings.exact && objectWouldReorder([...new Set(keys as string[])]));
  const hash = earlyMap ?? (fits ? new IndifferentHash() : reader.hashFor({ keys, sources }));
  const value = earlyValue ?? wrap(hash);
  reader.fillHash(hash, { keys, sources });
  return value;
}

function readHashWithVariables(reader: Reader, node: Mapping, className: string): object {
  checkParts(reader, node, ["elements", "ivars"]);
  const elements = partOf(node, "elements");
  const pairs = isMap(elements) ? elements.items : [];
  const value = readHash(reader, node, className, pairs, () => reader.entriesOf(elements));
  const fields = readVariables(reader, node);
  if (!(value instanceof RubyObject)) return withVariables(value, fields);
  for (const [name, field] of Object.entries(fields)) {
    if (name === "parameters") reader.discard('the field "parameters"');
    else setOwn(value.fields, name, name === "permitted" ? (field ?? false) : field);
  }
  return value;
}

function singlePair(reader: Reader, item: ParsedNode): Pairs[number] {
  if (item.tag) reader.discard(`the tag ${quote(item.tag)}`);
  if (isMap(item) && item.items.length === 1 && !item.anchor) return item.items[0];
  throw new InvalidValue("An ordered map is a list of single pairs");
}

function readOrderedMap(reader: Reader, node: ParsedNode, pairs: Pairs): object {
  if (!reader.settings.exact) reader.discard('the tag "!omap"');
  return readHash(reader, node, reader.settings.exact ? "Psych::Omap" : "Hash", pairs);
}

/** YAML's own `!!set`, which to Psych is a kind of hash. */
function readStandardSet(reader: Reader, node: Mapping): object {
  const hasValues = node.items.some(({ value }) => value !== null && !(isScalar(value) && value.value === ""));
  if (reader.settings.exact || hasValues) return readHash(reader, node, "Psych::Set", node.items);
  reader.settings.permitLoad("Psych::Set");
  reader.discard('the tag "!set"');
  return fillSet(reader, reader.define(node, new Set()), reader.entries(node.items), null);
}
