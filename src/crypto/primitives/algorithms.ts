// What `#crypto` offers, whether `node:crypto` or the portable libraries do the work.

/** The hash functions, by OpenSSL's names, and how many bytes each gives. */
export const DIGEST_BYTES = { SHA1: 20, SHA256: 32, SHA384: 48, SHA512: 64 } as const;
export type Digest = keyof typeof DIGEST_BYTES;

export const GCM_NONCE_BYTES = 12;
export const GCM_TAG_BYTES = 16;
export const CBC_IV_BYTES = 16;

/** An AES-GCM message. */
export interface Sealed {
  readonly nonce: Uint8Array;
  readonly ciphertext: Uint8Array;
  readonly tag: Uint8Array;
}

/** GCM itself allows shorter tags, which are easier to forge. */
export function hasFullLengths({ nonce, tag }: Sealed): boolean {
  return nonce.length === GCM_NONCE_BYTES && tag.length === GCM_TAG_BYTES;
}
