import { openGcm, randomBytes, sealGcm } from "#crypto";
import { leadingVersion } from "../coders/prefix.js";
import type { Versioned } from "../coders/versions.js";
import { concatBytes, payloadBytes, valueBytes } from "../core/bytes/arrays.js";
import type { Bytes, BytesLike, Coder } from "../core/coder.js";
import { noteOtherVersion } from "../core/load-notes.js";
import { describeCipher, type KeyOptions, type Keys, keyRing } from "./key-ring.js";
import { notAuthentic } from "./not-authentic.js";
import { GCM_NONCE_BYTES, GCM_TAG_BYTES } from "./primitives/algorithms.js";

const CIPHERTEXT_START = 1 + GCM_NONCE_BYTES;

/**
 * Hides bytes and proves them unchanged, with AES-256-GCM. It writes with the current key, and reads with them all.
 *
 * @example
 * ```ts
 * import { chain, Json } from "packrail";
 * import { Encrypted } from "packrail/crypto";
 *
 * const key = crypto.getRandomValues(new Uint8Array(32));
 * const coder = chain(Json, new Encrypted(1, { 1: key }));
 * coder.load(coder.dump({ id: 7 })); // => { id: 7 }
 * ```
 */
export class Encrypted implements Coder<BytesLike | string, Bytes, Bytes, BytesLike>, Versioned {
  readonly currentVersion: number;
  readonly versionOf: (payload: BytesLike | string) => number;
  readonly dump: (value: BytesLike | string) => Bytes;
  readonly load: (payload: BytesLike) => Bytes;

  constructor(currentKey: number, keys: Keys, options: KeyOptions = {}) {
    const keyFor = keyRing("Encrypted", currentKey, keys, options);
    const prefix = Uint8Array.of(currentKey);
    this.currentVersion = currentKey;
    this.versionOf = leadingVersion;
    this.dump = (value) => {
      const { nonce, ciphertext, tag } = sealGcm(keyFor(currentKey), randomBytes(GCM_NONCE_BYTES), valueBytes(value));
      return concatBytes(prefix, nonce, ciphertext, tag);
    };
    this.load = (payload) => {
      const bytes = payloadBytes(payload);
      if (bytes.length < CIPHERTEXT_START + GCM_TAG_BYTES) throw notAuthentic();
      const sealed = {
        nonce: bytes.subarray(1, CIPHERTEXT_START),
        ciphertext: bytes.subarray(CIPHERTEXT_START, -GCM_TAG_BYTES),
        tag: bytes.subarray(-GCM_TAG_BYTES),
      };
      const plain = openGcm(keyFor(bytes[0]), sealed);
      if (!plain) throw notAuthentic();
      if (bytes[0] !== currentKey) noteOtherVersion();
      return plain;
    };
    describeCipher("Encrypted", this, keys, options);
  }
}
