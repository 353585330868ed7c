import { UnpackError } from "../../core/errors.js";
import { tooDeep, tooLarge } from "../../core/failures.js";
import type { Limits } from "../../core/limits.js";
import * as code from "./codes.js";
import { Cursor, marshalBytes } from "./cursor.js";

/** Chunks of bytes: a Node stream, a web `ReadableStream`, an array. */
export type ByteSource = AsyncIterable<Uint8Array | ArrayBuffer> | Iterable<Uint8Array | ArrayBuffer>;

// What is still to come. A positive number is that many values.
const VERSION = -1;
const PAIRS = -2;
const BYTES = -3;

/** Finds where dumps end, in bytes that arrive in pieces. It looks at each piece once, however small they are. */
class Framer {
  private readonly cursor = new Cursor(new Uint8Array(0));
  private readonly limits: Limits;
  /** Where the unfinished dump begins. */
  private start = 0;
  private readonly expected: number[] = [];

  constructor(limits: Limits) {
    this.limits = limits;
  }

  append(chunk: Uint8Array): void {
    const { cursor, start } = this;
    if (cursor.end + chunk.length > cursor.bytes.length) {
      const grown = new Uint8Array((cursor.end - start) * 2 + chunk.length);
      grown.set(cursor.bytes.subarray(start, cursor.end));
      cursor.bytes = grown;
      cursor.position -= start;
      cursor.end -= start;
      this.start = 0;
    }
    cursor.bytes.set(chunk, cursor.end);
    cursor.end += chunk.length;
  }

  /** The next dump, once all of it has arrived. */
  next(): Uint8Array | undefined {
    const { cursor, expected, start } = this;
    if (start === cursor.end) return undefined;
    if (expected.length === 0) expected.push(1, VERSION);
    let resumeAt = cursor.position;
    try {
      for (; expected.length > 0; resumeAt = cursor.position) this.step();
    } catch (error) {
      if (!(error instanceof UnpackError)) throw error;
      if (error.offset !== undefined) error.offset -= start;
      if (error.code !== "TRUNCATED") throw error;
      cursor.position = resumeAt;
    }
    const isWhole = expected.length === 0;
    if ((isWhole ? cursor.position : cursor.end) - start > this.limits.maxBytes) throw tooLarge(UnpackError);
    if (!isWhole) return undefined;
    this.start = cursor.position;
    return cursor.bytes.subarray(start, cursor.position);
  }

  expectEnd(): void {
    if (this.start === this.cursor.end) return;
    throw new UnpackError("The stream ends inside a dump", { code: "TRUNCATED", offset: this.cursor.end - this.start });
  }

  /** Nothing changes until every read has succeeded, so a step can be tried again. */
  private step(): void {
    const { cursor, expected } = this;
    const wanted = expected[expected.length - 1];
    let following: readonly number[] = [];
    if (wanted === VERSION) cursor.version();
    else if (wanted === BYTES) cursor.take(cursor.count(0));
    else if (wanted === PAIRS) following = [cursor.count(0) * 2];
    else following = skipHead(cursor);
    if (wanted > 1) expected[expected.length - 1]--;
    else expected.pop();
    for (let i = following.length - 1; i >= 0; i--) if (following[i] !== 0) expected.push(following[i]);
    // A level of nesting leaves at most four entries here. The loader makes the exact check.
    if (expected.length > this.limits.maxDepth * 4 + 8) throw tooDeep(UnpackError, cursor.position);
  }
}

/** Skips a type byte and the scalars after it, and returns what the value has besides. */
function skipHead(cursor: Cursor): readonly number[] {
  switch (cursor.uint8()) {
    case code.NIL:
    case code.TRUE:
    case code.FALSE:
      return [];
    case code.FIXNUM:
    case code.LINK:
    case code.SYMBOL_LINK:
      cursor.long();
      return [];
    case code.BIGNUM:
      cursor.sign();
      cursor.take(cursor.count(0) * 2);
      return [];
    case code.REGEXP:
      cursor.take(cursor.count(0) + 1);
      return [];
    case code.FLOAT:
    case code.STRING:
    case code.SYMBOL:
    case code.CLASS:
    case code.MODULE:
    case code.CLASS_OR_MODULE:
      return [BYTES];
    case code.ARRAY:
      return [cursor.count(0)];
    case code.HASH:
      return [PAIRS];
    case code.HASH_WITH_DEFAULT:
      return [PAIRS, 1];
    case code.OBJECT:
    case code.STRUCT:
    case code.VARIABLES:
      return [1, PAIRS];
    case code.USER_DEFINED:
      return [1, BYTES];
    case code.USER_MARSHAL:
    case code.DATA:
    case code.EXTENDED:
    case code.SUBCLASS:
      return [2];
    default:
      throw cursor.unknownType();
  }
}

/** Loads each dump as soon as its last byte arrives. */
export async function* loadDumps(
  source: ByteSource,
  limits: Limits,
  load: (dump: Uint8Array) => unknown,
): AsyncGenerator<unknown, void, undefined> {
  const framer = new Framer(limits);
  for await (const chunk of source) {
    framer.append(marshalBytes(chunk));
    for (let dump = framer.next(); dump; dump = framer.next()) yield load(dump);
  }
  framer.expectEnd();
}
