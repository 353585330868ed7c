import type { InnerCoder } from "../coders/versions.js";
import type { CoderLike } from "../core/cast.js";
import type { Bytes, BytesLike } from "../core/coder.js";
import { type Description, described, type Fact } from "../core/description.js";
import { checkChoice } from "../core/options.js";
import { BaseCache } from "./base-cache.js";
import { type DefaultCoderOptions, defaultCoders } from "./default-coder.js";
import { entryCoder } from "./describe.js";
import type { CommonOptions } from "./options.js";
import type { Store } from "./store.js";
import { type ValueFormatOptions, valueFormat } from "./value-format.js";

/** What `new Cache` takes. */
export interface CacheSettings<Value = unknown> extends CommonOptions<NoInfer<Value>>, DefaultCoderOptions {
  /** A coder of values, which gives the cache its type. The default keeps JavaScript's types, and compresses above 1 KiB. */
  readonly coder?: CoderLike<NoInfer<Value>, string | BytesLike, Value, Bytes>;
  /** Reads the bare payloads that were stored before the cache was adopted, such as `Json`. */
  readonly legacy?: InnerCoder;
  /** Writes bare payloads with `legacy` too, while processes that read nothing else still run, or to go back to them. */
  readonly writeLegacy?: boolean;
  /** With 1, it writes entries that Packrail 0.2.0 reads too, and refuses `tags` and `lock`. Default 2. */
  readonly writeFormat?: 1 | 2;
}

/** The same, with an `expiresIn` that can be read back as a number. */
export interface CacheOptions<Value = unknown> extends CacheSettings<Value> {
  /** Seconds from now. */
  readonly expiresIn?: number | null;
}

const formatFact = (format: number): Fact => ({ kind: "version", name: String(format) });

function describe(options: ValueFormatOptions): Description {
  const { coderFor, isTyped, legacy, writeLegacy, writeFormat } = options;
  const other = writeFormat === 1 ? 2 : 1;
  return {
    name: "Cache",
    writes: writeLegacy ? [] : [formatFact(writeFormat)],
    reads: [1, 2].map(formatFact),
    inner: [
      { coder: coderFor(writeFormat), onlyReads: writeLegacy },
      ...(legacy ? [{ coder: legacy, onlyReads: !writeLegacy }] : []),
      // Each format has a default coder of its own.
      ...(isTyped ? [] : [{ coder: coderFor(other), version: other, onlyReads: true }]),
    ],
    withInner(given) {
      const coders: typeof coderFor = (format) => given[isTyped || format === writeFormat ? 0 : given.length - 1];
      return entryCoder(valueFormat({ ...options, coderFor: coders, legacy: legacy && given[1] }));
    },
  };
}

/**
 * A cache whose hits have the types that were written, and in which a fault of the store is a miss.
 *
 * @example
 * ```ts
 * import { Cache } from "packrail/cache";
 * import { MemoryStore } from "packrail/stores";
 *
 * const cache = new Cache(new MemoryStore(), { namespace: "shop", expiresIn: 600 });
 * await cache.fetch(["users", 7], async () => ({ seenAt: new Date(5) }));
 * await cache.read(["users", 7]); // => { seenAt: new Date(5) }
 * ```
 */
export class Cache<Value = unknown> extends BaseCache<Value> {
  constructor(store: Store, options: CacheSettings<Value> = {}) {
    const { coder, types, unlisted, legacy, writeLegacy, writeFormat = 2, ...common } = options;
    if (writeLegacy && (legacy === undefined || store?.holdsRaw === false))
      throw new TypeError("writeLegacy needs a legacy coder, and a store that can expire a bare payload");
    if (coder !== undefined && (types !== undefined || unlisted !== undefined))
      throw new TypeError("types and unlisted extend the default coder; give them to your own coder instead");
    const layout: ValueFormatOptions = {
      coderFor: coder === undefined ? defaultCoders({ types, unlisted }) : () => coder,
      isTyped: coder !== undefined,
      legacy,
      writeLegacy: Boolean(writeLegacy),
      writeFormat: checkChoice("writeFormat", writeFormat, [1, 2]),
    };
    super(store, valueFormat(layout), common);
    described(this, () => describe(layout));
  }
}
