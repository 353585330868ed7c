// The part of `javascriptTypes` that has no class to list.

import { within } from "../../core/failures.js";
import { RealDate } from "../../core/realm.js";
import { Float } from "../../values/float.js";
import { type Fields, setOwn } from "../../values/hash.js";
import { installBuffer, offer } from "./added-types.js";
import type { Listable } from "./codec-factory.js";
import { BARE_OBJECT, BOXED, ILL_FORMED_TEXT, INVALID_DATE, IRREGULAR_ARRAY, UNDEFINED } from "./codes.js";
import { readProperties } from "./properties.js";
import type { Reader } from "./reader.js";
import { framed, listable, type Table, type WriteValue } from "./table.js";
import { installNativeTemporal, isTemporal } from "./temporal.js";
import type { Writer } from "./writer.js";

const MAX_INDEX = 2 ** 32 - 2;

const nothing = (): undefined => undefined;

function writeCodeUnits(writer: Writer, text: string): void {
  for (let i = 0; i < text.length; i++) writer.uint16(text.charCodeAt(i), true);
}

function readCodeUnits(reader: Reader, length: number): string {
  if (length % 2 !== 0) throw reader.malformed("a whole number of code units");
  let text = "";
  while (reader.position < reader.end) {
    // In pieces, because a call takes a limited number of arguments.
    const piece = { length: Math.min((reader.end - reader.position) / 2, 4096) };
    text += String.fromCharCode(...Array.from(piece, () => reader.uint16(true)));
  }
  return text;
}

/** The length, then each key that is present and its value. */
function writeIrregularArray(writer: Writer, items: readonly unknown[]): void {
  const keys = Object.keys(items).map((key) => (String(+key >>> 0) === key && +key <= MAX_INDEX ? +key : key));
  writer.arrayHeader(1 + keys.length * 2);
  writer.number(items.length);
  for (const key of keys) {
    try {
      writer.value(key);
      writer.value(items[key as number]);
    } catch (error) {
      throw within(error, key);
    }
  }
}

/** An array of holes. The far index makes engines keep it as a dictionary, so a claimed length takes no memory. */
export function emptyArray(length: number, items: unknown[] = []): unknown[] {
  if (length > 64) items[MAX_INDEX] = null;
  delete items[MAX_INDEX];
  items.length = length;
  return items;
}

function readIrregularArray(reader: Reader): unknown[] {
  const size = reader.arrayHeader();
  const length = size % 2 === 1 ? reader.safeInteger() : -1;
  if (length < 0 || length > MAX_INDEX + 1) throw reader.malformed("an array's length and entries");
  const items = emptyArray(length);
  for (let left = size >> 1; left > 0; left--) {
    const key = reader.value();
    const isIndex = typeof key === "number" && key >>> 0 === key && key < length;
    if (!isIndex && (typeof key !== "string" || key === "length")) throw reader.malformed("an index or a name");
    try {
      setOwn(items, key as string, reader.value());
    } catch (error) {
      throw within(error, key as string);
    }
  }
  return items;
}

/** Gives some of a listed type's values another writer. */
function divert<Value>(
  table: Table,
  type: { prototype: Value },
  when: (value: Value) => boolean,
  write: WriteValue<Value>,
): void {
  const usual = table.writers.get(type.prototype) as WriteValue<Value> | undefined;
  if (usual) table.writers.set(type.prototype, (writer, value: Value) => (when(value) ? write : usual)(writer, value));
}

function installBoxes(table: Table): void {
  const writeBody = (writer: Writer, box: { valueOf(): unknown }): void => writer.value(box.valueOf());
  for (const type of [Boolean, Number, String]) offer<{ valueOf(): unknown }>(table, type, BOXED, writeBody);
  divert<{ valueOf(): unknown }>(table, BigInt, (value) => typeof value === "object", framed(BOXED, writeBody));
  table.read(BOXED, (reader) => {
    const loaded = reader.value();
    const value = loaded instanceof Float ? loaded.value : loaded;
    if (["boolean", "number", "string", "bigint"].includes(typeof value)) return Object(value);
    throw reader.malformed("a primitive");
  });
}

function install(table: Table): void {
  if (table.addedCodesAreTaken) return;
  table.oddities = {
    undefined: framed(UNDEFINED, nothing),
    illFormedText: framed(ILL_FORMED_TEXT, writeCodeUnits),
    bareObject: framed(BARE_OBJECT, (writer, object: Fields) => writer.hashEntries(object, false)),
    irregularArray: framed(IRREGULAR_ARRAY, writeIrregularArray),
  };
  divert(table, RealDate, (date) => Number.isNaN(date.getTime()), framed(INVALID_DATE, nothing));
  table
    .read(UNDEFINED, nothing)
    .read(ILL_FORMED_TEXT, readCodeUnits)
    .read(INVALID_DATE, () => new Date(Number.NaN))
    .read(BARE_OBJECT, (reader) => readProperties(reader, Object.create(null)))
    .read(IRREGULAR_ARRAY, readIrregularArray);
  installBoxes(table);
  installNativeTemporal(table);
  // A browser has no Buffer to list, but must read what a server wrote.
  if (!("Buffer" in globalThis)) installBuffer(table);
}

export const javascriptExtras: Listable = /* @__PURE__ */ listable(install);

/** Whether `javascriptExtras` is what keeps this object. */
export function isExtra(value: object, prototype: object | null): boolean {
  return [Boolean, Number, String, BigInt].some((type) => type.prototype === prototype) || isTemporal(value, prototype);
}
