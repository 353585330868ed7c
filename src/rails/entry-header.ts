import { concatBytes } from "../core/bytes/arrays.js";
import type { ByteReader } from "../core/bytes/reader.js";
import type { Bytes } from "../core/coder.js";

// What Paquito's flat layout and Rails 7.1's share: the expiry, the version's length (-1 for none), and the version.

export function joinEntry(
  signature: readonly number[],
  expiry: number,
  version: Uint8Array | null,
  body: Uint8Array,
): Bytes {
  const header = new DataView(new ArrayBuffer(12));
  header.setFloat64(0, expiry, true);
  header.setInt32(8, version ? version.length : -1, true);
  return concatBytes(signature, new Uint8Array(header.buffer), version ?? [], body);
}

export function splitEntry(reader: ByteReader): { expiry: number; version: Uint8Array | null; body: Uint8Array } {
  const expiry = reader.float64(true);
  const length = reader.int32(true);
  const version = length === -1 ? null : reader.view(length);
  return { expiry, version, body: reader.view(reader.end - reader.position) };
}
