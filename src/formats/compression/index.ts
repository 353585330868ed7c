import { deflate, inflate } from "#deflate";
import { copyBytes, payloadBytes, valueBytes } from "../../core/bytes.js";
import type { Bytes, BytesLike, Coder, Format } from "../../core/coder.js";
import { PackError, UnpackError } from "../../core/errors.js";
import { tooLarge } from "../../core/failures.js";
import { checkInteger, defineFormat } from "../../core/format.js";
import { type LimitOptions, resolveLimits } from "../../core/limits.js";

export interface GzipOptions extends LimitOptions {
  /** From 0 (stored) to 9 (smallest). Default 6. */
  readonly level?: number;
}

export interface ZlibOptions extends GzipOptions {
  /** Bytes that payloads tend to contain. Every payload written with it needs the same bytes to load. */
  readonly dictionary?: BytesLike | string;
}

type Compressor = Coder<BytesLike | string, Bytes, Bytes, BytesLike>;

function dictionaryBytes(dictionary: unknown): Uint8Array | undefined {
  if (dictionary === undefined) return undefined;
  try {
    const bytes = copyBytes(valueBytes(dictionary));
    return bytes.length > 0 ? bytes : undefined;
  } catch (cause) {
    throw new TypeError("dictionary must be bytes or text", { cause });
  }
}

function compressor(name: "gzip" | "zlib", options: ZlibOptions): Compressor {
  const settings = {
    gzip: name === "gzip",
    level: checkInteger("level", options.level ?? 6, 0, 9),
    dictionary: dictionaryBytes(options.dictionary),
    maxBytes: resolveLimits(options.limits).maxBytes,
  };
  return {
    dump(value) {
      const bytes = valueBytes(value);
      if (bytes.length > settings.maxBytes) throw tooLarge(PackError);
      return deflate(bytes, settings);
    },
    load(payload) {
      const bytes = payloadBytes(payload);
      const result = bytes.length === 0 ? "truncated" : inflate(bytes, settings);
      if (result === "too large") throw tooLarge(UnpackError);
      if (result === "truncated") throw new UnpackError(`The ${name} stream ends too early`, { code: "TRUNCATED" });
      if (result === "dictionary")
        throw new UnpackError("The zlib stream needs the dictionary that it was written with");
      if (result === "corrupt") throw new UnpackError(`The ${name} stream is corrupt`);
      if (result.consumed === bytes.length) return result.bytes;
      throw new UnpackError(`Bytes follow the ${name} stream`, { code: "TRAILING_BYTES", offset: result.consumed });
    },
  };
}

/** A zlib stream (RFC 1950), as Ruby's `Zlib.deflate` writes. */
export const Zlib: Format<Compressor, ZlibOptions> = /* @__PURE__ */ defineFormat(
  ["level", "dictionary", "limits"],
  (options: ZlibOptions) => compressor("zlib", options),
);

/** A gzip file (RFC 1952). Several members load as one. */
export const Gzip: Format<Compressor, GzipOptions> = /* @__PURE__ */ defineFormat(
  ["level", "limits"],
  (options: GzipOptions) => compressor("gzip", options),
);
