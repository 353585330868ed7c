import { decodeLatin1 } from "#platform";
import { copyBytes, payloadBytes } from "../../core/bytes/arrays.js";
import { ByteReader } from "../../core/bytes/reader.js";
import { UnpackError } from "../../core/errors.js";
import { asUnpackError, tooDeep, within } from "../../core/failures.js";
import { isWatched } from "../../core/load-notes.js";
import { readKey, readUtf8 } from "../../core/text/utf8.js";
import { UnsupportedType } from "../../core/type-errors.js";
import { loadFloat } from "../../values/float.js";
import type { Fields } from "../../values/hash.js";
import { type Integer, isInteger } from "../../values/integer.js";
import { discard } from "../shared/discard.js";
import { buildHash, emptyHash, keyStep } from "../shared/hash-mapping.js";
import { checkRepeatedKeys, replaceValue } from "../shared/repeated-keys.js";
import { Code } from "../shared/types/codes.js";
import { frozen } from "../shared/types/definition.js";
import { KEY_BYTES, type Key, MAX_RECORD_SIZE } from "./keys.js";
import type { StructsRead } from "./named-structs.js";
import type { Table } from "./table.js";

/** Longer arrays grow as they are read: nested headers could otherwise each claim the whole payload. */
const PREALLOCATED = 64;

/**
 * Strings up to this long are cut from a window of the payload that is decoded in one native call. Engines may keep
 * the window alive behind such a string, which limits its size.
 */
const WINDOWED_LENGTH = 256;
const WINDOW_SIZE = 16_384;

/** Copying a payload this small into a buffer that has a DataView costs less than making one. */
const SMALL_PAYLOAD = 1024;
/** Unset while a load is using it, so that a load within a load gets one of its own. */
let spare: readonly [Uint8Array, DataView] | undefined;

function withView(bytes: Uint8Array): readonly [Uint8Array, DataView] {
  return [bytes, new DataView(bytes.buffer, bytes.byteOffset, bytes.length)];
}

/** Reads one value from `start` on or, given a code, the body of that extension. */
export function loadValue(table: Table, payload: unknown, start = 0, code?: number, ReaderClass = Reader): unknown {
  const bytes = payloadBytes(payload);
  const isSmall = bytes.length <= SMALL_PAYLOAD;
  const source = isSmall ? (spare ?? withView(new Uint8Array(SMALL_PAYLOAD + KEY_BYTES))) : withView(bytes);
  if (isSmall) {
    spare = undefined;
    source[0].set(bytes);
  }
  const reader = new ReaderClass(table, source[0], source[1], start, bytes.length);
  try {
    const value = code === undefined ? reader.value() : reader.extensionBody(code, bytes.length);
    reader.expectEnd();
    return value;
  } catch (error) {
    throw asUnpackError(error, reader.position);
  } finally {
    if (isSmall) spare = source;
  }
}

/** Reads in one pass. Inside an extension, `end` is the end of its body. */
export class Reader extends ByteReader {
  declare table: Table;
  /** The lists of field names that have been read, and whether an unknown field is being read. See named-structs.ts. */
  declare structs: StructsRead | undefined;
  /** How many more levels may nest. */
  declare private room: number;

  declare private readonly checksRepeats: boolean;
  declare private readonly payloadEnd: number;
  /** Not `view`, which is a method. */
  declare private readonly words: DataView;
  /** It predicts the next name. */
  declare private lastName: Key | undefined;
  declare private window: string;
  declare private windowStart: number;

  constructor(table: Table, bytes: Uint8Array, words: DataView, start: number, end: number) {
    super(bytes, start, end);
    this.checksRepeats = table.settings.exact || isWatched();
    this.payloadEnd = end;
    this.table = table;
    this.room = table.settings.limits.maxDepth;
    this.words = words;
    this.lastName = undefined;
    this.window = "";
    this.windowStart = 0;
    this.structs = undefined;
  }

  value(): unknown {
    const at = this.position;
    const left = this.end - at;
    if (left <= 0) throw this.truncated();
    const head = this.bytes[at];
    this.position = at + 1;
    if (head < 0x80) return head;
    if (head < 0x90) return this.hash(head & 0x0f);
    if (head < 0xa0) return this.array(head & 0x0f);
    if (head < 0xc0) return this.string(head & 0x1f);
    if (head === 0xcb && left > 8 && !this.table.settings.exact) {
      this.position = at + 9;
      return this.words.getFloat64(at + 1);
    }
    if (head === 0xcd && left > 2) {
      this.position = at + 3;
      return this.words.getUint16(at + 1);
    }
    if (head === 0xd1 && left > 2) {
      this.position = at + 3;
      return this.words.getInt16(at + 1);
    }
    if (head === 0xce && left > 4) {
      this.position = at + 5;
      return this.words.getUint32(at + 1);
    }
    return head === 0xc0 ? null : head >> 1 === 0x61 ? head === 0xc3 : this.otherValue(head);
  }

  private otherValue(head: number): unknown {
    // biome-ignore format: one type a line
    switch (head) {
      case 0xc1: throw new UnpackError("0xc1 is not a MessagePack type", { offset: this.position - 1 });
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

  override string(length: number): string | Uint8Array<ArrayBuffer> {
    const { bytes, position: at } = this;
    const end = at + length;
    if (end > this.end) throw this.truncated();
    this.position = end;
    if (length >= 4 && length <= WINDOWED_LENGTH) {
      let bits = this.words.getInt32(end - 4);
      for (let i = at; i < end - 4; i += 4) bits |= this.words.getInt32(i);
      if ((bits & 0x80808080) === 0) {
        if (end > this.windowStart + this.window.length) {
          this.window = decodeLatin1(bytes, at, Math.min(at + WINDOW_SIZE, this.payloadEnd));
          this.windowStart = at;
        }
        return this.window.slice(at - this.windowStart, end - this.windowStart);
      }
    }
    return readUtf8(bytes, at, length) ?? this.invalidText(at, end);
  }

  /** It loads as bytes, which would be written again as binary. */
  private invalidText(start: number, end: number): Uint8Array<ArrayBuffer> {
    discard("the type of a string that is not valid UTF-8", this.table.settings.exact);
    return copyBytes(this.bytes, start, end);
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
    const chain = this.table.stringKeys.chain(0);
    const previous = this.lastName ?? chain.start;
    const predicted = this.predicted(previous);
    if (predicted) {
      this.lastName = predicted;
      return predicted.name;
    }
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
    this.lastName = chain.after(previous, name) ?? previous;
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
    if (length > this.end - this.position) throw this.truncated();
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
    const chain = (symbolic ? table.symbolKeys : table.stringKeys).chain(size > MAX_RECORD_SIZE ? 0 : size);
    let previous = chain.start;
    let isFamiliar = true;
    for (let i = 0; i < size; i++) {
      const key = this.predicted(previous);
      const name = key ? key.name : symbolic ? this.symbolName() : this.stringName();
      if (name === undefined) return this.otherEntries(hash, symbolic, size - i);
      if (key) previous = key;
      else {
        isFamiliar = false;
        if (size <= MAX_RECORD_SIZE) previous = chain.after(previous, name) ?? previous;
      }
      try {
        const value = this.value();
        if (this.checksRepeats && Object.hasOwn(hash, name))
          replaceValue(name, hash[name], value, table.settings.exact);
        hash[name] = value;
      } catch (error) {
        throw within(error, name);
      }
    }
    if (isFamiliar && previous.example === undefined) chain.keepFast(previous, hash);
    return hash;
  }

  /** Reads the key that followed this one last time, if it is there. */
  private predicted({ next, other }: Key): Key | undefined {
    const { position: at, words } = this;
    if (at + KEY_BYTES > this.bytes.length) return undefined;
    const key = next.isAt(words, at) ? next : other.isAt(words, at) ? other : undefined;
    if (key === undefined || at + key.size > this.end) return undefined;
    this.position = at + key.size;
    return key;
  }

  private stringName(): string | undefined {
    const { bytes, position } = this;
    const head = bytes[position];
    if (head >> 5 === 5) return this.ordinaryKey(position + 1, head & 0x1f);
    return head === 0xd9 ? this.ordinaryKey(position + 2, bytes[position + 1]) : undefined;
  }

  private symbolName(): string | undefined {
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
    const hash = buildHash(keys, values, this.table.settings);
    return this.checksRepeats ? checkRepeatedKeys(hash, keys, values, this.table.settings.exact) : hash;
  }

  /** One level past the limit is let in, for types that hold no others. */
  protected extension(length: number): unknown {
    const code = this.int8();
    this.need(length);
    if (this.room-- < 0) throw tooDeep(UnpackError, this.position);
    const { end } = this;
    this.end = this.position + length;
    const value = this.extensionBody(code, length);
    this.end = end;
    this.room++;
    return this.table.freeze ? frozen(value) : value;
  }

  extensionBody(code: number, length: number): unknown {
    const offset = this.position;
    const read = this.table.readers[code & 0xff];
    const value = read ? read(this, length) : this.table.readOther(this, length, code);
    if (!read && value === undefined) {
      const advice = code === Code.shared ? "; it needs references: true" : "";
      throw new UnsupportedType(`Extension type ${code} is not among this codec's types${advice}`, { offset });
    }
    this.expectEnd();
    return value;
  }
}
