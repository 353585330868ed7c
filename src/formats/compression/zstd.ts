import { zstdEngine } from "#deflate";
import { concatBytes, joinBytes } from "../../core/bytes/arrays.js";
import { ByteReader } from "../../core/bytes/reader.js";
import type { Bytes, Format } from "../../core/coder.js";
import { UnpackError } from "../../core/errors.js";
import { unsupportedRuntime } from "../../core/failures.js";
import { type LimitOptions, resolveLimits } from "../../core/limits.js";
import { noteOutdated } from "../../core/load-notes.js";
import { checkInteger, defineFormat } from "../../core/options.js";
import { Dictionaries, type DictionaryOptions } from "../shared/dictionaries.js";
import { type Compressor, compressor, plainBytes, streamBytes, streamError, wholeOutput } from "./compressor.js";
import type { ZstdEngine } from "./engine.js";
import { type Frame, labelFor, readFrame, zstdDictionaryId } from "./zstd-frames.js";

export interface ZstdOptions extends LimitOptions, DictionaryOptions {
  /** From 1 (fastest) to 22 (smallest). Default 3. */
  readonly level?: number;
}

/** Each frame costs Node a new decoder, so a megabyte of tiny frames would take seconds and hundreds of megabytes. */
const MAX_FRAMES = 10_000;

function requireEngine(withDictionary: boolean): ZstdEngine {
  const engine = zstdEngine();
  if (engine && (engine.usesDictionaries || !withDictionary)) return engine;
  const need = withDictionary
    ? "Zstd with a dictionary needs Node 22.19, 24.6 or later"
    : "Zstd needs Node 22.15, 23.8 or later";
  const lack = engine ? "ignores zstd's dictionaries" : "has no zstd";
  throw unsupportedRuntime(`${need}, and this runtime ${lack}; Zlib runs everywhere`);
}

/** Damaged tables in a dictionary would otherwise make every load look like a corrupt payload. */
function checkDictionary(dictionary: Uint8Array): void {
  try {
    zstdEngine()?.compress(Uint8Array.of(0), 1, dictionary);
  } catch (cause) {
    throw new TypeError(`The zstd dictionary whose id is ${zstdDictionaryId(dictionary)} is damaged`, { cause });
  }
}

/** A frame's content, and whether a dump would have written the frame with another dictionary. */
function decompress(engine: ZstdEngine, frame: Frame, dictionaries: Dictionaries, room: number): [Bytes, boolean] {
  const { bytes, size, dictionaryId, hasChecksum } = frame;
  if (size !== undefined && size > room) throw streamError("zstd", "too large");
  if (dictionaryId !== undefined) {
    const dictionary = dictionaries.named("zstd", dictionaryId);
    const result = engine.decompress(bytes, room, size, dictionary);
    return [wholeOutput("zstd", bytes, result), dictionary !== dictionaries.current];
  }
  // Other writers may use a dictionary without naming it. Their frame fails with none, but the wrong one gives wrong
  // bytes, so dictionaries are tried only where a checksum can tell.
  for (const dictionary of [undefined, ...(hasChecksum ? dictionaries.all : [])]) {
    const result = engine.decompress(bytes, room, size, dictionary);
    if (result !== "corrupt")
      return [wholeOutput("zstd", bytes, result), (dictionary ?? dictionaries.current) !== undefined];
  }
  throw new UnpackError("The zstd stream is corrupt, or needs a dictionary that it does not name");
}

function zstd(options: ZstdOptions): Compressor {
  const level = checkInteger("level", options.level ?? 3, 1, 22);
  const { maxBytes } = resolveLimits(options.limits);
  const dictionaries = new Dictionaries(options, zstdDictionaryId);
  const { current, all } = dictionaries;
  all.forEach(checkDictionary);
  const label = current && labelFor(current);
  return compressor("Zstd", dictionaries, {
    dump(value) {
      const written = requireEngine(all.length > 0).compress(plainBytes(value, maxBytes), level, current);
      // Node 22 and 24 add an empty frame when the first one ends exactly where their buffer does.
      const frame = readFrame(new ByteReader(written))?.bytes as Bytes;
      return label ? concatBytes(label, frame) : frame;
    },
    load(payload) {
      const engine = requireEngine(all.length > 0);
      const reader = new ByteReader(streamBytes("zstd", payload));
      const outputs: Bytes[] = [];
      let room = maxBytes;
      let outdated = false;
      for (let frame = readFrame(reader); frame; frame = readFrame(reader)) {
        if (outputs.length === MAX_FRAMES)
          throw new UnpackError(`The zstd stream has over ${MAX_FRAMES} frames`, { code: "TOO_LARGE" });
        const [output, frameIsOutdated] = decompress(engine, frame, dictionaries, room);
        outputs.push(output);
        room -= output.length;
        outdated ||= frameIsOutdated;
      }
      if (outputs.length === 0) throw streamError("zstd", "truncated");
      if (outdated) noteOutdated();
      return outputs.length === 1 ? outputs[0] : joinBytes(outputs);
    },
  });
}

/**
 * Zstandard frames (RFC 8878), each with a checksum. Several frames load as one.
 *
 * @example
 * ```ts
 * import { chain, Json, Zstd } from "packrail";
 *
 * // Building the coder works everywhere. Its `dump` and `load` need a Node that has zstd.
 * export const coder = chain(Json, Zstd.with({ level: 9 }));
 * ```
 */
export const Zstd: Format<Compressor, ZstdOptions> = /* @__PURE__ */ defineFormat(
  ["level", "dictionary", "earlierDictionaries", "limits"],
  zstd,
);
