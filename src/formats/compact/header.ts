import { adler32, crc32 } from "../../core/bytes/checksums.js";
import { ByteReader } from "../../core/bytes/reader.js";
import { UnsupportedCodec } from "../../core/errors.js";

/** No UTF-8 text, compressed stream or cache entry starts with it. In MessagePack it is -9, which nothing may follow. */
export const SIGNATURE = 0xf7;
/** The second byte has the version in its high half. */
export const VERSION_1 = 0x10;
export const HAS_DICTIONARY = 0x01;

/** Whether the bytes claim to be a payload of `Compact`, in any version. */
export function isCompact(bytes: Uint8Array): boolean {
  return bytes.length > 1 && bytes[0] === SIGNATURE;
}

/** It has 48 bits, because no checksum of the content would notice a wrong dictionary of the same id. */
export function compactDictionaryId(dictionary: Uint8Array): number {
  return (adler32(dictionary) >>> 16) * 2 ** 32 + crc32(dictionary);
}

/** Reads the signature and the version, and returns the id of the dictionary that the payload names. */
export function readDictionaryId(reader: ByteReader): number | undefined {
  if (reader.uint8() !== SIGNATURE) throw new UnsupportedCodec("The bytes are not a Compact payload", { offset: 0 });
  const version = reader.uint8();
  if (version === VERSION_1) return undefined;
  if (version === (VERSION_1 | HAS_DICTIONARY)) return reader.uint16() * 2 ** 32 + reader.uint32();
  throw new UnsupportedCodec("The payload has a version of Compact that this release lacks", { offset: 1 });
}

/** The id of the dictionary that a payload names. It throws if the bytes are no payload. */
export function compactDictionaryNeeded(payload: Uint8Array): number | undefined {
  return readDictionaryId(new ByteReader(payload));
}
