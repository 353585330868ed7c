import { pbkdf2 } from "#crypto";
import { copyBytes, viewBytes } from "../../core/bytes/arrays.js";
import type { Bytes, BytesLike } from "../../core/coder.js";
import { checkChoice, checkInteger, checkOptionNames } from "../../core/options.js";
import { DIGEST_BYTES, type Digest } from "../../crypto/primitives/algorithms.js";
import { type DefaultsOption, railsDefaults } from "./defaults.js";

/** Text counts as its UTF-8, even where it looks like hex. */
export type Secret = string | BytesLike;

export interface DerivationOptions extends DefaultsOption {
  /** With a salt, the secret is the app's `secret_key_base`, and the key is derived from it. */
  readonly salt?: string | BytesLike;
  /** The hash that derives the key. */
  readonly keyDigest?: Digest;
}

export interface DeriveKeyOptions extends DerivationOptions {
  readonly salt: string | BytesLike;
  /** Default 65,536. `Rails.application.key_generator` uses 1,000. */
  readonly iterations?: number;
  /** In bytes. Default 64. */
  readonly length?: number;
}

/** A private copy of a secret. `Buffer.from` would leave it in the pool that Node's small buffers share. */
export function secretBytes(secret: unknown, name = "The secret"): Uint8Array {
  const isText = typeof secret === "string" && secret.isWellFormed();
  const bytes = isText ? new TextEncoder().encode(secret) : viewBytes(secret);
  if (!bytes) throw new TypeError(`${name} must be text or bytes`);
  if (bytes.length === 0) throw new RangeError(`${name} is empty`);
  return copyBytes(bytes);
}

export function checkDigest(name: string, digest: Digest): Digest {
  return checkChoice(name, digest, Object.keys(DIGEST_BYTES) as Digest[]);
}

/**
 * A key from a password and a salt, as ActiveSupport::KeyGenerator derives it. It is slow on purpose, so keep the result.
 *
 * @example
 * ```ts
 * import { deriveKey } from "packrail/rails";
 *
 * deriveKey("a password", { salt: "notes", length: 32 }).length; // => 32
 * ```
 */
export function deriveKey(secret: Secret, options: DeriveKeyOptions): Bytes {
  if (typeof options !== "object") throw new TypeError("deriveKey needs options with a salt");
  checkOptionNames(options, ["salt", "keyDigest", "iterations", "length", "defaults"]);
  const { salt, keyDigest = railsDefaults(options).keyDigest, iterations = 65_536, length = 64 } = options;
  return pbkdf2(
    checkDigest("keyDigest", keyDigest),
    secretBytes(secret),
    salt === "" ? new Uint8Array() : secretBytes(salt, "salt"),
    checkInteger("iterations", iterations, 1, 2 ** 31 - 1),
    checkInteger("length", length, 1, 2 ** 16),
  );
}

/** With a salt, the key that `Rails.application.key_generator` gives. Without one, the secret is the key. */
export function messageKey(secret: unknown, options: DerivationOptions, length: number): Uint8Array {
  const { salt, keyDigest, defaults } = options;
  if (salt !== undefined) return deriveKey(secret as Secret, { salt, keyDigest, defaults, iterations: 1000, length });
  if (keyDigest !== undefined) throw new TypeError("keyDigest needs a salt");
  return secretBytes(secret);
}
