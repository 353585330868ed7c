import { Buffer, constants } from "node:buffer";
import { adler32 } from "../../core/bytes/checksums.js";
import { ByteReader } from "../../core/bytes/reader.js";
import type { Bytes } from "../../core/coder.js";
import type { BrotliEngine, DeflateSettings, Inflated, ZstdEngine } from "./engine.js";
import { zlib } from "./library.js";

type Convert = (bytes: Uint8Array, options: object) => unknown;

/** Output is a view of a chunk, which it keeps alive; a chunk near the output's size is also quicker to allocate. */
const chunkSize = (expected: number, least = 1024): number => Math.min(Math.max(expected, least), 1 << 18);

/** Node checks this after each chunk of output. */
const outputLimit = (maxBytes: number): number => Math.min(maxBytes + 1, constants.MAX_LENGTH);

function expand(
  convert: Convert,
  bytes: Uint8Array,
  maxBytes: number,
  chunk: number,
  dictionary?: Uint8Array,
): Inflated {
  try {
    const result = convert(bytes, { dictionary, maxOutputLength: outputLimit(maxBytes), info: true, chunkSize: chunk });
    const { buffer, engine } = result as { buffer: Bytes; engine: { bytesWritten: number } };
    return buffer.length > maxBytes ? "too large" : { bytes: buffer, consumed: engine.bytesWritten };
  } catch (error) {
    const { code } = error as { code?: string };
    if (code === "ERR_BUFFER_TOO_LARGE") return "too large";
    if (code === "ZSTD_error_frameParameter_windowTooLarge") return "wide window";
    return code === "Z_BUF_ERROR" ? "truncated" : "corrupt";
  }
}

export function deflate(bytes: Uint8Array, { gzip, level, dictionary }: DeflateSettings): Bytes {
  const options = { level, dictionary, chunkSize: chunkSize(bytes.length >> 1) };
  const output = (gzip ? zlib().gzipSync : zlib().deflateSync)(bytes, options);
  // The header names the operating system, and equal input must give equal bytes everywhere.
  if (gzip) output[9] = 3;
  return output;
}

const HEADER_WITH_DICTIONARY = 6;
const CHECKSUM = 4;
/** Up to about here, summing the output in JavaScript is quicker than having zlib sum the dictionary. */
const SHORT_STREAM = 256;

/** zlib would sum the whole dictionary on each call, to check an id that the caller has checked. */
function inflateUnframed(bytes: Uint8Array, dictionary: Uint8Array, maxBytes: number): Inflated {
  const body = bytes.subarray(HEADER_WITH_DICTIONARY);
  const output = expand(zlib().inflateRawSync, body, maxBytes, chunkSize(body.length * 8), dictionary);
  if (typeof output === "string") return output;
  const end = HEADER_WITH_DICTIONARY + output.consumed;
  if (end + CHECKSUM > bytes.length) return "truncated";
  const isIntact = new ByteReader(bytes, end).uint32() === adler32(output.bytes);
  return isIntact ? { bytes: output.bytes, consumed: end + CHECKSUM } : "corrupt";
}

export function inflate(bytes: Uint8Array, { gzip, dictionary, maxBytes }: DeflateSettings): Inflated {
  if (dictionary && bytes.length <= SHORT_STREAM) return inflateUnframed(bytes, dictionary, maxBytes);
  return expand(
    gzip ? zlib().gunzipSync : zlib().inflateSync,
    bytes,
    maxBytes,
    chunkSize(bytes.length * 8),
    dictionary,
  );
}

const brotli: BrotliEngine = {
  compress(bytes, level) {
    const { BROTLI_PARAM_QUALITY, BROTLI_PARAM_SIZE_HINT } = zlib().constants;
    const params = { [BROTLI_PARAM_QUALITY]: level, [BROTLI_PARAM_SIZE_HINT]: bytes.length };
    return zlib().brotliCompressSync(bytes, { params, chunkSize: chunkSize(bytes.length >> 1) });
  },
  decompress: (bytes, maxBytes) => expand(zlib().brotliDecompressSync, bytes, maxBytes, chunkSize(bytes.length * 8)),
};

export function brotliEngine(): BrotliEngine | undefined {
  return typeof zlib().brotliCompressSync === "function" ? brotli : undefined;
}

/** What `node:zlib` has from Node 22.15. */
interface NodeZstd {
  readonly zstdCompressSync: Convert;
  readonly zstdDecompressSync: Convert;
  readonly constants: { readonly ZSTD_c_compressionLevel: number; readonly ZSTD_c_checksumFlag: number };
}

function nodeZstd({ zstdCompressSync, zstdDecompressSync, constants: names }: NodeZstd): ZstdEngine {
  const compress: ZstdEngine["compress"] = (bytes, level, dictionary) => {
    const params = { [names.ZSTD_c_compressionLevel]: level, [names.ZSTD_c_checksumFlag]: 1 };
    return zstdCompressSync(bytes, { params, dictionary, chunkSize: chunkSize(bytes.length >> 1) }) as Bytes;
  };
  // Bytes that never repeat get smaller only through a dictionary that holds them.
  const distinct = Buffer.from(Array.from({ length: 128 }, (_, i) => 2 * i));
  return {
    usesDictionaries: compress(distinct, 1, distinct).length < distinct.length / 2,
    compress,
    decompress(frame, maxBytes, size, dictionary) {
      // A spare byte saves Node a second chunk, and a small chunk keeps many small frames from holding much memory.
      const chunk = chunkSize(size === undefined ? frame.length * 8 : size + 1, 64);
      return expand(zstdDecompressSync, frame, maxBytes, chunk, dictionary);
    },
  };
}

let zstd: ZstdEngine | undefined;

export function zstdEngine(): ZstdEngine | undefined {
  if ("zstdCompressSync" in zlib()) zstd ??= nodeZstd(zlib() as unknown as NodeZstd);
  return zstd;
}
