// This folder is LZ4, in plain TypeScript: on small payloads, a call into native code or WebAssembly costs more than it saves.

import { joinBytes } from "../../../core/bytes/arrays.js";
import type { Bytes, Format } from "../../../core/coder.js";
import { UnpackError } from "../../../core/errors.js";
import { type LimitOptions, resolveLimits } from "../../../core/limits.js";
import { noteOutdated } from "../../../core/load-notes.js";
import { defineFormat } from "../../../core/options.js";
import { Dictionaries, type DictionaryOptions } from "../../shared/dictionaries.js";
import { type Compressor, compressor, plainBytes, streamBytes, streamError } from "../compressor.js";
import type { Memory } from "./block-reader.js";
import { indexDictionary } from "./block-writer.js";
import { type Frame, memoryOf, NAME, nextFrame, readContent } from "./frame-reader.js";
import { writeFrame } from "./frame-writer.js";
import { CONTENT_CHECKSUM } from "./layout.js";
import { viewOf, xxhash32 } from "./xxhash.js";

export interface Lz4Options extends LimitOptions, DictionaryOptions {}

/** The id by which a frame names this dictionary. */
export function lz4DictionaryId(dictionary: Uint8Array): number {
  return xxhash32(viewOf(dictionary), 0, dictionary.length);
}

/** The id of the dictionary that a stream's first frame names. It throws if that is no frame. */
export function lz4DictionaryNeeded(stream: Uint8Array): number | undefined {
  return nextFrame(memoryOf(stream), 0)?.dictionaryId;
}

function decompress(stream: Memory, frame: Frame, dictionaries: Dictionaries, room: number): Bytes {
  const named = frame.dictionaryId === undefined ? undefined : dictionaries.named(NAME, frame.dictionaryId);
  const content = readContent(stream, frame, room, named);
  if (content && named !== dictionaries.current) noteOutdated();
  if (content) return content;
  if (named) throw streamError(NAME, "corrupt");
  // The lz4 command does not name its dictionary. The wrong one gives wrong bytes, so they are tried only against a checksum.
  for (const dictionary of frame.flags & CONTENT_CHECKSUM ? dictionaries.all : []) {
    const guessed = readContent(stream, frame, room, dictionary);
    if (guessed) noteOutdated();
    if (guessed) return guessed;
  }
  throw new UnpackError("The LZ4 stream is corrupt, or needs a dictionary that it does not name");
}

function lz4(options: Lz4Options): Compressor {
  const { maxBytes } = resolveLimits(options.limits);
  const dictionaries = new Dictionaries(options, lz4DictionaryId);
  const { current } = dictionaries;
  const indexed = current && { ...indexDictionary(current), id: lz4DictionaryId(current) };
  return compressor("Lz4", dictionaries, {
    dump: (value) => writeFrame(plainBytes(value, maxBytes), indexed),
    load(payload) {
      const stream = memoryOf(streamBytes(NAME, payload));
      const outputs: Bytes[] = [];
      let room = maxBytes;
      for (let frame = nextFrame(stream, 0); frame; frame = nextFrame(stream, frame.end)) {
        const output = decompress(stream, frame, dictionaries, room);
        outputs.push(output);
        room -= output.length;
      }
      if (outputs.length === 0) throw streamError(NAME, "truncated");
      return outputs.length === 1 ? outputs[0] : joinBytes(outputs);
    },
  });
}

/**
 * LZ4 frames with a checksum. It saves less than `Zlib`, in a fraction of the time, and runs everywhere.
 *
 * @example
 * ```ts
 * import { ConditionalCompressor, chain, Json, Lz4 } from "packrail";
 *
 * const coder = chain(Json, new ConditionalCompressor(Lz4, 1024));
 * const page = "Tea and biscuits. ".repeat(500);
 * coder.dump(page).length < 100; // => true
 * coder.load(coder.dump(page)); // => page
 * ```
 */
export const Lz4: Format<Compressor, Lz4Options> = /* @__PURE__ */ defineFormat(
  ["dictionary", "earlierDictionaries", "limits"],
  lz4,
);
