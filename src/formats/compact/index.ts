// This folder is Compact, the layout for data that only JavaScript reads.

import { payloadBytes } from "../../core/bytes/arrays.js";
import type { BinaryCoder, Bytes, BytesLike, Format } from "../../core/coder.js";
import { described, type Fact } from "../../core/description.js";
import { type LimitOptions, resolveLimits } from "../../core/limits.js";
import { checkChoice, checkInteger, checkOptionNames, defineFormat } from "../../core/options.js";
import { Dictionaries } from "../shared/dictionaries.js";
import { type TypeOptions, TypeTable } from "../shared/types/table.js";
import { Dictionary, parseDictionary } from "./dictionary.js";
import { compactDictionaryId } from "./header.js";
import { Reader } from "./reader.js";
import { ReferenceReader } from "./references/reader.js";
import { dumpWithReferences, ReferenceWriter } from "./references/writer.js";
import type { Settings } from "./settings.js";
import { sharedContent } from "./training.js";
import { Writer } from "./writer.js";

export interface CompactOptions extends TypeOptions, LimitOptions {
  /** Freezes the arrays, objects and instances that it loads. */
  readonly freeze?: boolean;
  /** Brings shared objects and cycles back as such. */
  readonly references?: boolean;
  /** Bytes from `Compact.train`. A payload needs the same bytes to load. */
  readonly dictionary?: BytesLike;
  /** Dictionaries that payloads may have been written with. They are used only to load. */
  readonly earlierDictionaries?: readonly BytesLike[];
}

export interface CompactCoder extends BinaryCoder {
  /** Makes a dictionary of the shapes and strings that the values share, of at most about `size` bytes. Default 64 KiB. */
  readonly train: (values: Iterable<unknown>, options?: { readonly size?: number }) => Bytes;
}

function settingsOf(options: CompactOptions, dictionaries: Dictionaries): Settings {
  const empty = new Dictionary();
  const parsed = new Map<Uint8Array | undefined, Dictionary>(
    dictionaries.all.map((bytes) => [bytes, parseDictionary(compactDictionaryId(bytes), bytes, Compact.load)]),
  );
  return {
    types: new TypeTable("Compact", options),
    limits: resolveLimits(options.limits),
    freeze: checkChoice("freeze", options.freeze ?? false, [true, false]),
    dictionary: parsed.get(dictionaries.current) ?? empty,
    dictionaryNamed: (id) => (id === undefined ? empty : (parsed.get(dictionaries.named("Compact", id)) as Dictionary)),
  };
}

/** The writer of each value, once it has dumped it. */
function* writersOf(values: Iterable<unknown>, settings: Settings, references: boolean): Iterable<Writer> {
  for (const value of values) {
    const writer = references ? new ReferenceWriter(settings) : new Writer(settings, value);
    writer.dump(value);
    yield writer;
  }
}

function compact(options: CompactOptions): CompactCoder {
  const dictionaries = new Dictionaries(options, compactDictionaryId);
  const settings = settingsOf(options, dictionaries);
  const references = checkChoice("references", options.references ?? false, [true, false]);
  const ReaderClass = references ? ReferenceReader : Reader;
  const coder: CompactCoder = {
    dump: (value) => (references ? dumpWithReferences(settings, value) : new Writer(settings, value).dump(value)),
    load: (payload) => new ReaderClass(settings, payloadBytes(payload)).load(),
    train(values, trainingOptions = {}) {
      checkOptionNames(trainingOptions, ["size"]);
      const size = checkInteger("size", trainingOptions.size ?? 2 ** 16, 0);
      if (typeof values !== "object" || !values?.[Symbol.iterator]) throw new TypeError("train takes a list of values");
      const writers = writersOf(values, { ...settings, dictionary: new Dictionary() }, references);
      return Compact.dump(sharedContent(writers, size));
    },
  };
  return described(coder, () => {
    const [types, named] = [settings.types.facts(), dictionaries.facts()];
    const own: Fact[] = references ? [{ kind: "type", name: "references" }] : [];
    return {
      name: "Compact",
      writes: [...types.writes, ...own, ...(named.writes ?? [])],
      reads: [...types.reads, ...own, ...(named.reads ?? [])],
    };
  });
}

/**
 * The format for data that only JavaScript reads. It keeps JavaScript's types, is smaller than JSON, and loads faster.
 *
 * @example
 * ```ts
 * import { Compact } from "packrail";
 *
 * const order = { id: 12n, placedAt: new Date(5), tags: new Set(["gift"]) };
 * Compact.load(Compact.dump(order)); // => order
 * ```
 */
export const Compact: Format<CompactCoder, CompactOptions> = /* @__PURE__ */ defineFormat(
  ["types", "unlisted", "references", "freeze", "limits", "dictionary", "earlierDictionaries"],
  compact,
);
