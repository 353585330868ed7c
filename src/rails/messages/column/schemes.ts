import { hmac, openGcm, randomBytes, sealGcm, sha1 } from "#crypto";
import { bytesToHex } from "../../../core/bytes/hex.js";
import type { BytesLike } from "../../../core/coder.js";
import { checkChoice } from "../../../core/options.js";
import { type Digest, GCM_NONCE_BYTES } from "../../../crypto/primitives/algorithms.js";
import { type DefaultsOption, railsDefaults } from "../defaults.js";
import { deriveKey, type Secret, secretBytes } from "../keys.js";
import { BINARY, type ClearText, type ColumnType } from "./clear-text.js";
import { type Compressor, type CompressorOption, MAX_UNCOMPRESSED_BYTES, resolveCompressor } from "./compression.js";
import type { ColumnMessage } from "./message.js";

/** Of a list, the last writes and all read. */
export type ColumnSecret = Secret | readonly Secret[];

export interface ColumnSettings extends DefaultsOption {
  /** The app's `key_derivation_salt`. */
  readonly salt: string | BytesLike;
  /** The hash that derives the key. */
  readonly keyDigest?: Digest;
  /** Equal values get equal payloads, so that a query can find them. The secret is the app's `deterministic_key`. */
  readonly deterministic?: boolean;
  /** Lower-cases text before it is encrypted. */
  readonly downcase?: boolean;
  /** Compresses values of more than 140 bytes. Default true. */
  readonly compress?: boolean;
  /** Takes zlib's place. A deterministic column needs one, such as pako, to write a value that it compresses. */
  readonly compressor?: CompressorOption;
  /** Envelope encryption: each value has a random key of its own, which the secret encrypts. */
  readonly dataKey?: boolean;
  /** Writes which key was used, as Rails' `store_key_references` does. */
  readonly keyReferences?: boolean;
}

export interface EncryptedColumnOptions<
  Type extends ColumnType | undefined = ColumnType | undefined,
  Serializer extends "json" | "message_pack" = "json" | "message_pack",
> extends ColumnSettings {
  readonly type?: Type;
  /** The payload is JSON text, the default, or MessagePack for a binary column. Both are read. */
  readonly serializer?: Serializer;
  /** Loads whatever fails to decrypt as it is, as Rails' `support_unencrypted_data` does. */
  readonly unencrypted?: boolean;
  /** The column's default in the database. A row that still holds it, unencrypted, loads as that value. */
  readonly default?: string | BytesLike | number | bigint;
  /** Rails' `previous` schemes, which are tried in order on load. Each names only what differs. */
  readonly rotations?: readonly (Partial<ColumnSettings> & { readonly secret?: ColumnSecret })[];
  /** A deterministic column writes with its first rotation, so that lookups find old rows, unless this is false. */
  readonly fixed?: boolean;
}

export const SETTING_NAMES = [
  "salt",
  "keyDigest",
  "defaults",
  "deterministic",
  "downcase",
  "compress",
  "compressor",
  "dataKey",
  "keyReferences",
];

/** One key, and the rules for writing with it. */
export interface ColumnScheme {
  readonly key: Uint8Array;
  readonly keyId: string;
  readonly deterministic: boolean;
  readonly downcase: boolean;
  readonly compress: boolean;
  readonly compressor: Compressor;
  readonly dataKey: boolean;
  readonly keyReferences: boolean;
}

const KEY_BYTES = 32;

export const checkFlag = (name: string, value: boolean): boolean => checkChoice(name, value, [true, false]);

function keyDigestOf(settings: ColumnSettings): Digest {
  const { version, columnKeyDigest } = railsDefaults(settings);
  if (settings.keyDigest === undefined && settings.deterministic && version === 7)
    throw new TypeError("Under defaults 7.0, give a deterministic column's keyDigest: SHA256 on Rails 7.0, SHA1 later");
  return settings.keyDigest ?? columnKeyDigest;
}

/** A scheme for each secret, starting with the one that writes. */
export function schemesFor(settings: ColumnSettings & { readonly secret: ColumnSecret }): ColumnScheme[] {
  const secrets: readonly Secret[] = Array.isArray(settings.secret) ? settings.secret : [settings.secret];
  const deterministic = checkFlag("deterministic", settings.deterministic ?? false);
  const rules = {
    deterministic,
    downcase: checkFlag("downcase", settings.downcase ?? false),
    compress: checkFlag("compress", settings.compress ?? true),
    compressor: resolveCompressor(settings.compressor, deterministic),
    dataKey: checkFlag("dataKey", settings.dataKey ?? false),
    keyReferences: checkFlag("keyReferences", settings.keyReferences ?? false),
  };
  if (secrets.length === 0) throw new RangeError("The list of secrets is empty");
  if (deterministic && (secrets.length > 1 || rules.dataKey))
    throw new TypeError("A deterministic column has one secret, and no dataKey");
  const derivation = { salt: secretBytes(settings.salt, "salt"), keyDigest: keyDigestOf(settings), length: KEY_BYTES };
  return secrets.toReversed().map((secret) => {
    const key = deriveKey(secret, derivation);
    return { ...rules, key, keyId: bytesToHex(sha1(key), 0, 2) };
  });
}

export function encrypt({ bytes, encoding }: ClearText, scheme: ColumnScheme): ColumnMessage {
  const compressed = scheme.compress && bytes.length > MAX_UNCOMPRESSED_BYTES;
  const plain = compressed ? scheme.compressor.dump(bytes) : bytes;
  const key = scheme.dataKey ? randomBytes(KEY_BYTES) : scheme.key;
  const nonce = scheme.deterministic
    ? hmac("SHA256", key, plain).subarray(0, GCM_NONCE_BYTES)
    : randomBytes(GCM_NONCE_BYTES);
  return {
    ...sealGcm(key, nonce, plain),
    encoding,
    dataKey: scheme.dataKey
      ? { ...sealGcm(scheme.key, randomBytes(GCM_NONCE_BYTES), key), encoding: BINARY }
      : undefined,
    keyId: scheme.keyReferences ? scheme.keyId : undefined,
    compressed,
  };
}

/** Undefined unless the message is authentic under this scheme. */
export function decrypt(message: ColumnMessage, scheme: ColumnScheme): ClearText | undefined {
  if (message.keyId !== undefined && message.keyId !== scheme.keyId) return undefined;
  // The scheme decides, not the message: else any stored value of 32 known bytes could pass for a data key.
  const key = scheme.dataKey ? message.dataKey && openGcm(scheme.key, message.dataKey) : scheme.key;
  const plain = key?.length === KEY_BYTES ? openGcm(key, message) : undefined;
  return plain && { bytes: message.compressed ? scheme.compressor.load(plain) : plain, encoding: message.encoding };
}
