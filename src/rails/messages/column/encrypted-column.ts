// Active Record's encrypted attributes.
import { copyBytes, payloadBytes, startsWith, valueBytes, viewBytes } from "../../../core/bytes/arrays.js";
import type { Bytes, BytesLike, Coder } from "../../../core/coder.js";
import { described } from "../../../core/description.js";
import { UnpackError } from "../../../core/errors.js";
import { noteOutdated } from "../../../core/load-notes.js";
import { checkChoice } from "../../../core/options.js";
import { loadString } from "../../../core/text/decoding.js";
import { notAuthentic } from "../../../crypto/not-authentic.js";
import { textCoder } from "../../../formats/shared/text-coder.js";
import type { EncodedString } from "../../../values/encoded-string.js";
import { withRotations } from "../rotations.js";
import { BINARY, type ClearText, type ColumnType, fromClearText, toClearText } from "./clear-text.js";
import { messageAsJson, messageAsMessagePack, parseMessage } from "./message.js";
import {
  type ColumnScheme,
  type ColumnSecret,
  checkFlag,
  decrypt,
  type EncryptedColumnOptions,
  encrypt,
  SETTING_NAMES,
  schemesFor,
} from "./schemes.js";

// biome-ignore format: one type a line
type Loaded<Type> =
  Type extends "string" ? string
  : Type extends "binary" ? Uint8Array<ArrayBuffer>
  : Type extends "integer" ? number | bigint
  : string | Uint8Array<ArrayBuffer>;

// biome-ignore format: one type a line
type Value<Type> =
  Type extends "string" ? string | EncodedString
  : Type extends "binary" ? string | BytesLike
  : Type extends "integer" ? number | bigint
  : string | EncodedString | BytesLike;

/** NULL stays NULL. A call takes the first signature that fits, and a chain sees only the last. */
interface PassingNull<Input, Output> {
  (input: Input): Output;
  (input: Input | null | undefined): Output | null;
  (input: Input): Output;
}

interface Column {
  /** In the order that they are tried. */
  readonly schemes: readonly ColumnScheme[];
  readonly writer: ColumnScheme;
  readonly type: ColumnType | undefined;
  readonly serializer: "json" | "message_pack";
  readonly unencrypted: boolean;
  readonly plainDefault: Uint8Array | undefined;
}

function asClearText(stored: string | Uint8Array): ClearText {
  const bytes = valueBytes(stored);
  return { bytes, encoding: typeof loadString(bytes) === "string" ? undefined : BINARY };
}

function defaultBytes(given: unknown): Uint8Array | undefined {
  if (given === undefined) return undefined;
  if (typeof given === "string" || typeof given === "bigint" || Number.isSafeInteger(given))
    return valueBytes(`${given}`);
  const bytes = viewBytes(given);
  if (bytes) return copyBytes(bytes);
  throw new TypeError("default must be text, bytes or an integer");
}

function isDefault(stored: Uint8Array, plainDefault: Uint8Array): boolean {
  return stored.length === plainDefault.length && startsWith(stored, plainDefault);
}

function open(stored: string | Uint8Array, { schemes, writer, unencrypted, plainDefault }: Column): ClearText {
  if (plainDefault && isDefault(valueBytes(stored), plainDefault)) return asClearText(stored);
  const message = parseMessage(stored);
  if (!message) {
    if (!unencrypted) throw new UnpackError("The column holds no encrypted message", { code: "NOT_AUTHENTIC" });
    noteOutdated();
    return asClearText(stored);
  }
  for (const scheme of schemes) {
    const clear = decrypt(message, scheme);
    if (!clear) continue;
    if (scheme.key !== writer.key) noteOutdated();
    return clear;
  }
  // This is not outdated: its key may only be missing, and a sweep would encrypt it a second time.
  if (unencrypted) return asClearText(stored);
  throw notAuthentic();
}

function columnCoder(column: Column): Coder<unknown, unknown> {
  const { writer, type } = column;
  const write = column.serializer === "json" ? messageAsJson : messageAsMessagePack;
  return textCoder({
    dump: (value) =>
      value === null || value === undefined ? null : write(encrypt(toClearText(value, type, writer), writer)),
    load(payload) {
      if (payload === null || payload === undefined) return null;
      return fromClearText(open(typeof payload === "string" ? payload : payloadBytes(payload), column), type);
    },
  });
}

/**
 * A column that a Rails model `encrypts`. It holds text or bytes.
 *
 * @example
 * ```ts
 * import { EncryptedColumn } from "packrail/rails";
 *
 * const notes = new EncryptedColumn("the primary key", { salt: "the salt", type: "string" });
 * notes.load(notes.dump("Call Ann")); // => "Call Ann"
 * ```
 */
export class EncryptedColumn<
  Type extends ColumnType | undefined = undefined,
  Serializer extends "json" | "message_pack" = "json",
> {
  readonly dump: PassingNull<Value<Type>, Serializer extends "json" ? string : Bytes>;
  readonly load: PassingNull<string | BytesLike, Loaded<Type>>;
  /** @internal The same keys with Solid Cache's settings: bytes, in MessagePack, not compressed. */
  readonly forSolidCache: Coder<BytesLike, Bytes, Uint8Array<ArrayBuffer>, BytesLike>;

  constructor(secret: ColumnSecret, options: EncryptedColumnOptions<Type, Serializer>) {
    const fixedNames = ["type", "serializer", "unencrypted", "default", "fixed"];
    const groups = withRotations(secret, options, SETTING_NAMES, fixedNames).map(schemesFor);
    const [[own], previous] = groups;
    const isFixed = checkFlag("fixed", options.fixed ?? true) && own.deterministic;
    const column: Column = {
      schemes: groups.flat(),
      writer: isFixed && previous ? previous[0] : own,
      type: options.type && checkChoice("type", options.type, ["string", "binary", "integer"]),
      serializer: checkChoice("serializer", options.serializer ?? "json", ["json", "message_pack"]),
      unencrypted: checkFlag("unencrypted", options.unencrypted ?? false),
      plainDefault: defaultBytes(options.default),
    };
    if (column.writer.downcase && (column.type ?? "string") !== "string") throw new TypeError("downcase needs text");
    const { dump, load } = columnCoder(column);
    this.dump = dump as never;
    this.load = load as never;
    // With the type of a text or a number, it is more than a layer of bytes.
    const role = (column.type ?? "binary") === "binary" ? "cipher" : undefined;
    described(this, () => ({ name: "EncryptedColumn", role }));
    const writer = { ...column.writer, compress: false };
    this.forSolidCache = columnCoder({ ...column, writer, type: "binary", serializer: "message_pack" }) as never;
  }
}
