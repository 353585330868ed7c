import { decodeLatin1, encodeUtf8 } from "#platform";
import { concatBytes, startsWith, viewBytes } from "../../../core/bytes/arrays.js";
import type { BinaryCoder, Bytes } from "../../../core/coder.js";
import { UnpackError } from "../../../core/errors.js";
import { formatBase64, parseStrictBase64 } from "../../../core/text/base64.js";
import type { Sealed } from "../../../crypto/primitives/algorithms.js";
import { Json } from "../../../formats/json/index.js";
import { CodecFactory } from "../../../formats/message-pack/codec-factory.js";
import { type Fields, isHash, SymbolHash } from "../../../values/hash.js";
import { MESSAGE_PACK_SIGNATURE } from "../serializers.js";

/** What an encrypted column stores. Rails authenticates only the ciphertext, and none of the other headers. */
export interface ColumnMessage extends Sealed {
  /** Ruby's name for the text's encoding, unless that is UTF-8. */
  readonly encoding?: string;
  /** The key of this one message, encrypted with the column's. */
  readonly dataKey?: ColumnMessage;
  readonly keyId?: string;
  readonly compressed?: boolean;
}

/** How a serializer spells the strings of a message, and its headers' names. */
interface Spelling {
  readonly write: (string: Uint8Array | string) => unknown;
  readonly read: (field: unknown) => Uint8Array | undefined;
  readonly headers: (fields: Fields) => Fields;
}

const IN_JSON: Spelling = {
  write: (string) => formatBase64(typeof string === "string" ? encodeUtf8(string) : string),
  read: (field) => (typeof field === "string" ? parseStrictBase64(field) : undefined),
  headers: (fields) => fields,
};

const IN_MESSAGE_PACK: Spelling = {
  write: (string) => string,
  read: (field) => (typeof field === "string" ? encodeUtf8(field) : viewBytes(field)),
  headers: (fields) => SymbolHash.from(fields),
};

/** A message is parsed before it can be authenticated, so its MessagePack has no type but the headers' symbols. */
let messagePack: BinaryCoder | undefined;
const symbolsOnly = (): BinaryCoder => (messagePack ??= CodecFactory.build([Symbol], { limits: { maxDepth: 8 } }));

function toFields(message: ColumnMessage, spelling: Spelling): Fields {
  const { ciphertext, nonce, tag, encoding, dataKey, keyId, compressed } = message;
  const headers = {
    iv: spelling.write(nonce),
    at: spelling.write(tag),
    ...(encoding && { e: spelling.write(encoding) }),
    ...(dataKey && { k: toFields(dataKey, spelling) }),
    ...(keyId && { i: spelling.write(keyId) }),
    ...(compressed && { c: true }),
  };
  // Ruby's ciphertext of empty text is that text itself, and a lookup compares bytes.
  return { p: spelling.write(ciphertext.length === 0 && !encoding ? "" : ciphertext), h: spelling.headers(headers) };
}

function fromFields(fields: unknown, spelling: Spelling, isNested = false): ColumnMessage {
  const fail = (): never => {
    throw new UnpackError("Not an encrypted message");
  };
  const bytes = (field: unknown): Uint8Array => spelling.read(field) ?? fail();
  const name = (field: unknown): string | undefined => {
    const text = field === undefined ? undefined : bytes(field);
    return text && decodeLatin1(text, 0, text.length);
  };
  if (!isHash(fields) || !isHash(fields.h)) return fail();
  const { iv, at, e, k, i, c = false } = fields.h;
  if (typeof c !== "boolean" || (isNested && k !== undefined)) return fail();
  return {
    ciphertext: bytes(fields.p),
    nonce: bytes(iv),
    tag: bytes(at),
    encoding: name(e),
    dataKey: k === undefined ? undefined : fromFields(k, spelling, true),
    keyId: name(i),
    compressed: c,
  };
}

export function messageAsJson(message: ColumnMessage): string {
  return JSON.stringify(toFields(message, IN_JSON));
}

export function messageAsMessagePack(message: ColumnMessage): Bytes {
  return concatBytes(MESSAGE_PACK_SIGNATURE, symbolsOnly().dump(toFields(message, IN_MESSAGE_PACK)));
}

/** Reads either form. Undefined for anything else, which may be a value from before the column was encrypted. */
export function parseMessage(payload: string | Uint8Array): ColumnMessage | undefined {
  try {
    return typeof payload !== "string" && startsWith(payload, MESSAGE_PACK_SIGNATURE)
      ? fromFields(symbolsOnly().load(payload.subarray(MESSAGE_PACK_SIGNATURE.length)), IN_MESSAGE_PACK)
      : fromFields(Json.load(payload), IN_JSON);
  } catch (error) {
    if (error instanceof UnpackError) return undefined;
    throw error;
  }
}
