import { Buffer } from "node:buffer";
import {
  createCipheriv,
  createDecipheriv,
  createHash,
  createHmac,
  pbkdf2Sync,
  randomFillSync,
  timingSafeEqual,
} from "node:crypto";
import type { Bytes } from "../../core/coder.js";
import { type Digest, hasFullLengths, type Sealed } from "./algorithms.js";

/** `subarray`, as the kind of bytes that coders return. */
export function viewOf(bytes: Uint8Array, start: number, end: number): Bytes {
  return Buffer.from(bytes.buffer as ArrayBuffer, bytes.byteOffset + start, end - start);
}

export function randomBytes(length: number): Uint8Array {
  return randomFillSync(Buffer.allocUnsafeSlow(length));
}

export function equalInConstantTime(a: Uint8Array, b: Uint8Array): boolean {
  return a.length === b.length && timingSafeEqual(a, b);
}

export function sha1(bytes: Uint8Array): Uint8Array {
  return createHash("sha1").update(bytes).digest();
}

export function hmac(digest: Digest, key: Uint8Array, message: Uint8Array): Uint8Array {
  return createHmac(digest, key).update(message).digest();
}

export function pbkdf2(digest: Digest, password: Uint8Array, salt: Uint8Array, rounds: number, length: number): Bytes {
  return pbkdf2Sync(password, salt, rounds, length, digest);
}

const gcmFor = (key: Uint8Array) => (key.length === 16 ? "aes-128-gcm" : "aes-256-gcm");

export function sealGcm(key: Uint8Array, nonce: Uint8Array, plain: Uint8Array): Sealed {
  const cipher = createCipheriv(gcmFor(key), key, nonce);
  const ciphertext = cipher.update(plain);
  cipher.final();
  return { nonce, ciphertext, tag: cipher.getAuthTag() };
}

/** Undefined unless the message is authentic. */
export function openGcm(key: Uint8Array, sealed: Sealed): Bytes | undefined {
  if (!hasFullLengths(sealed)) return undefined;
  const decipher = createDecipheriv(gcmFor(key), key, sealed.nonce).setAuthTag(sealed.tag);
  const plain = decipher.update(sealed.ciphertext);
  try {
    decipher.final();
    return plain;
  } catch {
    return undefined;
  }
}

export function encryptCbc(key: Uint8Array, iv: Uint8Array, plain: Uint8Array): Uint8Array {
  const cipher = createCipheriv("aes-256-cbc", key, iv);
  return Buffer.concat([cipher.update(plain), cipher.final()]);
}

/** Undefined if a length or the padding is wrong. The caller has authenticated the message. */
export function decryptCbc(key: Uint8Array, iv: Uint8Array, ciphertext: Uint8Array): Bytes | undefined {
  try {
    const decipher = createDecipheriv("aes-256-cbc", key, iv);
    return Buffer.concat([decipher.update(ciphertext), decipher.final()]);
  } catch {
    return undefined;
  }
}
