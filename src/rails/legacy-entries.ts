import type { SealedEntry } from "../cache/entry-format.js";
import { payloadBytes, prefixByte } from "../core/bytes/arrays.js";
import type { BinaryCoder, Bytes } from "../core/coder.js";
import { UnpackError } from "../core/errors.js";
import { quote } from "../core/failures.js";
import { discard } from "../formats/shared/discard.js";
import { RubyObject } from "../values/inert.js";
import { type CacheEntry, dumpSeconds, loadSeconds, loadVersion } from "./cache-entry.js";
import { CacheEntryCoder } from "./cache-entry-coder.js";

// Before 7.1, Rails marshals the expiry and the version together with the value.

export const ENTRY_CLASS = "ActiveSupport::Cache::Entry";

export interface LegacyTools {
  readonly marshal: BinaryCoder;
  /** Marshal without the user's classes, so that a stale entry reaches none of them. */
  readonly inertMarshal: BinaryCoder;
  /** For changing an entry's expiry and nothing else. */
  readonly exactMarshal: BinaryCoder;
  readonly exact: boolean;
  /** Undefined where compressing is not worth it. */
  readonly tryDeflate: (bytes: Uint8Array) => Uint8Array | undefined;
  readonly inflate: (bytes: Uint8Array) => Uint8Array;
}

export function dumpRails61({ value, expiresAt, version }: CacheEntry, { marshal, tryDeflate }: LegacyTools): Bytes {
  const compressed = tryDeflate(marshal.dump(value));
  // Rails adds these two, so a creation time of zero keeps the expiry exact and the bytes the same each time.
  const fields = {
    value: compressed ?? value ?? null,
    version,
    created_at: dumpSeconds(0),
    expires_in: dumpSeconds(expiresAt),
  };
  return marshal.dump(new RubyObject(ENTRY_CLASS, compressed ? { ...fields, compressed: true } : fields));
}

export function readRails61(
  bytes: Uint8Array,
  { marshal, inertMarshal, exactMarshal, exact, inflate }: LegacyTools,
): SealedEntry {
  const entry = inertMarshal.load(bytes);
  if (!(entry instanceof RubyObject) || entry.className !== ENTRY_CLASS)
    throw new UnpackError("The Marshal payload is not a cache entry");
  const { value = null, version, created_at, expires_in, compressed, ...others } = entry.fields;
  for (const name of Object.keys(others)) discard(`the cache entry's field ${quote(name)}`, exact);
  const lifetime = loadSeconds(expires_in);
  return {
    expiresAt: lifetime === null ? null : loadSeconds((loadSeconds(created_at) ?? 0) + lifetime),
    version: loadVersion(version),
    withExpiry(later) {
      const same = exactMarshal.load(bytes) as RubyObject;
      Object.assign(same.fields, { created_at: dumpSeconds(0), expires_in: dumpSeconds(later) });
      return exactMarshal.dump(same);
    },
    open() {
      if (compressed) return marshal.load(inflate(payloadBytes(value)));
      return marshal === inertMarshal ? value : ((marshal.load(bytes) as RubyObject).fields.value ?? null);
    },
  };
}

export function dumpRails70(entry: CacheEntry, { marshal, tryDeflate }: LegacyTools): Bytes {
  const plain = marshal.dump(CacheEntryCoder.dump(entry));
  const compressed = tryDeflate(plain);
  return prefixByte(compressed ? 1 : 0, compressed ?? plain);
}

export function readRails70(
  bytes: Uint8Array,
  { marshal, inertMarshal, exactMarshal, inflate }: LegacyTools,
): SealedEntry {
  const body = bytes[0] === 1 ? inflate(bytes.subarray(1)) : bytes.subarray(1);
  const { value, expiresAt, version } = CacheEntryCoder.load(inertMarshal.load(body));
  return {
    expiresAt,
    version,
    withExpiry: (later) =>
      prefixByte(0, exactMarshal.dump((exactMarshal.load(body) as unknown[]).with(1, dumpSeconds(later)))),
    open: () => (marshal === inertMarshal ? value : CacheEntryCoder.load(marshal.load(body)).value),
  };
}
