import { payloadBytes, valueBytes } from "../../core/bytes/arrays.js";
import type { Bytes, BytesLike, Coder } from "../../core/coder.js";
import { described } from "../../core/description.js";
import { PackError, UnpackError } from "../../core/errors.js";
import { tooLarge } from "../../core/failures.js";
import type { Dictionaries } from "../shared/dictionaries.js";
import type { Inflated } from "./engine.js";

export type Compressor = Coder<BytesLike | string, Bytes, Bytes, BytesLike>;

/** Gives a compressor its description. */
export function compressor(name: string, dictionaries: Dictionaries | undefined, coder: Compressor): Compressor {
  return described(coder, () => ({ name, role: "compressor", ...dictionaries?.facts() }));
}

/** The bytes to compress. What could not be loaded again is refused. */
export function plainBytes(value: unknown, maxBytes: number): Uint8Array {
  const bytes = valueBytes(value);
  if (bytes.length > maxBytes) throw tooLarge(PackError);
  return bytes;
}

/** The bytes to decompress. Engines take no input for no output, but no stream is empty. */
export function streamBytes(name: string, payload: unknown): Uint8Array {
  const bytes = payloadBytes(payload);
  if (bytes.length === 0) throw streamError(name, "truncated");
  return bytes;
}

/** The output of an engine that read all of `stream`. Any other result is thrown. */
export function wholeOutput(name: string, stream: Uint8Array, result: Inflated): Bytes {
  if (typeof result === "string") throw streamError(name, result);
  if (result.consumed < stream.length) throw trailingBytes(name, result.consumed);
  return result.bytes as Bytes;
}

export function streamError(name: string, reason: Inflated & string): UnpackError {
  if (reason === "too large") return tooLarge(UnpackError);
  if (reason === "truncated") return new UnpackError(`The ${name} stream ends too early`, { code: "TRUNCATED" });
  if (reason === "wide window")
    return new UnpackError(`The ${name} stream asks for a window of over 128 MiB`, { code: "TOO_LARGE" });
  return new UnpackError(`The ${name} stream is corrupt`);
}

export function trailingBytes(name: string, offset: number): UnpackError {
  return new UnpackError(`Bytes follow the ${name} stream`, { code: "TRAILING_BYTES", offset });
}
