import { payloadBytes } from "../core/bytes/arrays.js";
import type { Coder } from "../core/coder.js";
import { decoding, type EntryFormat, openEntry } from "./entry-format.js";

/** A cache as a coder from a value to the stored bytes, for its description. It writes no expiry, and heeds none. */
export function entryCoder({ dump, dumpBare = dump, read }: EntryFormat): Coder<unknown, unknown> {
  return {
    dump: (value) => dumpBare({ value, expiresAt: null, version: null }),
    load: (payload) => openEntry(decoding(read, payloadBytes(payload))),
  };
}
