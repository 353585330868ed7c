import { isScalar, type ParsedNode } from "yaml";
import { decodeUtf8 } from "#platform";
import { InvalidValue } from "../../core/failures.js";
import { type Fields, setOwn } from "../../values/hash.js";
import { RubySubclass } from "../../values/inert.js";
import { withTraits } from "../../values/traits.js";
import type { Entries, Mapping, Pairs, Reader } from "./reader.js";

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

/** The entries of an object. A name such as `on` is text here, since Psych writes variables' names without quotes. */
export function fieldEntries(reader: Reader, pairs: Pairs): Entries {
  for (const { key } of pairs) {
    if (isScalar(key) && !key.tag && /^[a-z]{2,5}$/i.test(key.value as string)) key.tag = "!str";
  }
  return reader.entries(pairs);
}

export function readFields(reader: Reader, node: Mapping, fields: Fields = {}): Fields {
  reader.each(fieldEntries(reader, node.items), (key, value) => setOwn(fields, fieldName(reader, key), value));
  reader.returnTo(node);
  return fields;
}

/** The node under one of the fixed keys of a layout. */
export function partOf(node: Mapping, name: string): ParsedNode | null {
  return node.items.findLast(({ key }) => isScalar(key) && key.value === name)?.value ?? null;
}

/** The instance variables of a built-in, from under `ivars`. */
export function readVariables(reader: Reader, node: Mapping): Fields {
  const fields: Fields = {};
  const part = partOf(node, "ivars");
  if (part)
    reader.each(reader.entriesOf(part), (key, value) => setOwn(fields, withoutSigil(fieldName(reader, key)), value));
  return fields;
}

export function withVariables<Value extends object>(value: Value, fields: Fields): Value {
  if (value instanceof RubySubclass) return Object.assign(value, { fields });
  return Object.keys(fields).length > 0 ? withTraits(value, { fields }) : value;
}
