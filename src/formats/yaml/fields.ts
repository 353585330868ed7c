import type { ParsedNode } from "yaml";
import { decodeUtf8 } from "#platform";
import { InvalidValue, quote } from "../../core/failures.js";
import { type Fields, setOwn } from "../../values/hash.js";
import { RubySubclass } from "../../values/inert.js";
import { withTraits } from "../../values/ruby-traits.js";
import type { Entries } from "./entries.js";
import { isScalar, type Mapping, type Pairs } from "./nodes.js";
import type { Reader } from "./reader.js";

/** Past this length, a name that comes through an alias is worth counting. */
const LONG_NAME = 64;

/** The name of a member or variable, however a Psych or Syck of any age spelt it. */
export function fieldName(reader: Reader, key: unknown): string {
  const name =
    typeof key === "symbol" ? key.description : key instanceof Uint8Array ? decodeUtf8(key, 0, key.length) : key;
  if (typeof name !== "string") throw new InvalidValue("The name of a field is not text");
  if (name.length > LONG_NAME) reader.spend(name.length);
  return name;
}

export function withoutSigil(name: string): string {
  return name[0] === "@" ? name.slice(1) : name;
}

/** A name such as `on` is text, since Psych writes the names of variables and members without quotes. */
export function keepNamesAsText(pairs: Pairs): void {
  for (const { key } of pairs) {
    if (isScalar(key) && !key.tag && /^[a-z]{2,5}$/i.test(key.value as string)) key.tag = "!str";
  }
}

/** The entries of an object. */
export function fieldEntries(reader: Reader, pairs: Pairs): Entries {
  keepNamesAsText(pairs);
  return reader.entries(pairs);
}

/** Entries under their final names, so that two spellings of one name count as a repeat. */
export function named(reader: Reader, { keys, sources }: Entries, rename = (name: string) => name): Entries<string> {
  return { keys: keys.map((key) => rename(fieldName(reader, key))), sources };
}

export function fillFields(reader: Reader, entries: Entries<string>, fields: Fields = {}): Fields {
  reader.each(entries, (name, value) => setOwn(fields, name, value));
  return fields;
}

export function readFields(reader: Reader, node: Mapping, fields: Fields = {}): Fields {
  fillFields(reader, named(reader, fieldEntries(reader, node.items)), fields);
  reader.returnTo(node);
  return fields;
}

/** For a value that is built from these fields, and has no place for another. */
export function takeFields(reader: Reader, fields: Fields, names: readonly string[]): Fields {
  const other = Reflect.ownKeys(fields).find((name) => !names.includes(name as string));
  if (other !== undefined) reader.discard(`the field ${quote(String(other))}`);
  return fields;
}

/** For a layout that has these keys, once each, and no place for another. */
export function checkParts(reader: Reader, node: Mapping, names: readonly string[]): void {
  const expected = new Set<unknown>(names);
  for (const { key } of node.items) {
    const name = isScalar(key) ? (key.value as string) : undefined;
    if (!expected.delete(name)) reader.discard(name === undefined ? "a field" : `the field ${quote(name)}`);
  }
}

/** The node under one of the fixed keys of a layout. */
export function partOf(node: Mapping, name: string): ParsedNode | null {
  return node.items.findLast(({ key }) => isScalar(key) && key.value === name)?.value ?? null;
}

/** The instance variables of a built-in or a Data, from under `ivars`. */
export function readVariables(reader: Reader, node: Mapping): Fields {
  const part = partOf(node, "ivars");
  return part ? fillFields(reader, named(reader, reader.entriesOf(part), withoutSigil)) : {};
}

export function withVariables<Value extends object>(value: Value, fields: Fields): Value {
  if (value instanceof RubySubclass) return Object.assign(value, { fields });
  return Object.keys(fields).length > 0 ? withTraits(value, { fields }) : value;
}
