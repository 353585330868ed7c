import { startsWith } from "../../core/bytes/arrays.js";
import { loadString } from "../../core/text/decoding.js";
import { zlibDictionaryId, zlibDictionaryNeeded } from "../../formats/compression/deflate.js";
import { Brotli } from "../../formats/compression/index.js";
import { lz4DictionaryId, lz4DictionaryNeeded } from "../../formats/compression/lz4/index.js";
import { zstdDictionaryId, zstdDictionaryNeeded } from "../../formats/compression/zstd-frames.js";
import { coderOf, configured, type Expression } from "../code/expression.js";
import type { Step } from "../code/steps.js";
import { findDictionary, type IdOf, missingDictionary } from "./dictionaries.js";
import {
  around,
  blocked,
  CERTAIN,
  type Clues,
  type Explain,
  type Finding,
  failed,
  isOpen,
  PLAUSIBLE,
  WEAK,
} from "./finding.js";
import { type LayerKind, layerOf } from "./layers.js";

interface Compression {
  /** The coder's. */
  readonly name: string;
  readonly kind: LayerKind;
  readonly starts: (bytes: Uint8Array) => boolean;
  /** Whether bytes that start so, and do not load, can be nothing else. */
  readonly isCertain?: (bytes: Uint8Array) => boolean;
  readonly dictionaries?: {
    readonly neededBy: (bytes: Uint8Array) => number | undefined;
    readonly idOf: IdOf;
    /** Another writer's frame may use a dictionary without naming it. */
    readonly mayBeUnnamed?: boolean;
  };
}

/** A broken header names none, and the load then says what is wrong. */
function lz4DictionaryNamed(bytes: Uint8Array): number | undefined {
  try {
    return lz4DictionaryNeeded(bytes);
  } catch {
    return undefined;
  }
}

const COMPRESSIONS: readonly Compression[] = [
  { name: "Gzip", kind: "gzip", starts: (bytes) => startsWith(bytes, [0x1f, 0x8b]) },
  {
    name: "Zlib",
    kind: "zlib",
    starts: (bytes) => (bytes[0] & 0x8f) === 0x08 && (bytes[0] * 256 + bytes[1]) % 31 === 0,
    // Some of zlib's headers are also ordinary text.
    isCertain: (bytes) =>
      bytes[0] === 0x78 && (bytes[1] === 1 || bytes[1] > 0x7f || typeof loadString(bytes) !== "string"),
    dictionaries: { neededBy: zlibDictionaryNeeded, idOf: zlibDictionaryId },
  },
  {
    name: "Zstd",
    kind: "zstd",
    // A frame, or a skippable frame before it.
    starts: (bytes) =>
      startsWith(bytes, [0x28, 0xb5, 0x2f, 0xfd]) ||
      (bytes[0] >> 4 === 5 && startsWith(bytes.subarray(1), [0x2a, 0x4d, 0x18])),
    dictionaries: { neededBy: zstdDictionaryNeeded, idOf: zstdDictionaryId, mayBeUnnamed: true },
  },
  {
    name: "Lz4",
    kind: "lz4",
    starts: (bytes) => startsWith(bytes, [0x04, 0x22, 0x4d, 0x18]),
    dictionaries: { neededBy: lz4DictionaryNamed, idOf: lz4DictionaryId, mayBeUnnamed: true },
  },
];

export function explainCompressed(bytes: Uint8Array, inside: Explain, clues: Clues): Finding | undefined {
  const compression = COMPRESSIONS.find(({ starts }) => starts(bytes));
  if (!compression) return undefined;
  const { name, kind, dictionaries, isCertain = () => true } = compression;
  const { dictionaries: given = [] } = clues;
  const id = dictionaries?.neededBy(bytes);
  const layer = layerOf(kind, bytes, { detail: id ? `dictionary ${id}` : undefined });
  let tries: (Expression | undefined)[] = dictionaries?.mayBeUnnamed ? [undefined, ...given] : [undefined];
  if (dictionaries && id !== undefined) {
    const named = findDictionary(id, dictionaries.idOf, clues);
    if (!named) return isCertain(bytes) ? blocked(layer, missingDictionary(id, dictionaries.idOf, clues)) : undefined;
    tries = [named];
  }
  let failure: Finding | undefined;
  for (const dictionary of tries) {
    const step: Step = { kind: "compressor", name, dictionary };
    let plain: Uint8Array;
    try {
      plain = coderOf(configured(name, { dictionary })).load(bytes) as Uint8Array;
    } catch (error) {
      failure ??= failed(layer, step, error, bytes, CERTAIN);
      continue;
    }
    return around(layer, [step], inside(plain), { confidence: CERTAIN });
  }
  return isCertain(bytes) ? failure : undefined;
}

/** Brotli has no signature and no checksum, so its content has to be something known. */
export function explainBrotli(bytes: Uint8Array, inside: Explain): Finding | undefined {
  let plain: Uint8Array;
  try {
    plain = Brotli.load(bytes);
  } catch {
    return undefined;
  }
  const inner = inside(plain);
  if (inner.confidence < (isOpen(inner) ? WEAK : CERTAIN)) return undefined;
  const layer = layerOf("brotli", bytes, { guess: true });
  return around(layer, [{ kind: "compressor", name: "Brotli" }], inner, { confidence: PLAUSIBLE });
}
