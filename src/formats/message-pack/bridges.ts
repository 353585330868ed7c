import type { ExtData, ExtensionCodec, ExtensionCodecType } from "@msgpack/msgpack";
import { viewBytes } from "../../core/bytes/arrays.js";
import { PackError } from "../../core/errors.js";
import { asPackError, cannotDump } from "../../core/failures.js";
import { isExactly } from "../../core/realm.js";
import { isPlainObject } from "../../values/hash.js";
import { writeBigIntBody } from "./big-int.js";
import { msgpack } from "./library.js";
import { loadValue } from "./reader.js";
import { framed, type Table } from "./table.js";
import { TIMESTAMP, writeTimestamp } from "./timestamp.js";
import { dumpValue, Writer } from "./writer.js";

export type Extensions = Pick<ExtensionCodecType<undefined>, "tryToEncode" | "decode">;

/** Gives an `ExtensionCodec` the values and codes that the table has no type for. */
export function useExtensions(table: Table, extensions: Extensions, keepUnknown: boolean): void {
  if (typeof extensions?.tryToEncode !== "function" || typeof extensions.decode !== "function") {
    throw new TypeError("extensions must be an ExtensionCodec");
  }
  table.writeOther = (writer, value) => {
    const extension = extensions.tryToEncode(value, undefined);
    if (!extension) return false;
    const { type, data } = extension;
    if (type === TIMESTAMP && value instanceof Date) {
      // That library would write a subclass, or an invalid date, as some plain one.
      if (Object(value) !== value || !isExactly(value as object, Date)) return false;
      framed(TIMESTAMP, writeTimestamp)(writer, value);
      return true;
    }
    if (table.readers[type & 0xff]) throw new PackError(`Extension type ${type} is taken by one of this codec's types`);
    const start = writer.beginExtension();
    writer.raw(typeof data === "function" ? data(writer.position) : data);
    writer.endExtension(start, type);
    return true;
  };
  table.readOther = (reader, length, code) => {
    const value = extensions.decode(reader.copy(length), code, undefined);
    return !keepUnknown && isUnknown(value) ? undefined : value;
  };
}

function isUnknown(decoded: unknown): boolean {
  // By name, since the user's copy of that library may not be this one.
  return decoded === undefined || (decoded as object | null)?.constructor?.name === msgpack().ExtData.name;
}

/** Whether the codec has a decoder for any of these codes. Its interface has no other way to ask. */
export function decodesAny(extensions: Extensions, first: number, last: number): boolean {
  try {
    for (let code = first; code <= last; code++) {
      if (!isUnknown(extensions.decode(new Uint8Array(), code, undefined))) return true;
    }
    return false;
  } catch {
    return true;
  }
}

/** The table's types, for code that calls @msgpack/msgpack directly. More can be registered on it. */
export function toExtensionCodec(table: Table): ExtensionCodec {
  const { ExtensionCodec } = msgpack();
  const codec = new ExtensionCodec();
  const registered = { tryToEncode: codec.tryToEncode.bind(codec), decode: codec.decode.bind(codec) };
  useExtensions(table, registered, true);
  codec.tryToEncode = (value) => {
    if (Array.isArray(value) || isPlainObject(value) || (ArrayBuffer.isView(value) && viewBytes(value)))
      return registered.tryToEncode(value, undefined);
    try {
      return toExtData(table, value);
    } catch (error) {
      throw asPackError(error);
    }
  };
  codec.decode = (data, code) => loadValue(table, data, 0, code);
  return codec;
}

function toExtData(table: Table, value: unknown): ExtData {
  const { ExtData } = msgpack();
  // That library writes no bigint of its own accord, so here even 64-bit ones take the extension.
  if (typeof value === "bigint" && table.bigIntCode !== undefined) {
    const writer = new Writer(table, value);
    writeBigIntBody(writer, value);
    return new ExtData(table.bigIntCode, writer.finish());
  }
  const bytes = dumpValue(table, value);
  const head = bytes[0];
  const headerLength = head >= 0xd4 && head <= 0xd8 ? 2 : head >= 0xc7 && head <= 0xc9 ? 2 + 2 ** (head - 0xc7) : 0;
  if (headerLength === 0) throw cannotDump("@msgpack/msgpack", value, "; list its type, or use CodecFactory.build");
  return new ExtData((bytes[headerLength - 1] << 24) >> 24, bytes.subarray(headerLength));
}
