import { createHash } from "node:crypto";
import { checkChoice, checkInteger } from "../core/format.js";

/** How the Rails app shortens long keys. Short keys are the same everywhere. */
export interface KeyOptions {
  /** The app's Rails version. Default 7.2. */
  readonly rails?: 6.1 | 7.0 | 7.1 | 7.2 | 8.0 | 8.1;
  /** The app's `hash_digest_class`. Default `"sha256"`, or `"sha1"` for Rails 6.1. */
  readonly digest?: "sha256" | "sha1" | "md5";
  /** The longest key that is stored whole. The default is Rails' own for the store and version. */
  readonly maxKeyBytes?: number;
}

export const KEY_OPTION_NAMES = ["rails", "digest", "maxKeyBytes"];

/** The first 32 hex digits, as ActiveSupport::Digest gives. */
export function keyDigest({
  rails = 7.2,
  digest = rails === 6.1 ? "sha1" : "sha256",
}: KeyOptions): (key: Uint8Array) => string {
  checkChoice("rails", rails, [6.1, 7.0, 7.1, 7.2, 8.0, 8.1]);
  checkChoice("digest", digest, ["sha256", "sha1", "md5"]);
  return (key) => createHash(digest).update(key).digest("hex").slice(0, 32);
}

/** @internal Cuts a key that is too long, possibly inside a character, and ends it with a digest of the whole. */
export function keyShortener(
  options: KeyOptions,
  storeLimit: number,
  suffixIn61?: (key: Buffer) => string,
): (key: string) => Buffer {
  const digest = keyDigest(options);
  const limit = checkInteger("maxKeyBytes", options.maxKeyBytes ?? (options.rails === 8.1 ? 250 : storeLimit), 71);
  const suffixOf = (options.rails === 6.1 && suffixIn61) || ((key: Buffer): string => `:hash:${digest(key)}`);
  return (text) => {
    const key = Buffer.from(text);
    if (key.length <= limit) return key;
    const suffix = Buffer.from(suffixOf(key));
    return Buffer.concat([key.subarray(0, limit - suffix.length), suffix]);
  };
}
