import { cbc, gcm } from "@noble/ciphers/aes.js";
import { equalBytes, randomBytes as nobleRandomBytes } from "@noble/ciphers/utils.js";
import { hmac as nobleHmac } from "@noble/hashes/hmac.js";
import { sha1 as nobleSha1 } from "@noble/hashes/legacy.js";
import { pbkdf2 as noblePbkdf2 } from "@noble/hashes/pbkdf2.js";
import { sha256, sha384, sha512 } from "@noble/hashes/sha2.js";
import { concatBytes } from "../../core/bytes/arrays.js";
import type { Bytes } from "../../core/coder.js";
import { unsupportedRuntime } from "../../core/failures.js";
import { type Digest, GCM_TAG_BYTES, hasFullLengths, type Sealed } from "./algorithms.js";

const HASHES = { SHA1: nobleSha1, SHA256: sha256, SHA384: sha384, SHA512: sha512 };

export function viewOf(bytes: Uint8Array, start: number, end: number): Bytes {
  return bytes.subarray(start, end) as Bytes;
}

export function randomBytes(length: number): Uint8Array {
  if (!globalThis.crypto?.getRandomValues) throw unsupportedRuntime("Encrypting needs crypto.getRandomValues");
  return nobleRandomBytes(length);
}

export function equalInConstantTime(a: Uint8Array, b: Uint8Array): boolean {
  return equalBytes(a, b);
}

export function sha1(bytes: Uint8Array): Uint8Array {
  return nobleSha1(bytes);
}

export function hmac(digest: Digest, key: Uint8Array, message: Uint8Array): Uint8Array {
  return nobleHmac(HASHES[digest], key, message);
}

export function pbkdf2(digest: Digest, password: Uint8Array, salt: Uint8Array, rounds: number, length: number): Bytes {
  return noblePbkdf2(HASHES[digest], password, salt, { c: rounds, dkLen: length });
}

export function sealGcm(key: Uint8Array, nonce: Uint8Array, plain: Uint8Array): Sealed {
  const output = gcm(key, nonce).encrypt(plain);
  return { nonce, ciphertext: output.subarray(0, -GCM_TAG_BYTES), tag: output.subarray(-GCM_TAG_BYTES) };
}

export function openGcm(key: Uint8Array, sealed: Sealed): Bytes | undefined {
  if (!hasFullLengths(sealed)) return undefined;
  const cipher = gcm(key, sealed.nonce);
  try {
    return cipher.decrypt(concatBytes(sealed.ciphertext, sealed.tag));
  } catch {
    return undefined;
  }
}

export function encryptCbc(key: Uint8Array, iv: Uint8Array, plain: Uint8Array): Uint8Array {
  return cbc(key, iv).encrypt(plain);
}

export function decryptCbc(key: Uint8Array, iv: Uint8Array, ciphertext: Uint8Array): Bytes | undefined {
  try {
    return cbc(key, iv).decrypt(ciphertext);
  } catch {
    return undefined;
  }
}
