import type { Bytes, BytesLike, Coder, Format } from "../../core/coder.js";
import { described } from "../../core/description.js";
import { asPackError, asUnpackError, within } from "../../core/failures.js";
import { defineFormat } from "../../core/options.js";
import { PagedWriter } from "../shared/paged-writer.js";
import { describeRubyFormat } from "../shared/ruby-options.js";
import { marshalBytes } from "./cursor.js";
import { type MarshalOptions, OPTION_NAMES, resolveSettings } from "./options.js";
import { type LoadCallback, Reader } from "./read/reader.js";
import { type ByteSource, loadDumps } from "./stream.js";
import { Writer } from "./write/writer.js";

/** Bytes, or a string whose code units are the bytes. */
export type MarshalPayload = BytesLike | string;

interface Load<Result> {
  /** `onLoad` is called with each value once it is read, parts before the whole. */
  (payload: MarshalPayload, onLoad: LoadCallback): Result;
  (payload: MarshalPayload): Result;
}

export interface MarshalCoder extends Coder<unknown, Bytes, unknown, MarshalPayload> {
  readonly load: Load<unknown>;
  /** Ruby's other name for `load`. */
  readonly restore: Load<unknown>;
  /** One dump after another, as repeated calls of Ruby's `Marshal.dump(value, io)` write them. */
  readonly dumpAll: (values: Iterable<unknown>) => Bytes;
  readonly loadAll: Load<unknown[]>;
  /** Yields each dump's value as soon as its last byte arrives. */
  readonly loadStream: (source: ByteSource) => AsyncGenerator<unknown, void, undefined>;
  /** A deep copy, by way of a dump. */
  readonly clone: <Value>(value: Value) => Value;
}

function build(options: MarshalOptions): MarshalCoder {
  const settings = resolveSettings(options);

  function dump(value: unknown): Bytes {
    try {
      const writer = new Writer(settings);
      writer.write(value);
      return writer.finish();
    } catch (error) {
      throw asPackError(error);
    }
  }

  // `rows.map(Marshal.load)` passes an index where the callback goes.
  const readerAt = (bytes: Uint8Array, start: number, onLoad: unknown): Reader =>
    new Reader(bytes, start, settings, typeof onLoad === "function" ? (onLoad as LoadCallback) : undefined);

  function read(reader: Reader): unknown {
    try {
      return reader.readDump();
    } catch (error) {
      throw asUnpackError(error, reader.position);
    }
  }

  function load(payload: MarshalPayload, onLoad?: LoadCallback): unknown {
    const reader = readerAt(marshalBytes(payload), 0, onLoad);
    const value = read(reader);
    reader.expectEnd();
    return value;
  }

  function loadAll(payload: MarshalPayload, onLoad?: LoadCallback): unknown[] {
    const bytes = marshalBytes(payload);
    const values: unknown[] = [];
    for (let position = 0; position < bytes.length; ) {
      const reader = readerAt(bytes, position, onLoad);
      values.push(read(reader));
      position = reader.position;
    }
    return values;
  }

  function dumpAll(values: Iterable<unknown>): Bytes {
    const output = new PagedWriter(settings.limits.maxBytes);
    let count = 0;
    for (const value of values) {
      try {
        output.spillIfFull();
        output.raw(dump(value));
        count++;
      } catch (error) {
        throw asPackError(within(error, count));
      }
    }
    return output.finish();
  }

  const coder: MarshalCoder = {
    dump,
    load,
    restore: load,
    dumpAll,
    loadAll,
    loadStream: (source) => loadDumps(source, settings.limits, load),
    clone: <Value>(value: Value) => load(dump(value)) as Value,
  };
  return described(coder, () => describeRubyFormat("Marshal", settings));
}

/**
 * Ruby's Marshal, format 4.8.
 *
 * @example
 * ```ts
 * import { Marshal } from "packrail/marshal";
 *
 * Marshal.load(Marshal.dump({ state: Symbol.for("paid") })); // => { state: Symbol.for("paid") }
 * ```
 */
export const Marshal: Format<MarshalCoder, MarshalOptions> = /* @__PURE__ */ defineFormat(OPTION_NAMES, build);
