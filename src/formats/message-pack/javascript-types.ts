import { UnpackError } from "../../core/errors.js";
import { within } from "../../core/failures.js";
import { keyStep, unmergedKey } from "../shared/hash-mapping.js";
import type { Install, ReadBody, Table, WriteValue } from "./table.js";

// Codes 64 to 95 are the project's own, and codes.ts has those past 77. They are append-only: stored data depends on each.

/** In the order of their codes, from 68. */
export const TYPED_ARRAYS = [
  Int8Array,
  Uint8ClampedArray,
  Int16Array,
  Uint16Array,
  Int32Array,
  Uint32Array,
  Float32Array,
  Float64Array,
  BigInt64Array,
  BigUint64Array,
] as const;

function installMap(table: Table): void {
  table.write(Map, 64, (writer, map: Map<unknown, unknown>) => writer.mapEntries(map));
  table.read(64, (reader) => {
    const size = reader.mapHeader();
    const map = new Map();
    for (let i = 0; i < size; i++) {
      const key = unmergedKey(map, reader.value(), table.settings);
      try {
        map.set(key, reader.value());
      } catch (error) {
        throw within(error, keyStep(key, i));
      }
    }
    return map;
  });
}

/** The constructors' own errors quote the text. */
export function construct<Value>(name: string, make: () => Value): Value {
  try {
    return make();
  } catch (cause) {
    throw new UnpackError(`The text is not a valid ${name}`, { cause });
  }
}

function installRegExp(table: Table): void {
  table.write(RegExp, 65, (writer, { source, flags }) => {
    writer.string(source);
    writer.string(flags);
  });
  table.read(65, (reader) => {
    const source = reader.value();
    if (typeof source !== "string") throw reader.malformed("a pattern");
    const flags = reader.name();
    return construct("RegExp", () => new RegExp(source, flags));
  });
}

function installUrl(table: Table): void {
  table.write(URL, 66, (writer, url) => writer.text(url.href));
  table.read(66, (reader, length) => {
    const text = reader.text(length);
    return construct("URL", () => new URL(text));
  });
}

function installArrayBuffer(table: Table): void {
  table.write(ArrayBuffer, 67, (writer, buffer) => writer.raw(new Uint8Array(buffer)));
  table.read(67, (reader, length) => reader.copy(length).buffer);
}

/** Elements are stored little-endian. On the rare host that is not, this swaps a copy. */
function littleEndian(bytes: Uint8Array, width: number): Uint8Array {
  if (new Uint8Array(Uint16Array.of(1).buffer)[0] === 1) return bytes;
  return bytes.map((_, i) => bytes[i - (i % width) + width - 1 - (i % width)]);
}

export interface TypedArrayClass {
  readonly BYTES_PER_ELEMENT: number;
  readonly prototype: ArrayBufferView;
  new (buffer: ArrayBuffer): ArrayBufferView;
}

export function writeTypedArray({ BYTES_PER_ELEMENT: width }: TypedArrayClass): WriteValue<ArrayBufferView> {
  return (writer, { buffer, byteOffset, byteLength }) =>
    writer.raw(littleEndian(new Uint8Array(buffer, byteOffset, byteLength), width));
}

export function readTypedArray(type: TypedArrayClass): ReadBody {
  const width = type.BYTES_PER_ELEMENT;
  return (reader, length) => {
    if (length % width !== 0) throw reader.malformed("a whole number of elements");
    return new type(littleEndian(reader.copy(length), width).buffer as ArrayBuffer);
  };
}

function installTypedArray(table: Table, type: TypedArrayClass, code: number): void {
  table.write(type, code, writeTypedArray(type)).read(code, readTypedArray(type));
}

export function javascriptInstallers(): [type: unknown, install: Install][] {
  return [
    [Map, installMap],
    [RegExp, installRegExp],
    [URL, installUrl],
    [ArrayBuffer, installArrayBuffer],
    // MessagePack has bytes of its own.
    [Uint8Array, () => {}],
    ...TYPED_ARRAYS.map((type, i): [unknown, Install] => [type, (table) => installTypedArray(table, type, 68 + i)]),
  ];
}
