import type { SealedEntry } from "../cache/entry-format.js";
import type { InnerCoder } from "../coders/versions.js";
import { copyBytes, payloadBytes, startsWith, valueBytes } from "../core/bytes/arrays.js";
import { ByteReader } from "../core/bytes/reader.js";
import { type CoderLike, castUnknown } from "../core/cast.js";
import type { Bytes, BytesLike, Coder, Format } from "../core/coder.js";
import { type Description, described } from "../core/description.js";
import { PackError, UnsupportedCodec } from "../core/errors.js";
import { checkChoice, checkInteger, defineFormat } from "../core/options.js";
import { loadString } from "../core/text/decoding.js";
import { Zlib } from "../formats/compression/index.js";
import { Marshal } from "../formats/marshal/index.js";
import {
  describeRubyFormat,
  RUBY_OPTION_NAMES,
  type RubyOptions,
  resolveRubyOptions,
} from "../formats/shared/ruby-options.js";
import { EncodedString } from "../values/encoded-string.js";
import { type CacheEntry, entryToDump, loadSeconds, loadVersion } from "./cache-entry.js";
import { joinEntry, splitEntry } from "./entry-header.js";
import { dumpRails61, dumpRails70, type LegacyTools, readRails61, readRails70 } from "./legacy-entries.js";
import { RailsMessagePack } from "./message-pack/index.js";
import { checkRailsVersion, type RailsMessagePackOptions } from "./message-pack/options.js";
import { READ_SEALED, unseal } from "./sealed-entry.js";

export interface RailsCacheOptions extends RubyOptions {
  /** The oldest Rails that must read what is written. Default 8.1. It goes to `RailsMessagePack`, and sets `format`. */
  readonly rails?: number;
  /** The layout to write, as Rails' `cache_format_version`. Default 7.1, which Rails 8 also uses. All are read. */
  readonly format?: 6.1 | 7.0 | 7.1;
  /** How format 7.1 writes values. Default `"marshal"`. The two named ones are both always read. */
  readonly serializer?: "marshal" | "message_pack" | InnerCoder;
  /** Format 7.1's compressor. Default `Zlib`. */
  readonly compressor?: CoderLike<Bytes, BytesLike, BytesLike, Bytes>;
  /** Values of this many bytes or more are compressed, if that makes them smaller. Default 1024; null never does. */
  readonly compressThreshold?: number | null;
}

type EntryCoder = Coder<CacheEntry, Bytes, CacheEntry, BytesLike>;

const SIGNATURE = [0x00, 0x11];
const MARSHAL_SIGNATURE = [0x04, 0x08];
const SERIALIZED = 1;
const UTF8 = 2;
const BINARY = 3;
const ASCII = 4;
const COMPRESSED = 0x80;

function compression(compressor: unknown, threshold: number | null): Pick<LegacyTools, "tryDeflate" | "inflate"> {
  const { dump, load } = castUnknown(compressor);
  if (threshold !== null) checkInteger("compressThreshold", threshold, 0);
  return {
    tryDeflate(bytes) {
      const compressed = threshold !== null && bytes.length >= threshold ? valueBytes(dump(bytes)) : bytes;
      return compressed.length < bytes.length ? compressed : undefined;
    },
    inflate: (bytes) => payloadBytes(load(bytes)),
  };
}

function valueSerializer(
  serializer: RailsCacheOptions["serializer"],
  { rails, ...ruby }: RailsMessagePackOptions,
): Coder<unknown, unknown> {
  if (typeof serializer !== "string") return castUnknown(serializer);
  const marshal = castUnknown(Marshal.with(ruby));
  const messagePack = castUnknown(RailsMessagePack.with({ ...ruby, rails }));
  return {
    dump: (checkChoice("serializer", serializer, ["marshal", "message_pack"]) === "marshal" ? marshal : messagePack)
      .dump,
    load: (body) => ((body as Uint8Array)[0] === 0xcc ? messagePack : marshal).load(body),
  };
}

/** The compressor, after the serializer if that is a coder. Their versions show only in a load of the entry. */
function describeInner(options: RailsCacheOptions, zlib: object): Pick<Description, "inner" | "withInner"> {
  const own = typeof options.serializer === "object" ? [options.serializer] : [];
  return {
    inner: [...own, options.compressor ?? zlib].map((coder) => ({ coder, payloadIn: () => undefined })),
    withInner(others) {
      const rest = { ...options, ...(own.length > 0 && { serializer: others[0] as never }) };
      const compressor = others.at(-1) as never;
      return (options.compressor ? build({ ...rest, compressor }) : build(rest, compressor)) as never;
    },
  };
}

/** `otherZlib` takes the place of the compressor that all three formats share. */
function build(options: RailsCacheOptions, otherZlib?: object): EntryCoder {
  const {
    rails = 8.1,
    format = rails >= 7.1 ? 7.1 : rails >= 7 ? 7.0 : 6.1,
    serializer = "marshal",
    compressor,
    compressThreshold = 1024,
    ...ruby
  } = options;
  checkRailsVersion(rails, 6.1);
  if (checkChoice("format", format, [6.1, 7.0, 7.1]) !== 7.1 && (serializer !== "marshal" || compressor)) {
    throw new TypeError("Only format 7.1 takes a serializer or a compressor");
  }
  if (format > rails) throw new RangeError(`Rails ${rails.toFixed(1)} cannot read format ${format.toFixed(1)}`);
  const zlib = otherZlib ?? Zlib.with({ limits: ruby.limits });
  const values = valueSerializer(serializer, { ...ruby, rails: Math.max(rails, 7.1) });
  const { exact = false } = ruby;
  const { tryDeflate, inflate } = compression(compressor ?? zlib, compressThreshold);
  const marshal = Marshal.with(ruby);
  const inertMarshal = ruby.classes ? marshal.with({ classes: [] }) : marshal;
  const exactMarshal = Marshal.with({ exact: true, limits: ruby.limits });
  const legacy: LegacyTools = { marshal, inertMarshal, exactMarshal, exact, ...compression(zlib, compressThreshold) };

  function dumpRails71({ value, expiresAt, version }: CacheEntry): Bytes {
    if (expiresAt !== null && expiresAt < 0) throw new PackError("This layout reads a negative expiry as none");
    const type = typeof value === "string" ? UTF8 : value instanceof Uint8Array ? BINARY : SERIALIZED;
    const plain = valueBytes(type === SERIALIZED ? values.dump(value) : value);
    const compressed = tryDeflate(plain);
    const versionBytes =
      version === null ? null : version.startsWith("\x04\x08") ? Marshal.dump(version) : valueBytes(version);
    return joinEntry(
      [...SIGNATURE, compressed ? type | COMPRESSED : type],
      expiresAt ?? -1,
      versionBytes,
      compressed ?? plain,
    );
  }

  function readRails71(reader: ByteReader): SealedEntry {
    const flagged = reader.uint8();
    const type = flagged & ~COMPRESSED;
    if (type < SERIALIZED || type > ASCII)
      throw new UnsupportedCodec(`Unknown cache entry type ${type}`, { offset: 2 });
    const { expiry, version, body } = splitEntry(reader);
    return {
      expiresAt: expiry < 0 ? null : loadSeconds(expiry),
      version: loadVersion(version && startsWith(version, MARSHAL_SIGNATURE) ? Marshal.load(version) : version),
      withExpiry: (later) => joinEntry([...SIGNATURE, flagged], later, version, body),
      open() {
        const plain = flagged & COMPRESSED ? inflate(body) : body;
        if (type === SERIALIZED) return values.load(plain);
        const value = type === BINARY ? copyBytes(plain) : loadString(plain);
        // As in Marshal: invalid text is bytes, which would be written again as a binary string.
        const keepsEncoding = exact && type !== BINARY && typeof value !== "string";
        return keepsEncoding ? new EncodedString(type === UTF8 ? "UTF-8" : "US-ASCII", value) : value;
      },
    };
  }

  function readSealed(payload: BytesLike): SealedEntry {
    const bytes = payloadBytes(payload);
    if (startsWith(bytes, SIGNATURE)) return readRails71(new ByteReader(bytes, SIGNATURE.length));
    if (startsWith(bytes, MARSHAL_SIGNATURE)) return readRails61(bytes, legacy);
    if (bytes[0] === 0 || bytes[0] === 1) return readRails70(bytes, legacy);
    throw new UnsupportedCodec("The payload is in none of Rails' cache formats", { offset: 0 });
  }

  const dumpEntry = format === 7.1 ? dumpRails71 : format === 7.0 ? dumpRails70 : dumpRails61;
  const coder: EntryCoder = {
    dump: (entry) => dumpEntry(entryToDump(entry), legacy),
    load: (payload) => unseal(readSealed(payload)),
  };
  return described(Object.assign(coder, { [READ_SEALED]: readSealed }), () => ({
    ...describeRubyFormat("RailsCacheCoder", resolveRubyOptions(ruby)),
    ...describeInner(options, zlib),
  }));
}

/**
 * Reads the cache entries of Rails 6.1 to 8.1, and writes the format of the user's choice.
 *
 * @example
 * ```ts
 * import { CacheEntry, RailsCacheCoder } from "packrail/rails";
 *
 * const payload = RailsCacheCoder.with({ format: 7.0 }).dump(new CacheEntry("Wax"));
 * RailsCacheCoder.load(payload).value; // => "Wax"
 * ```
 */
export const RailsCacheCoder: Format<EntryCoder, RailsCacheOptions> = /* @__PURE__ */ defineFormat(
  [...RUBY_OPTION_NAMES, "rails", "format", "serializer", "compressor", "compressThreshold"],
  build,
);
