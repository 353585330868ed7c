// Built-in classes that give way to a code, a class or an ExtensionCodec of the user's for the same values.

import { noteLoss } from "../../core/load-notes.js";
import { BUFFER, DATA_VIEW, FLOAT16_ARRAY, SEARCH_PARAMS } from "./codes.js";
import { ERROR_CLASSES, installErrors } from "./errors.js";
import { readTypedArray, type TypedArrayClass, writeTypedArray } from "./javascript-types.js";
import { framed, type Install, type Table, type WriteValue } from "./table.js";

/** Not every runtime has these. */
interface Optional {
  readonly Buffer?: { readonly prototype: Uint8Array; from(bytes: Uint8Array): Uint8Array };
  readonly Float16Array?: TypedArrayClass;
}

/** As `Table.write`, but tried only after the user's own types. */
export function offer<Value>(
  table: Table,
  type: { readonly prototype: Value },
  code: number,
  writeBody: WriteValue<Value>,
): void {
  const write = framed(code, writeBody);
  table.fallbacks.push((writer, value, prototype) => {
    if (prototype !== type.prototype || (code === BUFFER && writer.inHook)) return false;
    write(writer, value as Value);
    return true;
  });
}

export function installBuffer(table: Table): void {
  const { Buffer } = globalThis as Optional;
  if (Buffer) offer(table, Buffer, BUFFER, (writer, bytes) => writer.raw(bytes));
  table.read(BUFFER, (reader, length) => {
    if (Buffer) return Buffer.from(reader.view(length));
    noteLoss("the class of a Buffer");
    return reader.copy(length);
  });
}

function installDataView(table: Table): void {
  offer(table, DataView, DATA_VIEW, (writer, { buffer, byteOffset, byteLength }) =>
    writer.raw(new Uint8Array(buffer, byteOffset, byteLength)),
  );
  table.read(DATA_VIEW, (reader, length) => new DataView(reader.copy(length).buffer));
}

function installSearchParams(table: Table): void {
  offer(table, URLSearchParams, SEARCH_PARAMS, (writer, query) => writer.text(String(query)));
  table.read(SEARCH_PARAMS, (reader, length) => new URLSearchParams(reader.text(length)));
}

function installFloat16Array(table: Table, type: TypedArrayClass): void {
  offer(table, type, FLOAT16_ARRAY, writeTypedArray(type));
  table.read(FLOAT16_ARRAY, readTypedArray(type));
}

export function addedInstallers(): Map<unknown, Install> {
  const { Buffer, Float16Array } = globalThis as Optional;
  const errors = ERROR_CLASSES.map((name) => (globalThis as Record<string, unknown>)[name]);
  const installers = new Map<unknown, Install>([
    [Buffer, installBuffer],
    [DataView, installDataView],
    [URLSearchParams, installSearchParams],
    [Float16Array, (table) => Float16Array && installFloat16Array(table, Float16Array)],
    ...errors.map((type): [unknown, Install] => [type, installErrors]),
  ]);
  installers.delete(undefined);
  return installers;
}
