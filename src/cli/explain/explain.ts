import { CommentPrefixVersion } from "../../coders/comment-prefix-version.js";
import { startsWith, valueBytes } from "../../core/bytes/arrays.js";
import { loadString } from "../../core/text/decoding.js";
import { Gzip, Zlib } from "../../formats/compression/index.js";
import { chained } from "../snippet.js";
import { asEntryArray, asRails61, asRails70, explainFlatEntry, explainRails71 } from "./entries.js";
import {
  around,
  best,
  damaged,
  type Explain,
  type Finding,
  FRAGMENT,
  NOTHING,
  PLAUSIBLE,
  SIGNED,
  WEAK,
} from "./finding.js";
import { explainValue } from "./values.js";

/** Layers that announce themselves, then prefix bytes, which any payload could seem to have. */
const MAX_LAYERS = 8;
const MAX_PREFIXES = 2;

const versioned = (name: string, version: number, links: readonly string[]): string[] => [
  `new ${name}(${version}, { ${version}: ${links.length > 0 ? chained(links) : "/* its coder */ Utf8"} })`,
];

function explainCompressed(bytes: Uint8Array, inside: Explain): Finding | undefined {
  const isGzip = startsWith(bytes, [0x1f, 0x8b]);
  if (!isGzip && !((bytes[0] & 0x8f) === 0x08 && (bytes[0] * 256 + bytes[1]) % 31 === 0)) return undefined;
  const [name, link, coder] = isGzip ? (["gzip", "Gzip", Gzip] as const) : (["zlib", "Zlib", Zlib] as const);
  const layer = { name, bytes: bytes.length };
  let plain: Uint8Array;
  try {
    plain = coder.load(bytes);
  } catch (error) {
    // Some of zlib's headers are also ordinary text.
    return isGzip || (bytes[0] === 0x78 && (bytes[1] === 1 || bytes[1] > 0x7f))
      ? damaged(layer, link, error, bytes, SIGNED)
      : undefined;
  }
  const inner = inside(plain);
  return around(layer, inner, { links: [...inner.links, link], confidence: SIGNED });
}

function explainComment(bytes: Uint8Array, inside: Explain): Finding | undefined {
  const rest = { dump: valueBytes, load: valueBytes };
  const splitter = new CommentPrefixVersion(0, Array<typeof rest>(10).fill(rest));
  let body: Uint8Array;
  try {
    body = splitter.load(bytes);
  } catch {
    return undefined;
  }
  if (body.length === bytes.length) return undefined;
  const version = splitter.versionOf(bytes);
  const inner = inside(body);
  const layer = { name: "Comment prefix", bytes: bytes.length, detail: `version ${version}` };
  return around(layer, inner, { links: versioned("CommentPrefixVersion", version, inner.links), confidence: SIGNED });
}

const compressorLink = "new ConditionalCompressor(Zlib, 1024)";

function explainBypass(bytes: Uint8Array): Finding | undefined {
  let body = bytes.subarray(1);
  const flagged = body[0] === 0 || body[0] === 1;
  try {
    if (flagged) body = body[0] ? Zlib.load(body.subarray(1)) : body.subarray(1);
  } catch {
    return undefined;
  }
  const value = bytes[0] === 0xfe ? Uint8Array.from(body) : loadString(body);
  if (bytes[0] !== 0xfe && typeof value !== "string") return undefined;
  const layer = {
    name: "String bypass",
    bytes: bytes.length,
    guess: true,
    detail: flagged ? "with a compression flag" : undefined,
  };
  const link = `new SingleBytePrefixVersionWithStringBypass(0, { 0: Json }${flagged ? `, ${compressorLink}` : ""})`;
  return { layers: [layer], links: [link], confidence: WEAK, value };
}

/** A first byte that is a version, or a compression flag. `isSecond` says that another such byte came before. */
function explainPrefix(bytes: Uint8Array, inside: Explain, isSecond: boolean): Finding | undefined {
  const first = bytes[0];
  if (first >= 0xfd) return isSecond ? undefined : explainBypass(bytes);
  if (isSecond && first > 1) return undefined;
  const inner = inside(bytes.subarray(1));
  // A printable or high first byte is far more often part of the value.
  if (inner.confidence < (first < 0x09 ? FRAGMENT : first < 0x20 ? PLAUSIBLE : SIGNED)) return undefined;
  const rails = isSecond ? undefined : asRails70(bytes, inner);
  if (rails) return rails;
  const compressor = first === 1 && /^(zlib|gzip)$/.test(inner.layers[0].name) ? inner.links.at(-1) : undefined;
  const confidence = Math.min(inner.confidence, PLAUSIBLE);
  if (compressor || (first === 0 && isSecond)) {
    const links = [
      ...inner.links.slice(0, compressor ? -1 : undefined),
      compressorLink.replace("Zlib", compressor ?? "Zlib"),
    ];
    return around(
      {
        name: "Compression flag",
        bytes: bytes.length,
        guess: true,
        detail: compressor ? "compressed" : "not compressed",
      },
      inner,
      { links, confidence },
    );
  }
  if (isSecond) return undefined;
  const detail =
    first === 0 && inner.layers[0].name !== "Compression flag"
      ? "version 0, or a flag for not compressed"
      : `version ${first}`;
  return around({ name: "Version prefix", bytes: bytes.length, guess: true, detail }, inner, {
    links: versioned("SingleBytePrefixVersion", first, inner.links),
    confidence,
  });
}

/** Peels a payload layer by layer, down to its value. It always finds something, if only bytes. */
export function explain(bytes: Uint8Array, depth = 0, prefixes = 0): Finding {
  const unknown: Finding = {
    layers: [{ name: "Unknown bytes", bytes: bytes.length }],
    links: [],
    confidence: NOTHING,
    value: Uint8Array.from(bytes),
  };
  if (bytes.length === 0 || depth === MAX_LAYERS) return unknown;
  const inside: Explain = (inner) => explain(inner, depth + 1);
  const signed =
    explainRails71(bytes, inside) ??
    explainComment(bytes, inside) ??
    explainCompressed(bytes, inside) ??
    explainFlatEntry(bytes, inside);
  if (signed) return signed;
  const bare = explainValue(bytes);
  const whole = bare && (asRails61(bytes, bare, inside) ?? asEntryArray(bare) ?? bare);
  if (whole?.confidence === SIGNED || prefixes === MAX_PREFIXES) return whole ?? unknown;
  const prefixed = explainPrefix(bytes, (inner) => explain(inner, depth + 1, prefixes + 1), prefixes > 0);
  // bytepack has no signature, and its type codes are the same small numbers as versions.
  return best(whole?.links[0] === "Bytepack" ? [prefixed, whole] : [whole, prefixed]) ?? unknown;
}

/** The value of a payload that must be readable. */
export function explainOrFail(bytes: Uint8Array): Finding {
  const found = explain(bytes);
  if (found.damage) throw new Error(`${found.layers.at(-1)?.name}: ${found.damage.error.message}`);
  if (found.layers.at(-1)?.name === "Unknown bytes" && found.layers.length === 1)
    throw new Error("The input is in no format that Packrail knows");
  // An array that only looks like a cache entry keeps all of its items.
  const { layers, array } = found;
  return array ? { ...found, layers: layers.slice(0, -1), value: array, entry: undefined } : found;
}
