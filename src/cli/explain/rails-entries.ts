import type { SealedEntry } from "../../cache/entry-format.js";
import { startsWith } from "../../core/bytes/arrays.js";
import { ByteReader } from "../../core/bytes/reader.js";
import { loadString } from "../../core/text/decoding.js";
import { loadSeconds, loadVersion } from "../../rails/cache-entry.js";
import { CacheEntryCoder } from "../../rails/cache-entry-coder.js";
import { splitEntry } from "../../rails/entry-header.js";
import { ENTRY_CLASS } from "../../rails/legacy-entries.js";
import { RailsCacheCoder } from "../../rails/rails-cache-coder.js";
import { READ_SEALED } from "../../rails/sealed-entry.js";
import { Float } from "../../values/float.js";
import { RubyObject } from "../../values/inert.js";
import { configured, construct, type Expression } from "../code/expression.js";
import { compressorFor } from "../code/merge.js";
import { BYTES, linkStep, type Step } from "../code/steps.js";
import { explainBrotli, explainCompressed } from "./compression.js";
import {
  around,
  CERTAIN,
  type Clues,
  type Entry,
  type Explain,
  type Finding,
  failed,
  isOpen,
  PLAUSIBLE,
  unknownBytes,
} from "./finding.js";
import { layerOf } from "./layers.js";

/** It reads both of Rails' serializers, and zlib, without being told. */
function railsStep(compressor?: Expression): Step {
  const own = compressor?.exportName === "Zlib" ? undefined : compressor;
  const isRails = (serializer?: Expression): boolean =>
    ["Marshal", "RailsMessagePack"].includes(serializer?.exportName ?? "");
  return {
    kind: "wrapper",
    name: `RailsCacheCoder ${own?.text}`,
    wrap: (inner) => configured("RailsCacheCoder", { serializer: isRails(inner) ? undefined : inner, compressor: own }),
  };
}

const FLAT_ENTRY: Step = {
  kind: "wrapper",
  name: "FlatCacheEntryCoder",
  wrap: (inner = BYTES.link) => construct("FlatCacheEntryCoder", inner),
};

const MARSHAL_ENTRY = [railsStep(), linkStep("Marshal")];

function headerOf(bytes: Uint8Array): Entry {
  const { expiresAt, version } = (RailsCacheCoder as unknown as Record<symbol, (bytes: Uint8Array) => SealedEntry>)[
    READ_SEALED
  ](bytes);
  return { expiresAt, version };
}

/** From 1973 to the year 5000: what a number must be to pass for an expiry. */
const isLikelyExpiry = (seconds: unknown): boolean => typeof seconds === "number" && seconds > 1e8 && seconds < 1e11;

function asString(bytes: Uint8Array, isBinary: boolean): Finding {
  const value = isBinary ? Uint8Array.from(bytes) : loadString(bytes);
  return { layers: [layerOf(isBinary ? "bytes" : "text", bytes)], steps: [], confidence: CERTAIN, value };
}

export function explainRails71(bytes: Uint8Array, explain: Explain, clues: Clues): Finding | undefined {
  const type = bytes[2] & 0x7f;
  if (!startsWith(bytes, [0x00, 0x11]) || type < 1 || type > 4) return undefined;
  const layer = layerOf("rails71Entry", bytes);
  let entry: Entry;
  try {
    entry = headerOf(bytes);
  } catch (error) {
    return failed(layer, railsStep(), error, bytes, CERTAIN);
  }
  const { body } = splitEntry(new ByteReader(bytes, 3));
  const explainPlain: Explain = type === 1 ? explain : (plain) => asString(plain, type === 3);
  const inner =
    bytes[2] & 0x80
      ? (explainCompressed(body, explainPlain, clues) ?? explainBrotli(body, explainPlain) ?? unknownBytes(body))
      : explainPlain(body);
  const [first, ...rest] = inner.steps;
  const isCompressed = bytes[2] & 0x80 && first?.kind === "compressor";
  const steps = isCompressed ? [railsStep(compressorFor([first])), ...rest] : [railsStep(), ...inner.steps];
  return around(layer, [], inner, { entry, confidence: CERTAIN, steps });
}

/** Rails 6.1's entry is an object inside a Marshal payload that has already been read. */
export function asRails61(bytes: Uint8Array, marshal: Finding, explain: Explain): Finding | undefined {
  if (!(marshal.value instanceof RubyObject && marshal.value.className === ENTRY_CLASS)) return undefined;
  const { value = null, compressed } = marshal.value.fields;
  const inner = compressed && value instanceof Uint8Array ? explain(value) : { ...marshal, value };
  try {
    return around(layerOf("rails61Entry", bytes), [], inner, {
      entry: headerOf(bytes),
      steps: MARSHAL_ENTRY,
      confidence: CERTAIN,
    });
  } catch {
    return undefined;
  }
}

/** `[value, expiry, version]`. Without an expiry or a version, nothing tells it from any other array. */
export function asEntryArray(found: Finding): Finding | undefined {
  const parts = found.value;
  if (
    !Array.isArray(parts) ||
    parts.length < 2 ||
    parts.length > 3 ||
    parts.at(-1) === null ||
    found.entry ||
    found.hasDocuments
  )
    return undefined;
  const expiry = parts[1] instanceof Float ? parts[1].value : Number.isInteger(parts[1]) ? undefined : parts[1];
  if (!(isLikelyExpiry(expiry) || (expiry === null && parts.length === 3)) || typeof (parts[2] ?? "") !== "string")
    return undefined;
  const { value, expiresAt, version } = CacheEntryCoder.load(parts);
  const layer = layerOf("entryArray", { length: found.layers.at(-1)?.bytes ?? 0 }, { guess: true });
  return {
    ...found,
    layers: [...found.layers, layer],
    steps: [...found.steps, linkStep("CacheEntryCoder")],
    value,
    array: parts,
    entry: { expiresAt, version },
  };
}

/** A flag byte, then Marshal of the entry's array. */
export function asRails70(bytes: Uint8Array, inner: Finding): Finding | undefined {
  const [first, second] = inner.layers.map(({ kind }) => kind);
  const isMarshal = bytes[0] === 0 ? first === "marshal" : bytes[0] === 1 && first === "zlib" && second === "marshal";
  if (!isMarshal || !isOpen(inner)) return undefined;
  try {
    const entry = headerOf(bytes);
    const value = inner.entry ? inner.value : CacheEntryCoder.load(inner.value).value;
    if (entry.expiresAt !== null && !inner.entry) return undefined;
    const layers = inner.entry ? inner.layers.slice(0, -1) : inner.layers;
    return around(
      layerOf("rails70Entry", bytes, { guess: true }),
      [],
      { ...inner, layers },
      { steps: MARSHAL_ENTRY, value, entry, array: undefined },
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
  return around(layerOf("flatEntry", bytes, { guess: true }), [FLAT_ENTRY], inner, {
    entry,
    confidence: Math.max(inner.confidence, PLAUSIBLE),
  });
}
