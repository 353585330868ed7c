import { chain } from "../coders/chain.js";
import { ConditionalCompressor } from "../coders/conditional-compressor.js";
import type { InnerCoder } from "../coders/versions.js";
import { valueBytes } from "../core/bytes/arrays.js";
import { type CoderLike, castUnknown } from "../core/cast.js";
import type { Bytes, BytesLike, Coder } from "../core/coder.js";
import { PackError, UnsupportedCodec } from "../core/errors.js";
import { asPackError } from "../core/failures.js";
import { loadString } from "../core/text/decoding.js";
import { Zlib } from "../formats/compression/index.js";
import { CodecFactory, javascriptTypes } from "../formats/message-pack/codec-factory.js";
import { BaseCache } from "./base-cache.js";
import { isBareCounter } from "./counters.js";
import { type EntryFormat, legacyEntry, rawBytes, type SealedEntry } from "./entry-format.js";
import { hasSignature, joinEntry, splitEntry } from "./entry-layout.js";
import type { CommonOptions } from "./options.js";
import type { Store } from "./store.js";

export interface CacheOptions<Value = unknown> extends CommonOptions {
  /** A coder of values, which gives the cache its type. The default keeps JavaScript's types, and compresses above 1 KiB. */
  readonly coder?: CoderLike<NoInfer<Value>, string | BytesLike, Value, Bytes>;
  /** Reads the bare payloads that were stored before the cache was adopted, such as `Json`. */
  readonly legacy?: InnerCoder;
  /** Writes bare payloads with `legacy` too, while processes that read nothing else still run, or to go back to them. */
  readonly writeLegacy?: boolean;
}

let sharedCoder: Coder<unknown, unknown> | undefined;

function defaultCoder(): Coder<unknown, unknown> {
  sharedCoder ??= castUnknown(chain(CodecFactory.build(javascriptTypes), new ConditionalCompressor(Zlib, 1024)));
  return sharedCoder;
}

function dumpBytes(dump: (value: unknown) => unknown, value: unknown): Uint8Array {
  try {
    return valueBytes(dump(value));
  } catch (error) {
    throw asPackError(error);
  }
}

function foreign(payload: Uint8Array): UnsupportedCodec {
  const advice = isBareCounter(payload) ? "read a counter with { raw: true }" : "the legacy option reads earlier data";
  return new UnsupportedCodec(`The stored bytes are not an entry of this cache; ${advice}`, { offset: 0 });
}

function entryFormat(coder: unknown, legacy: unknown): EntryFormat {
  const { dump, load } = coder === undefined ? defaultCoder() : castUnknown(coder);
  const loadLegacy = legacy === undefined ? undefined : castUnknown(legacy).load;

  function readLegacy(payload: Uint8Array): SealedEntry {
    if (!loadLegacy) throw foreign(payload);
    // The user's coder vouches for the cache's type, so an old value has to pass through it too.
    return legacyEntry(() => (coder === undefined ? loadLegacy(payload) : load(dumpBytes(dump, loadLegacy(payload)))));
  }

  return {
    dump: (entry) => joinEntry(entry, entry.raw ? rawBytes(entry.value) : dumpBytes(dump, entry.value)),
    read(payload) {
      if (!hasSignature(payload)) return readLegacy(payload);
      const { expiresAt, version, raw, body } = splitEntry(payload);
      return {
        expiresAt,
        version,
        raw,
        open: () => (raw ? loadString(body) : load(body)),
        withExpiry: (later) => joinEntry({ expiresAt: later, version, raw }, body),
      };
    },
  };
}

function bareDumper(legacy: unknown): EntryFormat["dumpBare"] {
  const { dump } = castUnknown(legacy);
  return ({ value, version }) => {
    // A list's own version is empty, or only slashes.
    if (/[^/]/.test(version ?? "")) throw new PackError("A legacy payload cannot hold the entry's version");
    const bytes = dumpBytes(dump, value);
    if (hasSignature(bytes)) throw new PackError("The legacy payload starts like a cache entry");
    return bytes;
  };
}

/** A cache whose hits have the types that were written, and in which a fault of the store is a miss. */
export class Cache<Value = unknown> extends BaseCache<Value> {
  constructor(store: Store, { coder, legacy, writeLegacy, ...options }: CacheOptions<Value> = {}) {
    if (writeLegacy && (legacy === undefined || store?.holdsRaw === false))
      throw new TypeError("writeLegacy needs a legacy coder, and a store that can expire a bare payload");
    super(store, { ...entryFormat(coder, legacy), dumpBare: writeLegacy ? bareDumper(legacy) : undefined }, options);
  }
}
