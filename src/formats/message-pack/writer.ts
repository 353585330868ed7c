import type { Bytes } from "../../core/coder.js";
import { PackError } from "../../core/errors.js";
import { asPackError, within } from "../../core/failures.js";
import { writeUtf8 } from "../../core/text/utf8.js";
import type { Fields } from "../../values/hash.js";
import { symbolName, symbolProperties } from "../../values/symbol.js";
import { checkCollisions } from "../shared/collisions.js";
import { TreeWriter } from "../shared/expansion.js";
import { distinctKey, hashEntries, keyStep, recordValues } from "../shared/hash-mapping.js";
import { hasHoles } from "../shared/types/collections.js";
import { isCode } from "../shared/types/unlisted.js";
import { writeBigIntBody } from "./big-int.js";
import { KEY_BYTES, type Key, MAX_RECORD_SIZE } from "./keys.js";
import { writeOther } from "./other-values.js";
import type { Lookalikes, Table, WriteValue } from "./table.js";

const { getPrototypeOf } = Object;

export function dumpValue(table: Table, value: unknown, prefix?: Uint8Array): Bytes {
  try {
    const writer = new Writer(table, value);
    if (prefix) writer.raw(prefix);
    writer.value(value);
    return writer.finish();
  } catch (error) {
    throw asPackError(error);
  }
}

function tooDeep(): PackError {
  const advice = "raise it or, if the data has a cycle, use CodecFactory with references: true";
  return new PackError(`The data nests past limits.maxDepth; ${advice}`, { code: "TOO_DEEP" });
}

/** Writes in one pass. A header whose length is not yet known is guessed short, and the rare long body is moved. */
export class Writer extends TreeWriter {
  declare table: Table;
  /** How many more levels may nest. */
  declare protected room: number;
  /** Within what a class's own hook returned. See `packed`. */
  declare inHook: boolean;
  /** The number of each list of field names that has been written. See named-structs.ts. */
  declare structShapes: Map<object, number> | undefined;

  /** It predicts the next name. */
  declare private lastName: Key | undefined;

  constructor(table: Table, root: unknown) {
    super(root, table.settings.limits);
    this.table = table;
    this.room = table.settings.limits.maxDepth;
    this.inHook = false;
    this.structShapes = undefined;
    this.lastName = undefined;
  }

  value(value: unknown): void {
    if (typeof value === "string") this.string(value);
    else if (typeof value === "number") this.number(value);
    else if (typeof value === "boolean") this.byte(value ? 0xc3 : 0xc2);
    else if (value === null) this.byte(0xc0);
    else if (value === undefined) this.undefined();
    else if (Array.isArray(value) && value.constructor === Array) this.array(value);
    else if (this.table.writeAsJson && isCode(value)) this.byte(0xc0);
    else if (typeof value === "symbol" && this.table.symbols) this.symbol(symbolName(value));
    else {
      const prototype = getPrototypeOf(value);
      if (prototype === Object.prototype) this.plainObject(value as Fields);
      else {
        const write = this.table.writers.get(prototype) as WriteValue<unknown> | undefined;
        if (write) write(this, value);
        else writeOther(this, value, prototype);
      }
    }
  }

  /** Writes a value in the place of the one that was met. It has no identity of its own. */
  substitute(value: unknown): void {
    this.value(value);
  }

  /**
   * Writes what `asPack` or a code's `pack` returned. Their counterparts expect nil for `undefined` and plain bytes for
   * a `Buffer`, and those bytes are a stored format, so such values take no codes of their own here.
   */
  packed(value: unknown): void {
    const { inHook } = this;
    this.inHook = true;
    this.value(value);
    this.inHook = inHook;
  }

  /** Undefined where such values are written as MessagePack's own. */
  get lookalikes(): Lookalikes | undefined {
    return this.inHook ? undefined : this.table.lookalikes;
  }

  private undefined(): void {
    if (this.lookalikes) this.lookalikes.undefined(this, undefined);
    else this.byte(0xc0);
  }

  plainObject(object: Fields): void {
    const { writeAsJson, settings } = this.table;
    if (writeAsJson && typeof object.toJSON === "function") writeAsJson(this, object);
    else this.hash(object, settings.symbolKeys);
  }

  /** A key or member on its way out of a collection. JavaScript's types tell `undefined` from null, and 1n from 1. */
  distinct(collection: Set<unknown> | Map<unknown, unknown>, key: unknown): unknown {
    const isKept = typeof key === "bigint" ? this.table.bigIntCode !== undefined : key === undefined;
    return isKept && this.lookalikes ? key : distinctKey(collection, key, this.table.settings);
  }

  number(value: number): void {
    let at = this.position;
    if (at + 9 > this.bytes.length) this.grow(at + 9);
    const { bytes, view } = this;
    if (value >>> 0 === value && (value > 0 || 1 / value > 0)) {
      if (value < 0x80) bytes[at++] = value;
      else if (value < 0x100) {
        view.setUint16(at, 0xcc00 | value);
        at += 2;
      } else if (value < 0x10000) {
        bytes[at] = 0xcd;
        view.setUint16(at + 1, value);
        at += 3;
      } else {
        bytes[at] = 0xce;
        view.setUint32(at + 1, value);
        at += 5;
      }
      this.position = at;
    } else if (value - Math.floor(value) > 0) {
      bytes[at] = 0xcb;
      view.setFloat64(at + 1, value);
      this.position = at + 9;
    } else if (Number.isSafeInteger(value) && value !== 0) this.wideOrNegative(value);
    else this.float(value);
  }

  private wideOrNegative(value: number): void {
    if (value > 0 || value < -0x80000000) {
      this.uint8(value > 0 ? 0xcf : 0xd3);
      this.uint64(value);
    } else if (value >= -0x20) this.uint8(value);
    else if (value >= -0x80) this.uint16(0xd000 | (value & 0xff));
    else if (value >= -0x8000) {
      this.uint8(0xd1);
      this.uint16(value);
    } else {
      this.uint8(0xd2);
      this.uint32(value);
    }
  }

  /** `uint8` again, because the shared one has met every format's writer and is slow for it. */
  private byte(value: number): void {
    if (this.position === this.bytes.length) this.grow(this.position + 1);
    this.bytes[this.position++] = value;
  }

  float(value: number): void {
    this.uint8(0xcb);
    this.float64(value);
  }

  /** Writes a bigint as an integer, through the codec's extension only if it must. */
  bigInt(value: bigint): void {
    const code = this.table.bigIntCode;
    // Ruby counts the magnitude's bits, so with an extension at hand -(2 ** 63) takes it.
    const fits = value < 2n ** 64n && (code === undefined ? value >= -(2n ** 63n) : value > -(2n ** 63n));
    if (Number.isSafeInteger(Number(value))) this.number(Number(value));
    else if (fits) {
      this.uint8(value > 0n ? 0xcf : 0xd3);
      this.uint64(value);
    } else if (code === undefined) throw this.table.refuse(value);
    else {
      const start = this.beginExtension();
      writeBigIntBody(this, value);
      this.endExtension(start, code);
    }
  }

  string(text: string): void {
    const { length } = text;
    const { bytes, position } = this;
    if (length < 0x20 && position + 0x20 <= bytes.length) {
      let bits = 0;
      let i = 0;
      for (const { view } = this; i + 3 < length && bits < 0x80; i += 4) {
        const a = text.charCodeAt(i);
        const b = text.charCodeAt(i + 1);
        const c = text.charCodeAt(i + 2);
        const d = text.charCodeAt(i + 3);
        bits |= a | b | c | d;
        view.setInt32(position + 1 + i, a | (b << 8) | (c << 16) | (d << 24), true);
      }
      for (; i < length && bits < 0x80; i++) {
        const unit = text.charCodeAt(i);
        bits |= unit;
        bytes[position + 1 + i] = unit;
      }
      if (bits < 0x80) {
        bytes[position] = 0xa0 | length;
        this.position = position + 1 + length;
        return;
      }
    }
    this.anyString(text);
  }

  private anyString(text: string): void {
    const units = text.length;
    this.reserveText(text, 5);
    const { bytes, position } = this;
    const guess = units < 0x20 ? 1 : units < 0x100 ? 2 : units < 0x10000 ? 3 : 5;
    let end: number;
    try {
      end = writeUtf8(text, bytes, position + guess);
    } catch (error) {
      if (!this.table.lookalikes) throw error;
      this.table.lookalikes.illFormedText(this, text);
      return;
    }
    const length = end - position - guess;
    if (length < 0x20) {
      bytes[position] = 0xa0 | length;
      this.position = end;
      return;
    }
    const size = length < 0x100 ? 2 : length < 0x10000 ? 3 : 5;
    if (size !== guess) bytes.copyWithin(position + size, position + guess, end);
    this.sized(0xd9, length);
    this.position += length;
  }

  binary(bytes: Uint8Array): void {
    this.sized(0xc4, bytes.length);
    this.raw(bytes);
  }

  /** A header from a family of three, with a length of one, two or four bytes. */
  private sized(first: number, length: number): void {
    if (length < 0x100) this.uint16((first << 8) | length);
    else this.longHeader(first + 1, length);
  }

  private longHeader(first: number, length: number): void {
    this.uint8(length < 0x10000 ? first : first + 1);
    if (length < 0x10000) this.uint16(length);
    else this.uint32(length);
  }

  /** A string that is likely to come again. */
  name(name: string): void {
    const chain = this.table.stringKeys.chain(0);
    const previous = this.lastName ?? chain.start;
    const key = previous.next.name === name ? previous.next : chain.after(previous, name);
    if (key) this.lastName = this.key(key);
    else this.string(name);
  }

  private key(key: Key): Key {
    const at = this.position;
    if (at + KEY_BYTES > this.bytes.length) this.grow(at + KEY_BYTES);
    key.writeTo(this.view, at);
    this.position = at + key.size;
    return key;
  }

  private symbol(name: string): void {
    const start = this.beginExtension();
    this.text(name);
    this.endExtension(start, 0);
  }

  /** Inside an extension, which is the level that counts. */
  arrayHeader(length: number): void {
    if (this.room < 0) throw tooDeep();
    if (length < 16) this.byte(0x90 | length);
    else this.longHeader(0xdc, length);
  }

  array(items: readonly unknown[]): void {
    if (this.lookalikes && this.isIrregular(items)) {
      this.lookalikes.irregularArray(this, items);
      return;
    }
    const { length } = items;
    this.room--;
    this.arrayHeader(length);
    let i = 0;
    try {
      for (; i < length; i++) {
        const item = items[i];
        if (typeof item === "string") this.string(item);
        else if (typeof item === "number") this.number(item);
        else this.value(item);
      }
    } catch (error) {
      throw within(error, i);
    }
    this.room++;
  }

  protected isIrregular(items: readonly unknown[]): boolean {
    return hasHoles(items);
  }

  map(map: Map<unknown, unknown>): void {
    this.room--;
    this.mapEntries(map);
    this.room++;
  }

  /** Inside an extension, which is the level that counts. */
  mapEntries(map: Map<unknown, unknown>): void {
    if (this.room < 0) throw tooDeep();
    const { size } = map;
    checkCollisions(map);
    this.mapHeader(size);
    let index = 0;
    for (const [key, value] of map) {
      try {
        this.value(typeof key === "string" ? key : this.distinct(map, key));
        this.value(value);
      } catch (error) {
        throw within(error, keyStep(key, index));
      }
      index++;
    }
    if (index !== size) throw new PackError("A Map changed while it was being dumped");
  }

  hash(hash: Fields, symbolic: boolean): void {
    this.room--;
    this.hashEntries(hash, symbolic);
    this.room++;
  }

  /** Inside an extension, which is the level that counts. */
  hashEntries(hash: Fields, symbolic: boolean): void {
    if (this.room < 0) throw tooDeep();
    const asJson = this.table.writeAsJson !== undefined;
    if (this.table.symbols && !asJson && symbolProperties(hash).length > 0) {
      this.mapEntries(new Map(hashEntries(hash, this.table.settings)));
      return;
    }
    const names = Object.keys(hash);
    const values = recordValues(hash, names);
    const start = this.position;
    this.mapHeader(names.length);
    const bodyStart = this.position;
    const isRecord = names.length <= MAX_RECORD_SIZE;
    const chain = (symbolic ? this.table.symbolKeys : this.table.stringKeys).chain(isRecord ? names.length : 0);
    let previous = chain.start;
    let count = 0;
    let i = 0;
    try {
      for (; i < names.length; i++) {
        const name = names[i];
        const value = values ? values[i] : hash[name];
        if (value === undefined || (asJson && isCode(value))) continue;
        const key = previous.next.name === name ? previous.next : isRecord && chain.after(previous, name);
        if (key) previous = this.key(key);
        else if (symbolic) this.symbol(name);
        else this.string(name);
        if (typeof value === "string") this.string(value);
        else if (typeof value === "number") this.number(value);
        else this.value(value);
        count++;
      }
    } catch (error) {
      throw within(error, names[i]);
    }
    if (count === names.length) return;
    // Properties were left out, so the header may have to shrink.
    const end = this.shift(bodyStart, start + (count < 16 ? 1 : count < 0x10000 ? 3 : 5) - bodyStart);
    this.position = start;
    this.mapHeader(count);
    this.position = end;
  }

  private mapHeader(size: number): void {
    if (size < 16) this.byte(0x80 | size);
    else this.longHeader(0xde, size);
  }

  /** Moves everything from `start` on, and returns the new end. */
  private shift(start: number, distance: number): number {
    if (distance === 0) return this.position;
    this.reserve(distance);
    const { bytes, position } = this;
    if (distance < 0 && position - start <= 16) for (let i = start; i < position; i++) bytes[i + distance] = bytes[i];
    else bytes.copyWithin(start + distance, start, position);
    return position + distance;
  }

  /** Leaves room for the usual three-byte header. One level past the limit is let in, for types that hold no others. */
  beginExtension(): number {
    if (this.room-- < 0) throw tooDeep();
    return this.take(3);
  }

  endExtension(start: number, code: number): void {
    this.room++;
    const length = this.position - start - 3;
    const fixed = length > 0 && length <= 16 && (length & (length - 1)) === 0;
    if (fixed || length > 0xff) {
      this.resizeExtension(start, code, length, fixed);
      return;
    }
    const { bytes } = this;
    bytes[start] = 0xc7;
    bytes[start + 1] = length;
    bytes[start + 2] = code;
  }

  private resizeExtension(start: number, code: number, length: number, fixed: boolean): void {
    const end = this.shift(start + 3, fixed ? -1 : length < 0x10000 ? 1 : 3);
    this.position = start;
    if (fixed) this.uint8(0xd4 + 31 - Math.clz32(length));
    else this.sized(0xc7, length);
    this.uint8(code);
    this.position = end;
  }
}
