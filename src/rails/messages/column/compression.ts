import { sha1 } from "#crypto";
import { payloadBytes, valueBytes } from "../../../core/bytes/arrays.js";
import { bytesToHex } from "../../../core/bytes/hex.js";
import { type CoderLike, castUnknown } from "../../../core/cast.js";
import type { Bytes, BytesLike, Coder } from "../../../core/coder.js";
import { PackError } from "../../../core/errors.js";
import { Zlib } from "../../../formats/compression/index.js";

export type CompressorOption = CoderLike<Bytes, BytesLike, unknown, Bytes>;
export type Compressor = Coder<Uint8Array, Uint8Array, Uint8Array, Uint8Array>;

/** Rails compresses whatever is longer, even if it grows. */
export const MAX_UNCOMPRESSED_BYTES = 140;

const ZLIB_FIRST_BYTE = 0x78;
/** The SHA-1 of what Ruby's `Zlib.deflate` makes of the sample in `checkClassic`. */
const CLASSIC_SAMPLE = "65468acdde82f6ee59f95454f1ffd035e60fbc9a";

interface Pako {
  deflate(bytes: Uint8Array, options: { legacyHash: boolean }): Uint8Array;
  inflate(bytes: Uint8Array): Uint8Array;
}

/** From version 3, pako writes classic zlib's bytes only when asked. Earlier versions ignore the option. */
function asClassic(compressor: CompressorOption): unknown {
  if (!("deflateRaw" in Object(compressor))) return compressor;
  const { deflate, inflate } = compressor as unknown as Pako;
  return { deflate: (bytes: Uint8Array) => deflate(bytes, { legacyHash: true }), inflate };
}

/** Another algorithm is the app's own choice, but another zlib is a mistake that nothing would show later. */
function checkClassic({ dump }: Compressor): void {
  const sample = dump(valueBytes(Array.from({ length: 300 }, (_, i) => (i * i) % 997).join(" ")));
  if (sample[0] === ZLIB_FIRST_BYTE && bytesToHex(sha1(sample)) !== CLASSIC_SAMPLE)
    throw new RangeError("A deterministic column's compressor must write classic zlib's bytes, as pako does");
}

function refuseLongValue(): never {
  throw new PackError(
    `A deterministic value of over ${MAX_UNCOMPRESSED_BYTES} bytes needs the option compressor, such as pako, or lookups would miss it`,
    { code: "TOO_LARGE" },
  );
}

/** A deterministic column is searched by its exact bytes, so it must compress just as Ruby does. */
export function resolveCompressor(given: CompressorOption | undefined, deterministic: boolean): Compressor {
  if (given === undefined) return { dump: deterministic ? refuseLongValue : Zlib.dump, load: Zlib.load };
  const { dump, load } = castUnknown(asClassic(given));
  const compressor: Compressor = {
    dump: (bytes) => valueBytes(dump(bytes)),
    load: (bytes) => payloadBytes(load(bytes)),
  };
  if (deterministic) checkClassic(compressor);
  return compressor;
}
