import { decodeLatin1 } from "#platform";
import { valueBytes } from "../../core/bytes/arrays.js";
import type { Bytes } from "../../core/coder.js";
import { UnpackError } from "../../core/errors.js";
import { formatBase64, parseStrictBase64 } from "../../core/text/base64.js";
import { utf8Text } from "../../core/text/decoding.js";
import { Json } from "../../formats/json/index.js";
import { isHash, StringHash, SymbolHash } from "../../values/hash.js";
import { Time } from "../../values/time.js";
import type { Metadata } from "./metadata.js";
import type { Serializer } from "./serializers.js";

/** How a value and its metadata become the bytes that are signed or encrypted. */
export interface EnvelopeFormat {
  readonly serializer: Serializer;
  readonly writeJson: (value: unknown) => string;
  /** The inline envelope is a hash around the value. The legacy one is JSON around the serialized value. */
  readonly writesInline: boolean;
  readonly readsInline: boolean;
  /** MessagePack has times of its own, and the others take ISO 8601 text. */
  readonly keepsTimes: boolean;
}

/** An authentic message. Its value is deserialized only once its metadata has passed, where the envelope allows. */
export interface Unwrapped {
  readonly expiry?: unknown;
  readonly purpose?: unknown;
  readonly value: () => unknown;
}

const LEGACY_START = '{"_rails":{"message":"';

const isLegacy = (body: Uint8Array): boolean =>
  body.length > LEGACY_START.length && decodeLatin1(body, 0, LEGACY_START.length) === LEGACY_START;

/** Ruby's `hash[key]` for a string key, or undefined if there is no such hash or key. */
function entry(hash: unknown, key: string): unknown {
  if (hash instanceof Map) return hash.get(key);
  return isHash(hash) && !(hash instanceof SymbolHash) && Object.hasOwn(hash, key) ? hash[key] : undefined;
}

/** JSON writes a symbol key as a string, so any hash with the key counts. */
const looksWrapped = (value: unknown): boolean =>
  value instanceof Map ? value.has("_rails") : isHash(value) && Object.hasOwn(value, "_rails");

export function wrap(value: unknown, { expiresAt, purpose }: Metadata, format: EnvelopeFormat): Uint8Array {
  const { serializer } = format;
  // A value that looks like an envelope gets a real one. Bare, it would choose its own purpose and expiry.
  if (expiresAt === undefined && purpose === undefined && !looksWrapped(value)) {
    const body = serializer.dump(value);
    if (!isLegacy(body)) return body;
  }
  if (format.writesInline) {
    const exp = expiresAt && (format.keepsTimes ? new Time(expiresAt) : expiresAt.toISOString());
    const fields = { data: value ?? null, ...(exp && { exp }), ...(purpose !== undefined && { pur: purpose }) };
    return serializer.dump(StringHash.from({ _rails: StringHash.from(fields) }));
  }
  const message = formatBase64(serializer.dump(value));
  return valueBytes(
    format.writeJson({ _rails: { message, exp: expiresAt?.toISOString() ?? null, pur: purpose ?? null } }),
  );
}

export function unwrap(body: Bytes, { serializer, readsInline }: EnvelopeFormat): Unwrapped {
  if (isLegacy(body)) {
    const fields = entry(Json.load(utf8Text(body)), "_rails");
    const message = entry(fields, "message");
    const bytes = typeof message === "string" && parseStrictBase64(message);
    if (!bytes) throw new UnpackError("The message in the envelope is not Base64");
    return { expiry: entry(fields, "exp"), purpose: entry(fields, "pur"), value: () => serializer.load(bytes) };
  }
  const loaded = serializer.load(body);
  const fields = readsInline ? entry(loaded, "_rails") : undefined;
  if (fields === undefined) return { value: () => loaded };
  const data = entry(fields, "data");
  if (data === undefined) throw new UnpackError("The message's envelope has no data");
  return { expiry: entry(fields, "exp"), purpose: entry(fields, "pur"), value: () => data };
}
