import { valueBytes } from "../core/bytes/arrays.js";
import { castUnknown } from "../core/cast.js";
import type { Coder } from "../core/coder.js";
import { PackError, UnsupportedCodec } from "../core/errors.js";
import { asPackError } from "../core/failures.js";
import { loadString } from "../core/text/decoding.js";
import { isBareCounter } from "./counters.js";
import { decoding, type Entry, type EntryFormat, legacyEntry, rawBytes, type SealedEntry } from "./entry-format.js";
import { type FormatNumber, hasSignature, joinEntry, splitEntry } from "./entry-layout.js";

export interface ValueFormatOptions {
  readonly coderFor: (format: FormatNumber) => object;
  /** The coder is the user's own, and so vouches for the cache's type. */
  readonly isTyped: boolean;
  readonly legacy: object | undefined;
  readonly writeLegacy: boolean;
  readonly writeFormat: FormatNumber;
}

function dumpBytes(dump: (value: unknown) => unknown, value: unknown): Uint8Array {
  try {
    return valueBytes(dump(value));
  } catch (error) {
    throw asPackError(error);
  }
}

function foreign(payload: Uint8Array): UnsupportedCodec {
  const advice = isBareCounter(payload) ? "read a counter with { raw: true }" : "the legacy option reads earlier data";
  return new UnsupportedCodec(`The stored bytes are not an entry of this cache; ${advice}`, { offset: 0 });
}

function dumpBare(legacy: Coder<unknown, unknown>, { value, version, tags }: Entry): Uint8Array {
  // A list's own version is empty, or only slashes.
  if (/[^/]/.test(version ?? "")) throw new PackError("A legacy payload cannot hold the entry's version");
  if (tags) throw new PackError("A legacy payload cannot hold the entry's tags");
  const bytes = dumpBytes(legacy.dump, value);
  if (hasSignature(bytes)) throw new PackError("The legacy payload starts like a cache entry");
  return bytes;
}

/** The entries of `Cache`: a header of its own, and then the value in the cache's coder. */
export function valueFormat(options: ValueFormatOptions): EntryFormat {
  const { coderFor, isTyped, writeLegacy, writeFormat } = options;
  const legacy = options.legacy === undefined ? undefined : castUnknown(options.legacy);
  const coder = castUnknown(coderFor(writeFormat));
  let otherCoder: Coder<unknown, unknown> | undefined;

  function load(format: FormatNumber, body: Uint8Array): unknown {
    if (format === writeFormat) return coder.load(body);
    otherCoder ??= castUnknown(coderFor(format));
    return otherCoder.load(body);
  }

  function readLegacy(payload: Uint8Array): SealedEntry {
    if (!legacy) throw foreign(payload);
    return legacyEntry(() => {
      const value = decoding(legacy.load, payload);
      return isTyped ? coder.load(dumpBytes(coder.dump, value)) : value;
    });
  }

  function read(payload: Uint8Array): SealedEntry {
    if (!hasSignature(payload)) return readLegacy(payload);
    const header = splitEntry(payload);
    const { format = 1, expiresAt, version, raw, keyShape, keptFor, tags, laterFields, lease, body } = header;
    return {
      expiresAt,
      version,
      raw,
      keyShape,
      keptFor,
      tags,
      laterFields,
      layout: format === writeFormat ? undefined : format < writeFormat ? "earlier" : "later",
      lease: lease === undefined ? undefined : { text: lease, covered: body },
      open: () => (raw ? loadString(body) : load(format, body)),
      withExpiry: (later) => joinEntry({ ...header, expiresAt: later }, body),
    };
  }

  function dump(entry: Entry): Uint8Array {
    // A counter stays in format 1, or an earlier release beside this one would take it for absent, and start it again.
    const format = entry.raw ? 1 : writeFormat;
    if (entry.tags && format === 1) throw new PackError("Entry format 1 cannot hold the entry's tags");
    const version = format === 1 ? (entry.coarseVersion ?? entry.version) : entry.version;
    const body = entry.raw ? rawBytes(entry.value) : dumpBytes(coder.dump, entry.value);
    return joinEntry({ ...entry, format, version }, body);
  }

  if (legacy && writeLegacy)
    return { read, dump, dumpBare: (entry) => dumpBare(legacy, entry), limitedTo: "writeLegacy" };
  return { read, dump, limitedTo: writeFormat === 1 ? "writeFormat: 1" : undefined };
}
