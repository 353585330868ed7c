import { deflate, inflate } from "#deflate";
import { adler32 } from "../../core/bytes/checksums.js";
import { ByteReader } from "../../core/bytes/reader.js";
import type { Format } from "../../core/coder.js";
import { type LimitOptions, resolveLimits } from "../../core/limits.js";
import { noteOutdated } from "../../core/load-notes.js";
import { checkInteger, defineFormat } from "../../core/options.js";
import { Dictionaries, type DictionaryOptions } from "../shared/dictionaries.js";
import { type Compressor, compressor, plainBytes, streamBytes, wholeOutput } from "./compressor.js";

export interface GzipOptions extends LimitOptions {
  /** From 0 (stored) to 9 (smallest). Default 6. */
  readonly level?: number;
}

export interface ZlibOptions extends GzipOptions, DictionaryOptions {}

/** The id by which a zlib stream names this dictionary. */
export function zlibDictionaryId(dictionary: Uint8Array): number {
  return adler32(dictionary);
}

/** The id of the dictionary that a payload needs, if it starts as a zlib stream that names one. */
export function zlibDictionaryNeeded(payload: Uint8Array): number | undefined {
  const header = (payload[0] << 8) | payload[1];
  const namesOne = payload.length >= 6 && header % 31 === 0 && (header & 0x8f20) === 0x0820;
  return namesOne ? new ByteReader(payload, 2).uint32() : undefined;
}

function deflater(name: "gzip" | "zlib", options: ZlibOptions): Compressor {
  const gzip = name === "gzip";
  const level = checkInteger("level", options.level ?? 6, 0, 9);
  const dictionaries = new Dictionaries(options, zlibDictionaryId);
  const { maxBytes } = resolveLimits(options.limits);
  return compressor(gzip ? "Gzip" : "Zlib", dictionaries, {
    dump: (value) => deflate(plainBytes(value, maxBytes), { gzip, level, dictionary: dictionaries.current, maxBytes }),
    load(payload) {
      const stream = streamBytes(name, payload);
      const id = gzip ? undefined : zlibDictionaryNeeded(stream);
      const dictionary = id === undefined ? undefined : dictionaries.named(name, id);
      const output = wholeOutput(name, stream, inflate(stream, { gzip, level, dictionary, maxBytes }));
      if (dictionary !== dictionaries.current) noteOutdated();
      return output;
    },
  });
}

/**
 * A zlib stream (RFC 1950), as Ruby's `Zlib.deflate` writes.
 *
 * @example
 * ```ts
 * import { chain, Json, Zlib } from "packrail";
 *
 * const coder = chain(Json, Zlib.with({ level: 9 }));
 * coder.load(coder.dump({ id: 7 })); // => { id: 7 }
 * ```
 */
export const Zlib: Format<Compressor, ZlibOptions> = /* @__PURE__ */ defineFormat(
  ["level", "dictionary", "earlierDictionaries", "limits"],
  (options: ZlibOptions) => deflater("zlib", options),
);

/**
 * A gzip file (RFC 1952). Several members load as one.
 *
 * @example
 * ```ts
 * import { chain, Gzip, Json } from "packrail";
 *
 * const coder = chain(Json, Gzip);
 * coder.load(coder.dump({ id: 7 })); // => { id: 7 }
 * ```
 */
export const Gzip: Format<Compressor, GzipOptions> = /* @__PURE__ */ defineFormat(
  ["level", "limits"],
  (options: GzipOptions) => deflater("gzip", options),
);
