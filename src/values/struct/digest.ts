import { md5 } from "@noble/hashes/legacy.js";
import { encodeUtf8 } from "#platform";

/** Paquito's fingerprint of a list of names: the first two bytes of their MD5, as a signed little-endian integer. */
export function structDigest(names: readonly string[]): number {
  const [low, high] = md5(encodeUtf8(names.join(",")));
  return ((high << 24) >> 16) | low;
}
