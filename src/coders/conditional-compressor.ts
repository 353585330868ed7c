import { concatBytes, payloadBytes, prefixByte, valueBytes } from "../core/bytes/arrays.js";
import { type CoderLike, castUnknown } from "../core/cast.js";
import type { AnyBytes, Bytes, BytesLike, Coder } from "../core/coder.js";
import { described } from "../core/description.js";
import { UnpackError } from "../core/errors.js";
import { noteOutdatedIf } from "../core/load-notes.js";
import { checkInteger } from "../core/options.js";
import { afterFirstByte, firstByte } from "./prefix.js";

const PLAIN = 0;
const COMPRESSED = 1;

const compressedPart = (payload: unknown): unknown =>
  firstByte(payload) === COMPRESSED ? afterFirstByte(payload) : undefined;

/**
 * Compresses payloads of more than `threshold` bytes, where that makes them smaller. A null threshold never does.
 *
 * @example
 * ```ts
 * import { ConditionalCompressor, chain, Json, Zlib } from "packrail";
 *
 * const coder = chain(Json, new ConditionalCompressor(Zlib, 1024));
 * coder.dump("a".repeat(2000)).length < 100; // => true
 * ```
 */
export class ConditionalCompressor implements Coder<BytesLike | string, Bytes, AnyBytes, BytesLike | string> {
  readonly dump: (value: BytesLike | string) => Bytes;
  readonly load: (payload: BytesLike | string) => AnyBytes;

  constructor(compressor: CoderLike<Bytes, BytesLike, BytesLike, Bytes>, threshold: number | null) {
    const { dump, load } = castUnknown(compressor);
    const limit = threshold === null || threshold === Infinity ? Infinity : checkInteger("threshold", threshold, 0);
    this.dump = (value) => {
      const plain = valueBytes(value);
      const compressed = plain.length > limit ? valueBytes(dump(plain)) : plain;
      return compressed.length < plain.length ? prefixByte(COMPRESSED, compressed) : prefixByte(PLAIN, plain);
    };
    this.load = (payload) => {
      const flag = firstByte(payload);
      const rest = afterFirstByte(payload);
      if (flag === COMPRESSED) return payloadBytes(load(payloadBytes(rest))) as Bytes;
      if (flag === undefined) throw new UnpackError("The payload is empty", { code: "TRUNCATED", offset: 0 });
      if (flag !== PLAIN) throw new UnpackError("The compression flag is neither 0 nor 1", { offset: 0 });
      // A replacement character means that a client decoded bytes as text, and lost some.
      const intactText = typeof rest === "string" && rest.isWellFormed() && !rest.includes("\ufffd");
      const plain = concatBytes(intactText ? valueBytes(rest) : payloadBytes(rest));
      // A dictionary shrinks records that nothing could shrink before.
      noteOutdatedIf(() => this.dump(plain)[0] === COMPRESSED);
      return plain;
    };
    described(this, () => ({
      name: "ConditionalCompressor",
      inner: [{ coder: compressor, onlyReads: limit === Infinity, payloadIn: compressedPart }],
      withInner: ([other]) => new ConditionalCompressor(other as never, threshold) as never,
    }));
  }
}
