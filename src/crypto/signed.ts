import { equalInConstantTime, hmac, viewOf } from "#crypto";
import { leadingVersion } from "../coders/prefix.js";
import type { Versioned } from "../coders/versions.js";
import { concatBytes, payloadBytes, valueBytes } from "../core/bytes/arrays.js";
import type { Bytes, BytesLike, Coder } from "../core/coder.js";
import { noteOtherVersion } from "../core/load-notes.js";
import { describeCipher, type KeyOptions, type Keys, keyRing } from "./key-ring.js";
import { notAuthentic } from "./not-authentic.js";
import { DIGEST_BYTES } from "./primitives/algorithms.js";

/**
 * Proves bytes unchanged, with HMAC-SHA-256, and leaves them readable. It takes keys as `Encrypted` does.
 *
 * @example
 * ```ts
 * import { chain, Json } from "packrail";
 * import { Signed } from "packrail/crypto";
 *
 * const key = crypto.getRandomValues(new Uint8Array(32));
 * const coder = chain(Json, new Signed(1, { 1: key }));
 * coder.load(coder.dump({ id: 7 })); // => { id: 7 }
 * ```
 */
export class Signed implements Coder<BytesLike | string, Bytes, Bytes, BytesLike>, Versioned {
  readonly currentVersion: number;
  readonly versionOf: (payload: BytesLike | string) => number;
  readonly dump: (value: BytesLike | string) => Bytes;
  /** Gives a view of the payload's memory, since a copy of a large payload can cost more than its HMAC. */
  readonly load: (payload: BytesLike) => Bytes;

  constructor(currentKey: number, keys: Keys, options: KeyOptions = {}) {
    const keyFor = keyRing("Signed", currentKey, keys, options);
    const prefix = Uint8Array.of(currentKey);
    this.currentVersion = currentKey;
    this.versionOf = leadingVersion;
    this.dump = (value) => {
      const data = valueBytes(value);
      return concatBytes(prefix, data, hmac("SHA256", keyFor(currentKey), data));
    };
    this.load = (payload) => {
      const bytes = payloadBytes(payload);
      const end = bytes.length - DIGEST_BYTES.SHA256;
      if (end < 1) throw notAuthentic();
      const data = viewOf(bytes, 1, end);
      if (!equalInConstantTime(hmac("SHA256", keyFor(bytes[0]), data), bytes.subarray(end))) throw notAuthentic();
      if (bytes[0] !== currentKey) noteOtherVersion();
      return data;
    };
    describeCipher("Signed", this, keys, options);
  }
}
