import { ByteReader } from "../../core/byte-reader.js";
import { payloadBytes } from "../../core/bytes.js";
import { UnpackError } from "../../core/errors.js";
import { asUnpackError, tooDeep, within } from "../../core/failures.js";
import { UnsupportedType } from "../../core/type-errors.js";
import { readKey } from "../../core/utf8.js";
import { loadFloat } from "../../values/float.js";
import type { Fields } from "../../values/hash.js";
import { buildHash, emptyHash, keyStep } from "../../values/hash-mapping.js";
import { type Integer, isInteger } from "../../values/integer.js";
import type { Table } from "./table.js";

/** Longer arrays grow as they are read: nested headers could otherwise each claim the whole payload. */
const PREALLOCATED = 64;

export function loadValue(table: Table, payload: unknown, start = 0): unknown {
  const reader = new Reader(table, payloadBytes(payload), start);
  try {
    const value = reader.value();
    reader.expectEnd();
    return value;
  } catch (error) {
    throw asUnpackError(error, reader.position);
  }
}

/** Reads in one pass. Inside an extension, `end` is the end of its body. */
export class Reader extends ByteReader {
  declare table: Table;
  /** How many more levels may nest. */
  declare private room: number;

  constructor(table: Table, bytes: Uint8Array, start: number) {
    super(bytes, start);
    this.table = table;
    this.room = table.settings.limits.maxDepth;
  }

  value(): unknown {
    const head = this.uint8();
    if (head < 0x80) return head;
    if (head < 0x90) return this.hash(head & 0x0f);
    if (head < 0xa0) return this.array(head & 0x0f);
    if (head < 0xc0) return this.string(head & 0x1f);
    // biome-ignore format: one type a line
    switch (head) {
      case 0xc0: return null;
      case 0xc1: throw new UnpackError("0xc1 is not a MessagePack type", { offset: this.position - 1 });
      case 0xc2: return false;
      case 0xc3: return true;
      case 0xc4: return this.copy(this.uint8());
      case 0xc5: return this.copy(this.uint16());
      case 0xc6: return this.copy(this.uint32());
      case 0xc7: return this.extension(this.uint8());
      case 0xc8: return this.extension(this.uint16());
      case 0xc9: return this.extension(this.uint32());
      case 0xca: return loadFloat(this.float32(), this.table.settings.exact);
      case 0xcb: return loadFloat(this.float64(), this.table.settings.exact);
      case 0xcc: return this.uint8();
      case 0xcd: return this.uint16();
      case 0xce: return this.uint32();
      case 0xcf: return this.uint64();
      case 0xd0: return this.int8();
      case 0xd1: return this.int16();
      case 0xd2: return this.int32();
      case 0xd3: return this.int64();
      case 0xd4: case 0xd5: case 0xd6: case 0xd7: case 0xd8: return this.extension(1 << (head - 0xd4));
      case 0xd9: return this.string(this.uint8());
      case 0xda: return this.string(this.uint16());
      case 0xdb: return this.string(this.uint32());
      case 0xdc: return this.array(this.uint16());
      case 0xdd: return this.array(this.uint32());
      case 0xde: return this.hash(this.uint16());
      case 0xdf: return this.hash(this.uint32());
      default: return head - 0x100;
    }
  }

  malformed(expected: string): UnpackError {
    return new UnpackError(`An extension's body lacks ${expected}`, { offset: this.position });
  }

  integer(): Integer {
    const value = this.value();
    if (isInteger(value)) return value;
    throw this.malformed("an integer");
  }

  safeInteger(): number {
    const value = this.integer();
    if (typeof value === "number") return value;
    throw this.malformed("an integer in range");
  }

  /** A string that names something. Ruby writes some names as binary. */
  name(): string {
    const head = this.uint8();
    const length =
      head >> 5 === 5
        ? head & 0x1f
        : head === 0xd9 || head === 0xc4
          ? this.uint8()
          : head === 0xda
            ? this.uint16()
            : -1;
    const name = length < 0 ? undefined : readKey(this.bytes, this.take(length), length);
    if (name === undefined) throw this.malformed("a name");
    return name;
  }

  /** Inside an extension, which is the level that counts. */
  arrayHeader(): number {
    return this.header(0x90, 0xdc, "an array");
  }

  /** Inside an extension, which is the level that counts. */
  mapHeader(): number {
    return this.header(0x80, 0xde, "a map");
  }

  private header(short: number, long: number, expected: string): number {
    const head = this.uint8();
    const length =
      (head & 0xf0) === short ? head & 0x0f : head === long ? this.uint16() : head === long + 1 ? this.uint32() : -1;
    if (length < 0) throw this.malformed(expected);
    this.admit(length);
    return length;
  }

  private admit(length: number): void {
    if (this.room < 0) throw tooDeep(UnpackError, this.position);
    this.need(length);
  }

  private array(length: number): readonly unknown[] {
    this.room--;
    this.admit(length);
    const items: unknown[] = length <= PREALLOCATED ? new Array(length) : [];
    let i = 0;
    try {
      for (; i < length; i++) items[i] = this.value();
    } catch (error) {
      throw within(error, i);
    }
    this.room++;
    return this.table.freeze ? Object.freeze(items) : items;
  }

  private hash(size: number): unknown {
    this.room--;
    this.admit(size);
    const hash = size === 0 ? {} : this.hashEntries(size);
    this.room++;
    return this.table.freeze ? Object.freeze(hash) : hash;
  }

  /** Fills an object for as long as the keys are ordinary names of one kind. */
  hashEntries(size: number): Fields | Map<unknown, unknown> {
    const { bytes, table } = this;
    const symbolic = table.symbols && bytes[this.position] >= 0xc7 && bytes[this.position] < 0xd9;
    const hash = emptyHash(symbolic, table.settings);
    for (let i = 0; i < size; i++) {
      const name = symbolic ? this.symbolKey() : this.stringKey();
      if (name === undefined) return this.otherEntries(hash, symbolic, size - i);
      try {
        hash[name] = this.value();
      } catch (error) {
        throw within(error, name);
      }
    }
    return hash;
  }

  private stringKey(): string | undefined {
    const { bytes, position } = this;
    const head = bytes[position];
    if (head >> 5 === 5) return this.ordinaryKey(position + 1, head & 0x1f);
    return head === 0xd9 ? this.ordinaryKey(position + 2, bytes[position + 1]) : undefined;
  }

  private symbolKey(): string | undefined {
    const { bytes, position } = this;
    const head = bytes[position];
    if (head === 0xc7 && bytes[position + 2] === 0) return this.ordinaryKey(position + 3, bytes[position + 1]);
    const fixed = head >= 0xd4 && head <= 0xd8 && bytes[position + 1] === 0;
    return fixed ? this.ordinaryKey(position + 2, 1 << (head - 0xd4)) : undefined;
  }

  /** Reads a key, unless an object might reorder it or take it for its prototype. */
  private ordinaryKey(at: number, length: number): string | undefined {
    const { bytes } = this;
    if (!(at + length <= this.end) || (bytes[at] >= 0x30 && bytes[at] <= 0x39)) return undefined;
    const name = readKey(bytes, at, length);
    if (name === undefined || name === "__proto__") return undefined;
    this.position = at + length;
    return name;
  }

  private otherEntries(begun: Fields, symbolic: boolean, left: number): Fields | Map<unknown, unknown> {
    const keys: unknown[] = Object.keys(begun).map((name) => (symbolic ? Symbol.for(name) : name));
    const values = Object.values(begun);
    for (let i = 0; i < left; i++) {
      const key = this.value();
      try {
        values.push(this.value());
      } catch (error) {
        throw within(error, keyStep(key, keys.length));
      }
      keys.push(key);
    }
    return buildHash(keys, values, this.table.settings);
  }

  /** One level past the limit is let in, for types that hold no others. */
  private extension(length: number): unknown {
    const code = this.int8();
    this.need(length);
    if (this.room-- < 0) throw tooDeep(UnpackError, this.position);
    const { end } = this;
    this.end = this.position + length;
    const value = this.extensionBody(code, length);
    this.end = end;
    this.room++;
    return this.table.freeze && !ArrayBuffer.isView(value) ? Object.freeze(value) : value;
  }

  extensionBody(code: number, length: number): unknown {
    const offset = this.position;
    const read = this.table.readers[code & 0xff];
    const value = read ? read(this, length) : this.table.readOther(this, length, code);
    if (!read && value === undefined)
      throw new UnsupportedType(`Extension type ${code} is not among this codec's types`, { offset });
    this.expectEnd();
    return value;
  }
}
