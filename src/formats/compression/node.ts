import { constants } from "node:buffer";
import { deflateSync, gunzipSync, gzipSync, inflateSync } from "node:zlib";
import type { Bytes } from "../../core/coder.js";
import type { DeflateSettings, Inflated } from "./engine.js";

/** Output is a view of a chunk, which it keeps alive; a chunk near the output's size is also quicker to allocate. */
const chunkSize = (expected: number): number => Math.min(Math.max(expected, 1024), 1 << 18);

export function deflate(bytes: Uint8Array, { gzip, level, dictionary }: DeflateSettings): Bytes {
  const output = (gzip ? gzipSync : deflateSync)(bytes, { level, dictionary, chunkSize: chunkSize(bytes.length >> 1) });
  // The header names the operating system, and equal input must give equal bytes everywhere.
  if (gzip) output[9] = 3;
  return output;
}

export function inflate(bytes: Uint8Array, { gzip, dictionary, maxBytes }: DeflateSettings): Inflated {
  const maxOutputLength = Math.min(maxBytes + 1, constants.MAX_LENGTH);
  const options = { dictionary, maxOutputLength, info: true, chunkSize: chunkSize(bytes.length * 8) };
  try {
    const result: unknown = (gzip ? gunzipSync : inflateSync)(bytes, options);
    const { buffer, engine } = result as { buffer: Bytes; engine: { bytesWritten: number } };
    return buffer.length > maxBytes ? "too large" : { bytes: buffer, consumed: engine.bytesWritten };
  } catch (error) {
    const { code } = error as { code?: string };
    if (code === "ERR_BUFFER_TOO_LARGE") return "too large";
    return code === "Z_BUF_ERROR" ? "truncated" : code === "Z_NEED_DICT" ? "dictionary" : "corrupt";
  }
}
