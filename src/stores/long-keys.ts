import { createHash } from "node:crypto";
import { checkChoice, checkInteger } from "../core/options.js";

/** How the Rails app shortens long keys. Short keys are the same everywhere. */
export interface KeyOptions {
  /** The app's Rails version. Default 7.2. One later than 8.1 has the rules of 8.1. */
  readonly rails?: number;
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
  if (!(typeof rails === "number" && rails > 8.1)) checkChoice("rails", rails, [6.1, 7.0, 7.1, 7.2, 8.0, 8.1]);
  checkChoice("digest", digest, ["sha256", "sha1", "md5"]);
  return (key) => createHash(digest).update(key).digest("hex").slice(0, 32);
}

/** @internal */
export interface KeyShortener {
  /** Cuts a key that is too long, and ends it with a digest of the whole. */
  readonly shorten: (key: string) => Buffer;
  /** Whether a key is surely stored as it is, told without encoding it. */
  readonly isShort: (key: string) => boolean;
  /** Refuses a prefix so long that a shortened key would have lost part of it, and be overlooked. */
  readonly checkPrefix: (prefix: string) => void;
}

const isContinuation = (byte: number): boolean => (byte & 0xc0) === 0x80;

/** @internal */
export function keyShortener(
  options: KeyOptions,
  storeLimit: number,
  suffixIn61?: (key: Buffer) => string,
): KeyShortener {
  const digest = keyDigest(options);
  const isFrom81 = (options.rails ?? 0) >= 8.1;
  const limit = checkInteger("maxKeyBytes", options.maxKeyBytes ?? (isFrom81 ? 250 : storeLimit), 71);
  const suffixOf = (options.rails === 6.1 && suffixIn61) || ((key: Buffer): string => `:hash:${digest(key)}`);
  const kept = limit - suffixOf(Buffer.alloc(0)).length;
  return {
    shorten(text) {
      const key = Buffer.from(text);
      if (key.length <= limit) return key;
      let end = kept;
      // Before 8.1, Rails keeps the first bytes of a character that the cut splits.
      while (isFrom81 && isContinuation(key[end])) end--;
      return Buffer.concat([key.subarray(0, end), Buffer.from(suffixOf(key))]);
    },
    isShort: (key) => key.length * 3 <= limit,
    checkPrefix(prefix) {
      if (Buffer.byteLength(prefix) > kept)
        throw new RangeError(
          `A long key keeps only its first ${kept} bytes, so a longer prefix cannot be searched for`,
        );
    },
  };
}
