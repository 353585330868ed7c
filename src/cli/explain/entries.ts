import type { SealedEntry } from "../../cache/entry-format.js";
import { startsWith } from "../../core/bytes/arrays.js";
import { ByteReader } from "../../core/bytes/reader.js";
import { loadString } from "../../core/text/decoding.js";
import { Zlib } from "../../formats/compression/index.js";
import { loadSeconds, loadVersion } from "../../rails/cache-entry.js";
import { CacheEntryCoder } from "../../rails/cache-entry-coder.js";
import { splitEntry } from "../../rails/entry-header.js";
import { ENTRY_CLASS } from "../../rails/legacy-entries.js";
import { RailsCacheCoder } from "../../rails/rails-cache-coder.js";
import { READ_SEALED } from "../../rails/sealed-entry.js";
import { Float } from "../../values/float.js";
import { RubyObject } from "../../values/inert.js";
import { chained } from "../snippet.js";
import { around, damaged, type Explain, type Finding, PLAUSIBLE, SIGNED } from "./finding.js";

type Entry = NonNullable<Finding["entry"]>;

const RAILS = ["RailsCacheCoder"];

function headerOf(bytes: Uint8Array): Entry {
  const { expiresAt, version } = (RailsCacheCoder as unknown as Record<symbol, (bytes: Uint8Array) => SealedEntry>)[
    READ_SEALED
  ](bytes);
  return { expiresAt, version };
}

/** From 1973 to the year 5000: what a number must be to pass for an expiry. */
const isLikelyExpiry = (seconds: unknown): boolean => typeof seconds === "number" && seconds > 1e8 && seconds < 1e11;

function explainRailsString(body: Uint8Array, type: number): Finding {
  const compressed = type & 0x80;
  const layers = compressed ? [{ name: "zlib", bytes: body.length }] : [];
  try {
    const plain = compressed ? Zlib.load(body) : body;
    const binary = (type & 0x7f) === 3;
    return {
      layers: [...layers, { name: binary ? "Bytes" : "Text", bytes: plain.length }],
      links: [],
      confidence: SIGNED,
      value: binary ? Uint8Array.from(plain) : loadString(plain),
    };
  } catch (error) {
    return damaged(layers[0], "Zlib", error, body, SIGNED);
  }
}

export function explainRails71(bytes: Uint8Array, explain: Explain): Finding | undefined {
  const type = bytes[2];
  if (!startsWith(bytes, [0x00, 0x11]) || (type & 0x7f) < 1 || (type & 0x7f) > 4) return undefined;
  const layer = { name: "Rails 7.1 cache entry", bytes: bytes.length };
  let entry: Entry;
  try {
    entry = headerOf(bytes);
  } catch (error) {
    return damaged(layer, RAILS[0], error, bytes, SIGNED);
  }
  const { body } = splitEntry(new ByteReader(bytes, 3));
  const inner = (type & 0x7f) === 1 ? explain(body) : explainRailsString(body, type);
  const compressor = type & 0x80 ? inner.links.at(-1) : undefined;
  const serializer = inner.links.slice(0, compressor ? -1 : undefined);
  const options = [
    ...(serializer.length > 0 && !/^(Marshal|RailsMessagePack)$/.test(serializer.join())
      ? [`serializer: ${chained(serializer)}`]
      : []),
    ...(compressor === "Gzip" ? ["compressor: Gzip"] : []),
  ];
  return around(layer, inner, {
    entry,
    confidence: SIGNED,
    links: options.length > 0 ? [`RailsCacheCoder.with({ ${options.join(", ")} })`] : RAILS,
  });
}

/** Rails 6.1's entry is an object inside a Marshal payload that has already been read. */
export function asRails61(bytes: Uint8Array, marshal: Finding, explain: Explain): Finding | undefined {
  if (!(marshal.value instanceof RubyObject && marshal.value.className === ENTRY_CLASS)) return undefined;
  const { value = null, compressed } = marshal.value.fields;
  const inner = compressed && value instanceof Uint8Array ? explain(value) : { ...marshal, value };
  try {
    return around({ name: "Rails 6.1 cache entry", bytes: bytes.length }, inner, {
      entry: headerOf(bytes),
      links: RAILS,
      confidence: SIGNED,
    });
  } catch {
    return undefined;
  }
}

/** `[value, expiry, version]`. Without an expiry or a version, nothing tells it from any other array. */
export function asEntryArray(found: Finding): Finding | undefined {
  const parts = found.value;
  if (!Array.isArray(parts) || parts.length < 2 || parts.length > 3 || parts.at(-1) === null || found.entry)
    return undefined;
  const expiry = parts[1] instanceof Float ? parts[1].value : Number.isInteger(parts[1]) ? undefined : parts[1];
  if (!(isLikelyExpiry(expiry) || (expiry === null && parts.length === 3)) || typeof (parts[2] ?? "") !== "string")
    return undefined;
  const { value, expiresAt, version } = CacheEntryCoder.load(parts);
  const layer = { name: "Cache entry array", bytes: found.layers.at(-1)?.bytes ?? 0, guess: true };
  return {
    ...found,
    layers: [...found.layers, layer],
    links: ["CacheEntryCoder", ...found.links],
    value,
    array: parts,
    entry: { expiresAt, version },
  };
}

/** A flag byte, then Marshal of the entry's array. */
export function asRails70(bytes: Uint8Array, inner: Finding): Finding | undefined {
  const marshal = inner.links.filter((link) => link !== "CacheEntryCoder").join();
  if (marshal !== ["Marshal", "Marshal,Zlib"][bytes[0]] || inner.damage) return undefined;
  try {
    const entry = headerOf(bytes);
    const value = inner.entry ? inner.value : CacheEntryCoder.load(inner.value).value;
    if (entry.expiresAt !== null && !inner.entry) return undefined;
    const layers = inner.entry ? inner.layers.slice(0, -1) : inner.layers;
    return around(
      { name: "Rails 7.0 cache entry", bytes: bytes.length, guess: true },
      { ...inner, layers },
      { links: RAILS, value, entry, array: undefined },
    );
  } catch {
    return undefined;
  }
}

export function explainFlatEntry(bytes: Uint8Array, explain: Explain): Finding | undefined {
  let entry: Entry;
  let body: Uint8Array;
  try {
    const parts = splitEntry(new ByteReader(bytes));
    if (!Object.is(parts.expiry, 0) && !isLikelyExpiry(parts.expiry)) return undefined;
    entry = { expiresAt: loadSeconds(parts.expiry) || null, version: loadVersion(parts.version) };
    body = parts.body;
  } catch {
    return undefined;
  }
  if (entry.version === "") return undefined;
  const inner = explain(body);
  const links = [
    `new FlatCacheEntryCoder(${inner.links.length > 0 ? chained(inner.links) : "/* its value's coder */"})`,
  ];
  return around({ name: "Flat cache entry", bytes: bytes.length, guess: true }, inner, {
    entry,
    links,
    confidence: Math.max(inner.confidence, PLAUSIBLE),
  });
}
