import { PackError } from "../../../core/errors.js";
import { writeUtf8 } from "../../../core/text/utf8.js";
import { magnitudeBytes } from "../../../values/integer.js";
import { countCollisions } from "../../shared/collisions.js";
import { IdentityTable } from "../../shared/identity-table.js";
import { PagedWriter } from "../../shared/paged-writer.js";
import * as code from "../codes.js";
import { putFloat } from "../numbers.js";
import { BINARY, type EncodedSymbol } from "../values.js";

/** Text this short has a one-byte length, whatever its characters. */
const SHORT_TEXT = 40;
/** Repeated keys are links, as in Ruby. The table stops growing here, since a hash this large is a dictionary. */
const MAX_LINKED_KEYS = 1024;
/** A loaded payload may hold one long string many times, so a dump past `LARGE_DUMP` links the repeats. */
const LONG_TEXT = 1024;
const LARGE_DUMP = 1_048_576;
/** Likewise for integers of more bits than this. */
const WIDE_BITS = 1024;

function longSize(value: number): number {
  return value < 123 ? 1 : value < 0x100 ? 2 : value < 0x1_0000 ? 3 : value < 0x100_0000 ? 4 : 5;
}

/** Writes Marshal's primitives and scalars, and numbers what links can point to. */
export class Output extends PagedWriter {
  /** The index that the next object takes. */
  declare nextIndex: number;
  /** The index of the symbol `E`. */
  declare private textMark: number;
  declare private readonly symbols: IdentityTable<string | EncodedSymbol>;
  /** The symbols of instance variables, by their name without `@`. */
  declare private variables: IdentityTable<string> | undefined;
  declare private keys: IdentityTable<string> | undefined;
  declare private encodings: Map<string, number> | undefined;
  declare private wideIntegers: Map<bigint, number> | undefined;
  /** The last one of each length: V8 hashes long strings by their length alone. */
  declare private longTexts: Map<number, readonly [text: string, index: number]> | undefined;

  constructor(maxBytes: number) {
    super(maxBytes);
    this.nextIndex = 0;
    this.textMark = -1;
    this.symbols = new IdentityTable();
    this.variables = undefined;
    this.keys = undefined;
    this.encodings = undefined;
    this.wideIntegers = undefined;
    this.longTexts = undefined;
  }

  /** Puts a long where there is room for it, and returns the position after it. */
  private putLong(at: number, value: number): number {
    const { bytes } = this;
    if (value < 123 && value > -124) {
      bytes[at] = value > 0 ? value + 5 : value < 0 ? value - 5 : 0;
      return at + 1;
    }
    const last = value >> 31;
    let size = 0;
    for (let rest = value; rest !== last; rest >>= 8) bytes[at + ++size] = rest;
    bytes[at] = value < 0 ? -size : size;
    return at + 1 + size;
  }

  long(value: number): void {
    this.reserve(5);
    this.position = this.putLong(this.position, value);
  }

  /** A type byte and a long. */
  head(type: number, value: number): void {
    this.reserve(6);
    this.bytes[this.position] = type;
    this.position = this.putLong(this.position + 1, value);
  }

  /** Sets a length for which `room` bytes were left at `at`, and moves what follows if it needs more. */
  private patchLong(at: number, room: number, value: number): void {
    const missing = longSize(value) - room;
    if (missing !== 0) {
      this.reserve(missing);
      this.bytes.copyWithin(at + room + missing, at + room, this.position);
      this.position += missing;
    }
    this.putLong(at, value);
  }

  sizedBytes(bytes: Uint8Array): void {
    this.long(bytes.length);
    this.raw(bytes);
  }

  sizedText(text: string): void {
    this.reserveText(text, 16);
    const at = this.position;
    const room = longSize(text.length);
    this.position = writeUtf8(text, this.bytes, at + room);
    this.patchLong(at, room, this.position - at - room);
  }

  number(value: number): void {
    if ((value | 0) === value && value >= -0x4000_0000 && value < 0x4000_0000 && (value !== 0 || 1 / value > 0)) {
      this.head(code.FIXNUM, value);
    } else if (value !== 0 && Number.isSafeInteger(value)) {
      let rest = Math.abs(value);
      const words = rest < 2 ** 32 ? 2 : rest < 2 ** 48 ? 3 : 4;
      this.bignumHead(value < 0, words);
      for (let i = 0; i < words; i++, rest = Math.floor(rest / 0x1_0000)) this.uint16(rest & 0xffff, true);
    } else {
      this.float(value);
    }
  }

  bigint(value: bigint): void {
    if (Number.isSafeInteger(Number(value))) {
      this.number(Number(value));
      return;
    }
    if (BigInt.asIntN(WIDE_BITS, value) !== value) {
      this.wideIntegers ??= new Map();
      if (this.linkRepeat(this.wideIntegers, value)) return;
      countCollisions(this.wideIntegers, value, PackError);
    }
    const magnitude = magnitudeBytes(value).reverse();
    this.bignumHead(value < 0n, Math.ceil(magnitude.length / 2));
    this.raw(magnitude);
    if (magnitude.length % 2 === 1) this.uint8(0);
  }

  private bignumHead(negative: boolean, words: number): void {
    this.nextIndex++;
    this.uint8(code.BIGNUM);
    this.uint8(negative ? code.MINUS : code.PLUS);
    this.long(words);
  }

  float(value: number): void {
    this.reserve(32);
    const { bytes, position } = this;
    this.position = putFloat(value, bytes, position + 2);
    bytes[position] = 0x66;
    bytes[position + 1] = this.position - position + 3;
    this.nextIndex++;
  }

  /** Writes a link if the table has the value. Otherwise it notes that the value is the next object. */
  private linkRepeat<Value>(table: Map<Value, number>, value: Value): boolean {
    const index = table.get(value);
    if (index === undefined) table.set(value, this.nextIndex);
    else this.head(code.LINK, index);
    return index !== undefined;
  }

  string(text: string): void {
    const { length } = text;
    const { textMark } = this;
    if (length > SHORT_TEXT || textMark < 0 || textMark > 122) {
      this.anyString(text);
      return;
    }
    this.reserve(SHORT_TEXT * 3 + 7);
    const { bytes, position } = this;
    const end = writeUtf8(text, bytes, position + 3);
    bytes[position] = 0x49; // I
    bytes[position + 1] = 0x22; // "
    bytes[position + 2] = length === 0 ? 0 : end - position + 2;
    bytes[end] = 6;
    bytes[end + 1] = 0x3b; // ;
    bytes[end + 2] = textMark === 0 ? 0 : textMark + 5;
    bytes[end + 3] = 0x54; // T
    this.position = end + 4;
    this.nextIndex++;
  }

  private anyString(text: string): void {
    if (text.length >= LONG_TEXT && this.size >= LARGE_DUMP) {
      this.longTexts ??= new Map();
      const last = this.longTexts.get(text.length);
      if (last?.[0] === text) {
        this.head(code.LINK, last[1]);
        return;
      }
      this.longTexts.set(text.length, [text, this.nextIndex]);
    }
    this.nextIndex++;
    this.uint8(code.VARIABLES);
    this.uint8(code.STRING);
    this.sizedText(text);
    this.onlyTextMark();
  }

  /** The list of variables that says no more than "UTF-8". */
  private onlyTextMark(): void {
    this.long(1);
    if (this.textMark < 0) this.symbol("E");
    else this.head(code.SYMBOL_LINK, this.textMark);
    this.uint8(code.TRUE);
  }

  key(text: string): void {
    this.keys ??= new IdentityTable();
    const index = this.keys.get(text);
    if (index >= 0) {
      this.head(0x40, index);
    } else {
      if (this.keys.size < MAX_LINKED_KEYS && text.length < LONG_TEXT) this.keys.claim(text, this.nextIndex);
      this.string(text);
    }
  }

  /** Writes a link if the symbol is known. Otherwise it notes that the symbol is the next. */
  private linkSymbol(name: string | EncodedSymbol): boolean {
    const index = this.symbols.claim(name, this.symbols.size);
    if (index >= 0) this.head(0x3b, index);
    return index >= 0;
  }

  symbol(name: string): void {
    if (typeof name !== "string") throw new PackError("A name is not a string");
    if (this.linkSymbol(name)) return;
    if (name === "E") this.textMark = this.symbols.size - 1;
    const isAscii = name === "E" || !/[^\0-\x7f]/.test(name);
    if (!isAscii) this.uint8(code.VARIABLES);
    this.uint8(code.SYMBOL);
    this.sizedText(name);
    if (!isAscii) this.onlyTextMark();
  }

  encodedSymbol(symbol: EncodedSymbol): void {
    if (this.linkSymbol(symbol)) return;
    const { encoding, bytes } = symbol.name;
    if (encoding !== BINARY) this.uint8(code.VARIABLES);
    this.uint8(code.SYMBOL);
    this.sizedBytes(bytes);
    if (encoding === BINARY) return;
    this.long(1);
    this.encoding(encoding);
  }

  /** The symbol of the instance variable that a field stands for. */
  variable(field: string): void {
    this.variables ??= new IdentityTable();
    const index = this.variables.get(field);
    if (index >= 0) {
      this.head(0x3b, index);
    } else {
      const name = field[0] === "@" ? field : `@${field}`;
      this.symbol(name);
      this.variables.claim(field, this.symbols.get(name));
    }
  }

  /** The variable that names an encoding. */
  encoding(name: string): void {
    if (name === "UTF-8" || name === "US-ASCII") {
      this.symbol("E");
      this.uint8(name === "UTF-8" ? code.TRUE : code.FALSE);
      return;
    }
    if (typeof name !== "string" || name.length > code.MAX_ENCODING_NAME || !/^[!-~]+$/.test(name)) {
      throw new PackError("An encoding has no valid name");
    }
    this.symbol("encoding");
    this.encodings ??= new Map();
    if (this.linkRepeat(this.encodings, name)) return;
    this.nextIndex++;
    this.uint8(code.STRING);
    this.sizedText(name);
  }
}
