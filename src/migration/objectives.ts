import { chain } from "../coders/chain.js";
import { ConditionalCompressor } from "../coders/conditional-compressor.js";
import { type CoderLike, castUnknown } from "../core/cast.js";
import type { Bytes, BytesLike, Coder } from "../core/coder.js";
import { quote } from "../core/failures.js";
import { Zlib } from "../formats/compression/index.js";
import { Json } from "../formats/json/index.js";
import { CodecFactory, javascriptTypes, rubyTypes } from "../formats/message-pack/codec-factory.js";
import { Yaml } from "../formats/yaml/index.js";
import { equal } from "../values/equality/equal.js";

/**
 * Coders named by their purpose, so that a format is chosen in one place.
 *
 * @example
 * ```ts
 * import { Objectives } from "packrail";
 *
 * new Objectives().pack(["a"], "readable"); // => '["a"]'
 * ```
 */
export class Objectives {
  readonly #coders = new Map<string, Coder<unknown, unknown>>();

  constructor() {
    // These four are stored formats: a value that one keeps is always written in the same bytes.
    const fast = CodecFactory.build([...rubyTypes, ...javascriptTypes]);
    this.define("default", Yaml);
    this.define("fast", fast);
    this.define("compact", chain(fast, new ConditionalCompressor(Zlib.with({ level: 9 }), 64)));
    this.define("readable", Json);
  }

  /** Names a coder, replacing any that had the name. The name `"default"` serves calls that give none. */
  define(name: string, coder: CoderLike<never, string | BytesLike>): this {
    if (typeof name !== "string") throw new TypeError("An objective's name is a string");
    this.#coders.set(name, castUnknown(coder));
    return this;
  }

  pack(value: unknown, name = "default"): string | Bytes {
    return this.#coder(name).dump(value) as string | Bytes;
  }

  unpack(payload: string | BytesLike, name = "default"): unknown {
    return this.#coder(name).load(payload);
  }

  convert(payload: string | BytesLike, from: string, to: string): string | Bytes {
    return this.pack(this.unpack(payload, from), to);
  }

  /** True only if the value really comes back equal. */
  suitable(value: unknown, name = "default"): boolean {
    const { dump, load } = this.#coder(name);
    try {
      return equal(load(dump(value)), value);
    } catch {
      return false;
    }
  }

  #coder(name: string): Coder<unknown, unknown> {
    const coder = this.#coders.get(name);
    if (coder) return coder;
    throw new RangeError(
      `No objective is named ${quote(String(name))}; there are ${[...this.#coders.keys()].join(", ")}`,
    );
  }
}
