import { copyBytes, valueBytes } from "../../core/bytes/arrays.js";
import { RubyUserMarshal } from "../../formats/marshal/values.js";
import { readTime } from "../../formats/message-pack/paquito-times.js";
import { framed, type Table, type WriteValue } from "../../formats/message-pack/table.js";
import { RubyObject } from "../../values/inert.js";
import { Time } from "../../values/time.js";
import { TimeWithZone } from "../../values/time-with-zone.js";

// Rails wraps the values of time and binary columns. They load bare, and their wrappers are written again: on
// PostgreSQL, Rails takes bare bytes for the escaped text of a `bytea`, and would change them.

const TIME_VALUE = "ActiveRecord::Type::Time::Value";
const BINARY_DATA = "ActiveModel::Type::Binary::Data";

const wrapped = /* @__PURE__ */ new WeakSet<object>();

function remember<Value extends object>(value: Value): Value {
  wrapped.add(value);
  return value;
}

/** What one of Ruby's delegators stands for. It dumps as `[marker, names, values, target]`. */
export function delegateOf(value: unknown): unknown {
  return value instanceof RubyUserMarshal && Array.isArray(value.data) ? value.data[3] : undefined;
}

/** A column's value as `Marshal` loaded it, without Rails' wrapper. */
export function unwrapColumn(value: unknown): unknown {
  if (value instanceof RubyUserMarshal && value.className === TIME_VALUE) return delegateOf(value) ?? value;
  if (!(value instanceof RubyObject) || value.className !== BINARY_DATA) return value;
  const content = value.fields.value;
  return typeof content === "string" || content instanceof Uint8Array
    ? remember(copyBytes(valueBytes(content)))
    : value;
}

function writeWrapped<Value extends object>(
  table: Table,
  prototype: Value,
  code: number,
  writeBare: WriteValue<Value>,
  writeBody = writeBare,
): void {
  const write = framed(code, writeBody);
  table.writers.set(prototype, (writer, value: Value) => (wrapped.has(value) ? write : writeBare)(writer, value));
}

/** Codes 118 and 119 of Rails' MessagePack. Install the times first. Rails 8.1 and earlier lack 118. */
export function installColumnValues(table: Table, rails: number): void {
  table.read(118, (reader) => {
    const head = reader.bytes[reader.position];
    const time = head === 0xc7 || (head >= 0xd4 && head <= 0xd8) ? reader.value() : readTime(reader);
    if (time instanceof Time) return remember(time);
    throw reader.malformed("a time");
  });
  for (const { prototype } of rails <= 8.1 ? [] : [Time, TimeWithZone]) {
    writeWrapped(table, prototype, 118, table.writers.get(prototype) as WriteValue<Time>);
  }
  table.read(119, (reader, length) => remember(reader.copy(length)));
  writeWrapped<Uint8Array>(
    table,
    Uint8Array.prototype,
    119,
    (writer, bytes) => writer.binary(bytes),
    (writer, bytes) => writer.raw(bytes),
  );
}
