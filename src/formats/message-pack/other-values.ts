// The writer's slow way: a value that is no primitive, array or plain object, and whose prototype has no writer.

import { viewBytes } from "../../core/bytes/arrays.js";
import { localPrototype, RealDate } from "../../core/realm.js";
import { Float } from "../../values/float.js";
import { type Fields, isPlainObject, StringHash, SymbolHash } from "../../values/hash.js";
import { Inert } from "../../values/inert.js";
import type { TypeDefinition } from "../shared/types/definition.js";
import { unlistedType } from "../shared/types/unlisted.js";
import { writerOf } from "./bodies.js";
import type { Table, WriteValue } from "./table.js";
import type { Writer } from "./writer.js";

export function writeOther(writer: Writer, value: unknown, prototype: unknown): void {
  const { table } = writer;
  if (prototype === SymbolHash.prototype && table.symbols) writer.hash(value as Fields, true);
  else if (prototype === StringHash.prototype) writer.hash(value as Fields, false);
  else if (value instanceof Float) writer.float(value.value);
  else if (
    prototype === null &&
    writer.lookalikes &&
    !table.settings.symbolKeys &&
    typeof (value as Fields).toJSON !== "function"
  )
    writer.lookalikes.bareObject(writer, value as Fields);
  else if (isPlainObject(value)) writer.plainObject(value);
  else if (value instanceof Inert && table.inertWriters.has(value.className))
    table.inertWriters.get(value.className)?.(writer, value);
  else if (table.writeOther(writer, value)) return;
  else if (typeof value === "bigint") writer.bigInt(value);
  else if (typeof value === "object") writeInstance(writer, value as object, prototype);
  else throw table.refuse(value);
}

function writeInstance(writer: Writer, value: object, ownPrototype: unknown): void {
  const { table } = writer;
  const prototype = localPrototype(value);
  const write = table.writers.get(prototype) as WriteValue<unknown> | undefined;
  const copy = write || prototype === ownPrototype ? undefined : localCopy(value, prototype);
  if (write) write(writer, value);
  else if (copy) writer.substitute(copy);
  else if (prototype === Array.prototype && Array.isArray(value)) writer.array(value);
  else if (table.fallbacks.some((tryWrite) => tryWrite(writer, value, prototype))) return;
  else if (prototype === Map.prototype) writer.map(value as Map<unknown, unknown>);
  else if (ArrayBuffer.isView(value) && viewBytes(value)) writer.binary(value as Uint8Array);
  else if (table.writeAsJson) table.writeAsJson(writer, value);
  else throw table.refuse(value);
}

/** Another realm's built-in as this realm's, which an `ExtensionCodec` can recognize. */
function localCopy(value: object, prototype: unknown): object | undefined {
  const type = [Map, Set, RealDate, RegExp].find((type) => type.prototype === prototype);
  return type && new (type as new (original: object) => object)(value);
}

/** `unlisted: "plain"`. */
export function installUnlisted(table: Table, builtIns: readonly TypeDefinition[]): void {
  table.writeAsJson = (writer, value) => {
    const type = unlistedType(value as object, builtIns);
    if (!type) throw table.refuse(value);
    if (type.form === "instead") writer.substitute(type.pack(value));
    else writerOf(type)(writer, value);
  };
}
