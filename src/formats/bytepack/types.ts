import { payloadBytes } from "../../core/bytes/arrays.js";
import type { AnyBytes, Bytes, BytesLike, Coder } from "../../core/coder.js";
import { UnpackError } from "../../core/errors.js";
import { asPackError, asUnpackError } from "../../core/failures.js";
import { MAX_INTEGER_BYTES } from "../../core/limits.js";
import { checkChoice, checkInteger } from "../../core/options.js";
import type { Decimal } from "../../values/decimal.js";
import type { Float } from "../../values/float.js";
import type { Fields } from "../../values/hash.js";
import { type Integer, narrowInteger } from "../../values/integer.js";
import type { Time } from "../../values/time.js";
import { CODES, SINGLE_TYPE_ARRAY } from "./codes.js";
import { INTEGERS, readInteger, readWideInteger, writeInteger, writeWideInteger } from "./integers.js";
import type { Settings } from "./options.js";
import { Reader } from "./reader.js";
import { Writer } from "./writer.js";

/** A coder that can also read one value out of longer bytes. */
export interface BytepackType<Value = unknown, Loaded = Value> extends Coder<Value, Bytes, Loaded, BytesLike> {
  /** The value that starts at `offset` (default 0), and the offset after it. */
  readonly unpack: (bytes: BytesLike, offset?: number) => [value: Loaded, end: number];
}

type Nullable<Value, Loaded = Value> = BytepackType<Value | null, Loaded | null>;
type List = Nullable<readonly unknown[], unknown[]>;

/** The single types. They write no type code, so the reader must know what comes next. */
export interface BytepackTypes {
  readonly Int8: Nullable<Integer, number>;
  readonly Int16: Nullable<Integer, number>;
  readonly Int32: Nullable<Integer, number>;
  readonly Int64: Nullable<Integer>;
  readonly UInt8: Nullable<Integer, number>;
  readonly UInt16: Nullable<Integer, number>;
  readonly UInt32: Nullable<Integer, number>;
  readonly UInt64: Nullable<Integer>;
  readonly Float: Nullable<number | Float>;
  readonly Decimal: Nullable<Decimal>;
  readonly Null: BytepackType<null>;
  readonly Varbinary: Nullable<BytesLike, AnyBytes>;
  /** Loads bytes where the text is not valid UTF-8. */
  readonly String: Nullable<string, string | AnyBytes>;
  readonly Symbol: Nullable<symbol>;
  readonly Timestamp: Nullable<Date, Time>;
  /** Every element has its own type code. */
  readonly Array: BytepackType<readonly unknown[], unknown[]>;
  /** One type code for all elements, the narrowest that holds them. */
  readonly SingleTypeArray: List;
  readonly Hash: BytepackType<object, Fields | Map<unknown, unknown>>;
  /** A signed integer of `width` bytes. It has no null. */
  readonly integer: (width: number) => BytepackType<Integer>;
  /** A `SingleTypeArray` that always writes this element type: a name, or a custom type's code. */
  readonly arrayOf: (element: keyof typeof CODES | number) => List;
}

export function defineType<Loaded>(
  settings: Settings,
  write: (writer: Writer, value: unknown) => void,
  read: (reader: Reader) => Loaded,
): BytepackType<unknown, Loaded> {
  const readAt = (payload: BytesLike, offset: number, whole: boolean): [Loaded, number] => {
    const reader = new Reader(payloadBytes(payload), offset, settings);
    try {
      const value = read(reader);
      if (whole) reader.expectEnd();
      return [value, reader.position];
    } catch (error) {
      throw asUnpackError(error, reader.position);
    }
  };
  return Object.freeze({
    dump(value: unknown): Bytes {
      try {
        const writer = new Writer(value, settings);
        write(writer, value ?? null);
        return writer.finish();
      } catch (error) {
        throw asPackError(error);
      }
    },
    load: (payload: BytesLike) => readAt(payload, 0, true)[0],
    unpack(payload: BytesLike, offset = 0) {
      if (Number.isSafeInteger(offset) && offset >= 0) return readAt(payload, offset, false);
      throw new UnpackError("An offset is an integer from 0", { code: "INVALID_VALUE" });
    },
  });
}

export function singleTypes(settings: Settings): BytepackTypes {
  const types: Record<string, BytepackType> = {};
  for (const [name, code] of Object.entries(CODES)) {
    types[name] = defineType(
      settings,
      (writer, value) => writer.body(code, value),
      (reader) => reader.body(code),
    );
  }
  for (const [name, layout] of Object.entries(INTEGERS)) {
    types[name] ??= defineType(
      settings,
      (writer, value) => writeInteger(writer, layout, value),
      (reader) => readInteger(reader, layout),
    );
  }
  const integer = (width: number): BytepackType<Integer> => {
    checkInteger("width", width, 1, MAX_INTEGER_BYTES);
    return defineType(
      settings,
      (writer, value) => writeWideInteger(writer, width, value),
      (reader) => narrowInteger(readWideInteger(reader, width)),
    );
  };
  const arrayOf = (element: keyof typeof CODES | number): BytepackType => {
    checkChoice("The element type", element, [...Object.keys(CODES), ...settings.customByCode.keys()]);
    const code = typeof element === "number" ? element : CODES[element];
    return defineType(
      settings,
      (writer, value) => writer.singleTypeArray(value, code),
      (reader) => reader.body(SINGLE_TYPE_ARRAY),
    );
  };
  return Object.freeze({ ...types, integer, arrayOf }) as BytepackTypes;
}
