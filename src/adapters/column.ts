import { concatBytes, valueBytes, wellFormed } from "../core/bytes/arrays.js";
import { hexToBytes } from "../core/bytes/hex.js";
import { type CoderLike, castUnknown } from "../core/cast.js";
import type { Bytes, BytesLike, Coder } from "../core/coder.js";
import { PackError, UnpackError } from "../core/errors.js";
import { checkChoice } from "../core/options.js";
import { Base64 } from "../formats/base64.js";
import { asJsonText } from "../formats/json/as-text.js";
import { inBase64 } from "../formats/shared/base64-column.js";
import { SerializedColumn } from "../rails/serialized-column.js";
import { isPlainObject } from "../values/hash.js";
import { fromJsonData, type JsonData, jsonDataParser } from "./json-column.js";

/** What the column holds: bytes, a text coder's text, any payload as Base64 text, or JSON that SQL can query. */
export type Storage = "binary" | "text" | "base64" | "json";
/** JSON's type is spelt out, so that a program can export an adapter without a name for it. */
export type Stored<Kind extends Storage> = Kind extends "binary"
  ? Bytes
  : Kind extends "json"
    ? string | number | boolean | object
    : string;
/** A coder of text or bytes. A json column also takes one of plain data. */
export type ColumnCoder<Kind extends Storage = "binary"> = [Kind] extends ["json"]
  ? CoderLike
  : CoderLike<never, string | BytesLike | null, unknown, Bytes>;

function isByteList(list: unknown): list is number[] {
  return Array.isArray(list) && list.findIndex((item) => typeof item !== "number" || item !== (item & 0xff)) < 0;
}

/** Bytes that came through JSON, as in a nested query or over HTTP. Anything else is left for the coder to judge. */
function fromDriver(stored: unknown): unknown {
  if (typeof stored === "string") return fromText(stored);
  // `Buffer`'s own JSON, or the bare list that Cloudflare's D1 gives.
  const list = isPlainObject(stored) && stored.type === "Buffer" ? stored.data : stored;
  return isByteList(list) ? Uint8Array.from(list) : stored;
}

/** PostgreSQL spells bytes in hex, and MySQL in Base64 behind the number of the column's type. */
function fromText(stored: string): unknown {
  const mysqlPrefix = /^base64:type\d+:/.exec(stored);
  if (mysqlPrefix) return Base64.load(stored.slice(mysqlPrefix[0].length));
  const isHex = stored.startsWith("\\x") && stored.length % 2 === 0 && !/[^\da-f]/i.test(stored.slice(2));
  return isHex ? hexToBytes(stored.slice(2)) : stored;
}

/** MariaDB puts raw bytes into the JSON of a nested query, and the driver decodes them as UTF-8. */
function loadBinary(payload: unknown, load: (payload: unknown) => unknown): unknown {
  try {
    return load(payload);
  } catch (error) {
    if (typeof payload !== "string" || !(error instanceof UnpackError) || error.code !== "NOT_BYTES") throw error;
  }
  // A decoder leaves U+FFFD wherever it lost a byte.
  if (payload.isWellFormed() && !payload.includes("\ufffd")) return load(valueBytes(payload));
  const advice = 'select the column as hex, or use the storage "base64"';
  throw new UnpackError(`The driver decoded the column's bytes as text, and lost some; ${advice}`, {
    code: "NOT_BYTES",
  });
}

function toText(payload: unknown): string {
  // Databases cut text at U+0000, or refuse it.
  if (typeof payload === "string" && !payload.includes("\0")) return wellFormed(payload);
  throw new PackError('A text column cannot hold this payload; use a binary column, or the storage "base64"');
}

type DriverCoder<Payload> = Coder<unknown, Payload | null, unknown, unknown>;

/** NULL is null, unless the coder is a `SerializedColumn`, which has a default. */
function withNull<Payload>(coder: object, { dump, load }: DriverCoder<Payload>): DriverCoder<Payload> {
  const seesNull = coder instanceof SerializedColumn;
  const isNull = (given: unknown) => given === null || given === undefined;
  return {
    dump: (value) => (isNull(value) && !seesNull ? null : dump(value)),
    load: (stored) => (!isNull(stored) ? load(stored) : seesNull ? coder.load(null) : null),
  };
}

/** A coder between a value and the text of a json column. */
export function jsonTextCoder(coder: object): DriverCoder<string> {
  return withNull(coder, asJsonText(coder) as DriverCoder<string>);
}

function jsonDataCoder(coder: object): DriverCoder<JsonData> {
  const { dump, load } = asJsonText(coder);
  const toJsonData = jsonDataParser(coder);
  return {
    dump(value) {
      const text = dump(value);
      return text === null ? null : toJsonData(text);
    },
    load: (stored) => load(fromJsonData(stored)),
  };
}

function payloadCoder(coder: object, storage: Storage): DriverCoder<Bytes | string> {
  const { dump, load } = storage === "base64" ? inBase64(coder) : castUnknown(coder);
  return {
    dump(value) {
      const payload = dump(value);
      if (payload === null) return null;
      // The copy is a Buffer, which is all that some drivers take for bytes.
      return storage === "binary" ? concatBytes(valueBytes(payload)) : toText(payload);
    },
    load: (stored) => (storage === "binary" ? loadBinary(fromDriver(stored), load) : load(stored)),
  };
}

/** A coder between a value and what an ORM takes and gives. */
export function columnCoder(coder: object, storage: Storage): DriverCoder<Stored<Storage>> {
  checkChoice("storage", storage, ["binary", "text", "base64", "json"]);
  return withNull<Stored<Storage>>(coder, storage === "json" ? jsonDataCoder(coder) : payloadCoder(coder, storage));
}
