import type { Bytes } from "../../core/coder.js";

export interface DeflateSettings {
  readonly gzip: boolean;
  readonly level: number;
  readonly dictionary: Uint8Array | undefined;
  readonly maxBytes: number;
}

/** The output and how much input made it, or what stopped it. */
export type Inflated =
  | { readonly bytes: Uint8Array<ArrayBuffer>; readonly consumed: number }
  | "too large"
  | "wide window"
  | "truncated"
  | "corrupt";

export interface BrotliEngine {
  compress(bytes: Uint8Array, level: number): Bytes;
  decompress(bytes: Uint8Array, maxBytes: number): Inflated;
}

export interface ZstdEngine {
  /** Some releases of Node accept a dictionary and ignore it. */
  readonly usesDictionaries: boolean;
  /** A frame with a checksum. An empty frame may follow it. */
  compress(bytes: Uint8Array, level: number, dictionary?: Uint8Array): Bytes;
  /** Takes exactly one whole frame. `size` is the length that the frame declares, if it does. */
  decompress(frame: Uint8Array, maxBytes: number, size?: number, dictionary?: Uint8Array): Inflated;
}
