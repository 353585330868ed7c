import { copyBytes, equalBytes, valueBytes } from "../../core/bytes/arrays.js";
import type { BytesLike } from "../../core/coder.js";
import type { Description, Fact } from "../../core/description.js";
import { UnpackError } from "../../core/errors.js";

export interface DictionaryOptions {
  /** Bytes that payloads tend to contain, best made by `trainDictionary`. A payload needs the same bytes to load. */
  readonly dictionary?: BytesLike | string;
  /** Dictionaries that payloads may have been written with. They are used only to load. */
  readonly earlierDictionaries?: readonly (BytesLike | string)[];
}

/** A private copy, so that later changes to the caller's bytes cannot change what is written. */
function dictionaryBytes(dictionary: unknown, option: string): Uint8Array | undefined {
  try {
    const bytes = copyBytes(valueBytes(dictionary));
    return bytes.length > 0 ? bytes : undefined;
  } catch (cause) {
    throw new TypeError(`${option} must be bytes or text`, { cause });
  }
}

/** A coder's dictionaries, by the ids that its payloads name them with. */
export class Dictionaries {
  /** The one that dumps use. */
  readonly current: Uint8Array | undefined;
  readonly #byId = new Map<number, Uint8Array>();

  constructor({ dictionary, earlierDictionaries = [] }: DictionaryOptions, idOf: (dictionary: Uint8Array) => number) {
    if (!Array.isArray(earlierDictionaries)) throw new TypeError("earlierDictionaries must be an array");
    this.current = dictionary === undefined ? undefined : dictionaryBytes(dictionary, "dictionary");
    const earlier = Array.from(earlierDictionaries, (each) => dictionaryBytes(each, "Each of earlierDictionaries"));
    for (const bytes of [this.current, ...earlier]) {
      if (!bytes) continue;
      const id = idOf(bytes);
      const namesake = this.#byId.get(id);
      if (!namesake) this.#byId.set(id, bytes);
      else if (!equalBytes(namesake, bytes)) throw new RangeError(`Two different dictionaries have the id ${id}`);
    }
  }

  /** The current one comes first. */
  get all(): Uint8Array[] {
    return [...this.#byId.values()];
  }

  /** For a coder's description. */
  facts(): Pick<Description, "writes" | "reads"> {
    const reads = Array.from(this.#byId.keys(), (id): Fact => ({ kind: "dictionary", name: String(id) }));
    return { writes: this.current ? reads.slice(0, 1) : [], reads };
  }

  /** The dictionary that a stream of the format `name` asks for. */
  named(name: string, id: number): Uint8Array {
    const dictionary = this.#byId.get(id);
    if (dictionary) return dictionary;
    const known = [...this.#byId.keys()].join(", ") || "none";
    throw new UnpackError(
      `The ${name} stream needs the dictionary that it was written with, whose id is ${id}; this coder has ${known}`,
      { code: "DICTIONARY_MISSING" },
    );
  }
}
