import type { SealedEntry } from "../cache/entry-format.js";
import type { InnerCoder } from "../coders/versions.js";
import { payloadBytes, valueBytes } from "../core/bytes/arrays.js";
import { ByteReader } from "../core/bytes/reader.js";
import { castUnknown, type LoadedOf, type ValueOf } from "../core/cast.js";
import type { Bytes, BytesLike } from "../core/coder.js";
import { described } from "../core/description.js";
import { PackError } from "../core/errors.js";
import { type CacheEntry, entryToDump, loadSeconds, loadVersion } from "./cache-entry.js";
import { joinEntry, splitEntry } from "./entry-header.js";
import { READ_SEALED, unseal } from "./sealed-entry.js";

/**
 * A `CacheEntry` as a fixed header, then the value in the given coder. Expiry and version need no decoding.
 *
 * @example
 * ```ts
 * import { Json } from "packrail";
 * import { CacheEntry, FlatCacheEntryCoder } from "packrail/rails";
 *
 * const coder = new FlatCacheEntryCoder(Json);
 * coder.load(coder.dump(new CacheEntry("Wax"))).value; // => "Wax"
 * ```
 */
export class FlatCacheEntryCoder<Inner extends InnerCoder> {
  readonly dump: (entry: CacheEntry<ValueOf<Inner>>) => Bytes;
  readonly load: (payload: BytesLike) => CacheEntry<LoadedOf<Inner>>;
  /** @internal */
  readonly [READ_SEALED]: (payload: BytesLike) => SealedEntry;

  constructor(valueCoder: Inner) {
    const { dump, load } = castUnknown(valueCoder);
    this.dump = (entry) => {
      const { value, expiresAt, version } = entryToDump(entry);
      if (expiresAt === 0) throw new PackError("This layout reads an expiry of 0 as none");
      return joinEntry([], expiresAt ?? 0, version === null ? null : valueBytes(version), valueBytes(dump(value)));
    };
    this[READ_SEALED] = (payload) => {
      const { expiry, version, body } = splitEntry(new ByteReader(payloadBytes(payload)));
      return {
        expiresAt: loadSeconds(expiry) || null,
        version: loadVersion(version),
        open: () => load(body),
        withExpiry: (later) => joinEntry([], later, version, body),
      };
    };
    this.load = (payload) => unseal(this[READ_SEALED](payload)) as never;
    described(this, () => ({
      name: "FlatCacheEntryCoder",
      inner: [{ coder: valueCoder, payloadIn: (payload) => splitEntry(new ByteReader(payloadBytes(payload))).body }],
      withInner: ([other]) => new FlatCacheEntryCoder(other as InnerCoder) as never,
    }));
  }
}
