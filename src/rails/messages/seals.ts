import { decryptCbc, encryptCbc, equalInConstantTime, hmac, openGcm, randomBytes, sealGcm } from "#crypto";
import { decodeLatin1, encodeUtf8 } from "#platform";
import { bytesToHex, hexToBytes } from "../../core/bytes/hex.js";
import type { Bytes } from "../../core/coder.js";
import { formatBase64, parseStrictBase64 } from "../../core/text/base64.js";
import {
  CBC_IV_BYTES,
  DIGEST_BYTES,
  type Digest,
  GCM_NONCE_BYTES,
  GCM_TAG_BYTES,
} from "../../crypto/primitives/algorithms.js";

/** Bytes as signed or encrypted text. */
export interface Seal {
  readonly close: (body: Uint8Array) => string;
  /** Undefined unless the text is authentic. */
  readonly open: (text: string) => Bytes | undefined;
}

const SEPARATOR = "--";

/** Splits off a last part of known length, since URL-safe Base64 can hold the separator itself. */
function splitLast(text: string, length: number): [string, string] | undefined {
  const at = text.length - length - SEPARATOR.length;
  return at >= 0 && text.startsWith(SEPARATOR, at) ? [text.slice(0, at), text.slice(-length)] : undefined;
}

function joinParts(parts: readonly Uint8Array[], urlSafe: boolean): string {
  return parts.map((part) => formatBase64(part, urlSafe)).join(SEPARATOR);
}

/** The reverse of `joinParts`, given how many bytes each part after the first has. */
function splitParts(text: string, sizes: readonly number[], urlSafe: boolean): Bytes[] | undefined {
  const texts = [text];
  for (const size of sizes.toReversed()) {
    const pair = splitLast(texts[0], urlSafe ? Math.ceil((size * 4) / 3) : Math.ceil(size / 3) * 4);
    if (!pair) return undefined;
    texts.splice(0, 1, ...pair);
  }
  const parts = texts.map((part) => parseStrictBase64(part, urlSafe));
  return parts.every((part) => part !== undefined) ? parts : undefined;
}

/** The body in Base64, then the HMAC of that text in hex. */
export function signature(key: Uint8Array, digest: Digest, urlSafe: boolean, readsBothAlphabets: boolean): Seal {
  const sign = (data: string): Uint8Array => hmac(digest, key, encodeUtf8(data));
  return {
    close(body) {
      const data = formatBase64(body, urlSafe);
      return data + SEPARATOR + bytesToHex(sign(data));
    },
    open(text) {
      const pair = splitLast(text, DIGEST_BYTES[digest] * 2);
      if (!pair) return undefined;
      const [data, hex] = pair;
      if (/[^0-9a-f]/.test(hex) || !equalInConstantTime(sign(data), hexToBytes(hex))) return undefined;
      return parseStrictBase64(data) ?? (urlSafe || readsBothAlphabets ? parseStrictBase64(data, true) : undefined);
    },
  };
}

/** The ciphertext, the nonce and the tag. */
export function gcm(key: Uint8Array, urlSafe: boolean): Seal {
  return {
    close(body) {
      const { ciphertext, nonce, tag } = sealGcm(key, randomBytes(GCM_NONCE_BYTES), body);
      return joinParts([ciphertext, nonce, tag], urlSafe);
    },
    open(text) {
      const parts = splitParts(text, [GCM_NONCE_BYTES, GCM_TAG_BYTES], urlSafe);
      return parts && openGcm(key, { ciphertext: parts[0], nonce: parts[1], tag: parts[2] });
    },
  };
}

/** The ciphertext and the IV, inside a signature that is checked first. */
export function signedCbc(key: Uint8Array, outer: Seal, urlSafe: boolean): Seal {
  return {
    close(body) {
      const iv = randomBytes(CBC_IV_BYTES);
      return outer.close(encodeUtf8(joinParts([encryptCbc(key, iv, body), iv], urlSafe)));
    },
    open(text) {
      const inner = outer.open(text);
      const parts = inner && splitParts(decodeLatin1(inner, 0, inner.length), [CBC_IV_BYTES], urlSafe);
      return parts && decryptCbc(key, parts[1], parts[0]);
    },
  };
}
