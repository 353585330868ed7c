import { concatBytes, valueBytes, wellFormed } from "../core/bytes.js";
import { type CoderLike, castUnknown } from "../core/cast.js";
import type { Bytes, BytesLike, Coder } from "../core/coder.js";
import { PackError } from "../core/errors.js";
import { checkChoice } from "../core/format.js";
import { hexToBytes } from "../core/hex.js";
import { Base64 } from "../formats/base64.js";
import { SerializedColumn } from "../rails/serialized-column.js";

/** What the column holds: bytes, a text coder's text, or any payload as Base64 text. */
export type Storage = "binary" | "text" | "base64";
export type Stored<Kind extends Storage> = Kind extends "binary" ? Bytes : string;
export type ColumnCoder = CoderLike<never, string | BytesLike | null, unknown, Bytes>;

/** PostgreSQL's text for `bytea`, which is what a column becomes inside the JSON of a nested query. */
function fromDriver(stored: unknown): unknown {
  const isHex = typeof stored === "string" && stored.startsWith("\\x") && stored.length % 2 === 0;
  return isHex && !/[^\da-f]/i.test(stored.slice(2)) ? hexToBytes(stored.slice(2)) : stored;
}

function toText(payload: unknown): string {
  // Databases cut text at U+0000, or refuse it.
  if (typeof payload === "string" && !payload.includes("\0")) return wellFormed(payload);
  throw new PackError('A text column cannot hold this payload; use a binary column, or the storage "base64"');
}

/** A coder between a value and what a driver takes and gives. NULL is null, unless a `SerializedColumn` has a default. */
export function columnCoder(
  coder: ColumnCoder,
  storage: Storage,
): Coder<unknown, Bytes | string | null, unknown, unknown> {
  checkChoice("storage", storage, ["binary", "text", "base64"]);
  const { dump, load } = castUnknown(coder);
  const seesNull = coder instanceof SerializedColumn;
  return {
    dump(value) {
      const payload = (value === null || value === undefined) && !seesNull ? null : dump(value);
      if (payload === null) return null;
      if (storage === "text") return toText(payload);
      // The copy is a Buffer, which is all that some drivers take for bytes.
      return storage === "base64" ? Base64.dump(valueBytes(payload)) : concatBytes(valueBytes(payload));
    },
    load(stored) {
      if (stored === null || stored === undefined) return seesNull ? load(null) : null;
      return load(
        storage === "base64" ? Base64.load(stored as string) : storage === "binary" ? fromDriver(stored) : stored,
      );
    },
  };
}
