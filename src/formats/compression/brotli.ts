import { brotliEngine } from "#deflate";
import type { Format } from "../../core/coder.js";
import { unsupportedRuntime } from "../../core/failures.js";
import { type LimitOptions, resolveLimits } from "../../core/limits.js";
import { checkInteger, defineFormat } from "../../core/options.js";
import { type Compressor, compressor, plainBytes, streamBytes, wholeOutput } from "./compressor.js";
import type { BrotliEngine } from "./engine.js";

export interface BrotliOptions extends LimitOptions {
  /** From 0 (fastest) to 11 (smallest, and very slow). Default 5. */
  readonly level?: number;
}

function requireEngine(): BrotliEngine {
  const engine = brotliEngine();
  if (engine) return engine;
  throw unsupportedRuntime("Brotli needs Node 20.19 or later, and this runtime has no Brotli; Zlib runs everywhere");
}

function brotli(options: BrotliOptions): Compressor {
  const level = checkInteger("level", options.level ?? 5, 0, 11);
  const { maxBytes } = resolveLimits(options.limits);
  return compressor("Brotli", undefined, {
    dump: (value) => requireEngine().compress(plainBytes(value, maxBytes), level),
    load(payload) {
      const engine = requireEngine();
      const stream = streamBytes("Brotli", payload);
      return wholeOutput("Brotli", stream, engine.decompress(stream, maxBytes));
    },
  });
}

/**
 * A Brotli stream (RFC 7932). It has no checksum, so a damaged payload can load as other bytes.
 *
 * @example
 * ```ts
 * import { Brotli, chain, Json } from "packrail";
 *
 * const coder = chain(Json, Brotli.with({ level: 9 }));
 * coder.load(coder.dump({ id: 7 })); // => { id: 7 }
 * ```
 */
export const Brotli: Format<Compressor, BrotliOptions> = /* @__PURE__ */ defineFormat(["level", "limits"], brotli);
