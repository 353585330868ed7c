import { startsWith } from "../../core/bytes/arrays.js";
import { bytesToHex } from "../../core/bytes/hex.js";
import { ByteReader } from "../../core/bytes/reader.js";
import { type ErrorCode, UnpackError, UnsupportedCodec } from "../../core/errors.js";
import { asUnpackError, tooDeep } from "../../core/failures.js";
import { readKey, readUtf8 } from "../../core/text/utf8.js";
import { UnsupportedType } from "../../core/type-errors.js";
import { loadFloat } from "../../values/float.js";
import { type Fields, setOwn } from "../../values/hash.js";
import { fromMagnitudeBytes, type Integer, narrowInteger } from "../../values/integer.js";
import { unmergedKey } from "../shared/hash-mapping.js";
import { replaceValue } from "../shared/repeated-keys.js";
import { timeOfInterval } from "./dates.js";
import { buildDictionary } from "./mapping.js";
import * as Marker from "./markers.js";
import type { Settings } from "./options.js";
import { OrderedSet, Uid, Url, Uuid } from "./values.js";

const MAGIC = [0x62, 0x70, 0x6c, 0x69, 0x73, 0x74];
/** Stands for a container while its members are read. */
const OPEN = {};

/** Whether the bytes start with `bplist` and a two-digit version. */
export function isBinary(bytes: Uint8Array): boolean {
  const isDigit = (byte: number): boolean => byte >= 0x30 && byte <= 0x39;
  return startsWith(bytes, MAGIC) && isDigit(bytes[6]) && isDigit(bytes[7]);
}

export function readBinary(bytes: Uint8Array, settings: Settings): unknown {
  const version = (bytes[6] - 0x30) * 10 + bytes[7] - 0x30;
  if (version > 10) throw new UnsupportedCodec(`bplist${version} is a private layout of Apple's`, { offset: 6 });
  const reader = new BinaryReader(bytes, settings);
  try {
    return reader.read();
  } catch (error) {
    throw asUnpackError(error, reader.position);
  }
}

class BinaryReader extends ByteReader {
  declare private readonly settings: Settings;
  declare private offsetSize: number;
  declare private referenceSize: number;
  /** Each object is read once and shared, so references cannot multiply the work. */
  declare private objects: unknown[];
  /** How many containers nest in each one that was read, since a shared one may be met again further down. */
  declare private heights: number[];
  /** The height of the object that was last returned. */
  declare private height: number;
  /** The bytes that objects may still cover. Without it, many offsets could lead into one long run. */
  declare private allowance: number;

  constructor(bytes: Uint8Array, settings: Settings) {
    super(bytes);
    this.settings = settings;
    this.height = 0;
    this.allowance = bytes.length * 2;
  }

  read(): unknown {
    this.need(Marker.HEADER_LENGTH + Marker.TRAILER_LENGTH);
    const trailer = this.end - Marker.TRAILER_LENGTH;
    this.offsetSize = this.bytes[trailer + 6];
    this.referenceSize = this.bytes[trailer + 7];
    const count = this.unsignedAt(trailer + 8, 8);
    const table = this.unsignedAt(trailer + 24, 8);
    this.position = trailer;
    const sized = this.offsetSize >= 1 && this.offsetSize <= 8 && this.referenceSize >= 1 && this.referenceSize <= 8;
    if (!sized || count > table || table + count * this.offsetSize !== trailer) {
      throw this.failure("The trailer does not fit the payload, which may be cut or have bytes after it");
    }
    // Objects end where the offset table starts.
    this.end = table;
    this.objects = new Array(count);
    this.heights = new Array(count);
    return this.object(this.unsignedAt(trailer + 16, 8), 0, false);
  }

  private failure(problem: string, code?: ErrorCode): UnpackError {
    return new UnpackError(problem, { code, offset: this.position });
  }

  private unsignedAt(at: number, size: number): number {
    const { bytes } = this;
    if (size === 1) return bytes[at];
    if (size === 2) return (bytes[at] << 8) | bytes[at + 1];
    let value = 0;
    for (let i = 0; i < size; i++) value = value * 256 + bytes[at + i];
    return value;
  }

  private object(index: number, depth: number, isKey: boolean): unknown {
    const { objects } = this;
    if (index >= objects.length) throw this.failure("A reference names no object");
    const known = objects[index];
    if (known !== undefined) {
      if (known === OPEN) throw this.failure("A container holds itself", "TOO_DEEP");
      this.height = this.heights[index];
      if (depth + this.height > this.settings.limits.maxDepth) throw tooDeep(UnpackError, this.position);
      return known;
    }
    const start = this.unsignedAt(this.end + index * this.offsetSize, this.offsetSize);
    if (start < Marker.HEADER_LENGTH || start >= this.end) throw this.failure("An offset lies outside the objects");
    const marker = this.bytes[start];
    this.position = start + 1;
    let value: unknown;
    if (marker >= Marker.ARRAY && marker <= (Marker.DICTIONARY | Marker.LONG_COUNT)) {
      objects[index] = OPEN;
      value = this.container(marker, depth + 1);
    } else {
      value = this.scalar(marker, isKey);
      this.cover(this.position - start);
      this.height = 0;
    }
    objects[index] = value;
    this.heights[index] = this.height;
    return value;
  }

  private cover(length: number): void {
    this.allowance -= length;
    if (this.allowance < 0) throw this.failure("Objects overlap", "TOO_LARGE");
  }

  private container(marker: number, depth: number): unknown {
    if (depth > this.settings.limits.maxDepth) throw tooDeep(UnpackError, this.position);
    const objectType = marker & 0xf0;
    const size = this.referenceSize;
    const count = this.count(marker);
    const first = this.take(count * size * (objectType === Marker.DICTIONARY ? 2 : 1));
    this.cover(this.position - first);
    if (objectType === Marker.DICTIONARY && !this.settings.dictionaryRules.exact)
      return this.fields(first, count, depth);
    const members = this.members(objectType === Marker.DICTIONARY ? first + count * size : first, count, depth);
    if (objectType === Marker.ARRAY) return members;
    if (objectType === Marker.DICTIONARY) {
      const { height } = this;
      const keys = members.map((_, i) => this.key(first + i * size, depth));
      this.height = height;
      return buildDictionary(keys, members, this.settings);
    }
    const set = objectType === Marker.SET ? new Set() : new OrderedSet();
    const rules = { exact: this.settings.exact, symbolKeys: false };
    for (const member of members) set.add(unmergedKey(set, member, rules));
    return set;
  }

  private members(first: number, count: number, depth: number): unknown[] {
    const size = this.referenceSize;
    const members: unknown[] = [];
    let height = 0;
    for (let i = 0; i < count; i++) {
      members.push(this.object(this.unsignedAt(first + i * size, size), depth, false));
      if (this.height > height) height = this.height;
    }
    this.height = height + 1;
    return members;
  }

  /** A dictionary as a plain object, with no lists of keys and values in between. */
  private fields(first: number, count: number, depth: number): Fields {
    const size = this.referenceSize;
    const fields: Fields = {};
    let height = 0;
    for (let i = 0; i < count; i++) {
      const key = this.key(first + i * size, depth);
      const value = this.object(this.unsignedAt(first + (count + i) * size, size), depth, false);
      if (Object.hasOwn(fields, key)) replaceValue(key, fields[key], value, this.settings.exact);
      setOwn(fields, key, value);
      if (this.height > height) height = this.height;
    }
    this.height = height + 1;
    return fields;
  }

  private key(at: number, depth: number): string {
    const key = this.object(this.unsignedAt(at, this.referenceSize), depth, true);
    if (typeof key === "string") return key;
    throw new UnpackError("A key is not a string", { offset: at });
  }

  private count(marker: number): number {
    if ((marker & 0x0f) !== Marker.LONG_COUNT) return marker & 0x0f;
    const size = this.uint8() - Marker.INTEGER;
    if (size < 0 || size > 3) throw this.failure("A count is not an integer");
    return this.unsignedAt(this.take(1 << size), 1 << size);
  }

  private scalar(marker: number, isKey: boolean): unknown {
    const size = marker & 0x0f;
    switch (marker & 0xf0) {
      case Marker.ASCII:
      case Marker.UTF8:
      case Marker.UTF16:
        return this.anyString(marker, isKey);
      case Marker.INTEGER:
        if (size > Marker.MAX_INTEGER_SIZE) break;
        return this.integer(1 << size);
      case Marker.REAL:
        if (size !== 2 && size !== 3) break;
        return loadFloat(size === 2 ? this.float32() : this.float64(), this.settings.exact);
      case Marker.DATE:
        if (size !== 3) break;
        return timeOfInterval(this.float64());
      case Marker.DATA:
        return this.copy(this.count(marker));
      case Marker.UID:
        return new Uid(
          size < 6 ? this.unsignedAt(this.take(size + 1), size + 1) : fromMagnitudeBytes(this.view(size + 1)),
        );
      default:
        if (marker === Marker.TRUE || marker === Marker.FALSE) return marker === Marker.TRUE;
        if (marker === Marker.NULL) return null;
        if (marker === Marker.UUID) return new Uuid(bytesToHex(this.view(16)));
        if (marker === Marker.PLAIN_URL || marker === Marker.BASED_URL) return this.url(marker, 0);
    }
    throw new UnsupportedType(`Unknown marker 0x${marker.toString(16)}`, { offset: this.position - 1 });
  }

  /** Unsigned up to four bytes, and signed from eight. */
  private integer(length: number): Integer {
    if (length < 8) return this.unsignedAt(this.take(length), length);
    if (length === 8) return this.int64();
    return narrowInteger(BigInt.asIntN(length * 8, fromMagnitudeBytes(this.view(length))));
  }

  private anyString(marker: number, isKey: boolean): string {
    const objectType = marker & 0xf0;
    if (objectType < Marker.ASCII || objectType > Marker.UTF8) throw this.failure("Expected a string");
    const count = this.count(marker);
    if (objectType === Marker.UTF16) return readUtf16(this.bytes, this.take(count * 2), count);
    // Some writers put UTF-8 under the ASCII marker.
    const at = this.take(count);
    const text = isKey ? readKey(this.bytes, at, count) : readUtf8(this.bytes, at, count);
    if (text === undefined) throw new UnpackError("A string is not valid UTF-8", { code: "INVALID_TEXT", offset: at });
    return text;
  }

  /** Apple's layout has the base after BASED_URL. Ruby's property-list gem marks any absolute URL so, with no base. */
  private url(marker: number, depth: number): Url {
    if (depth > this.settings.limits.maxDepth) throw tooDeep(UnpackError, this.position);
    const next = this.uint8();
    const based = marker === Marker.BASED_URL && (next === Marker.PLAIN_URL || next === Marker.BASED_URL);
    const base = based ? this.url(next, depth + 1) : null;
    return new Url(this.anyString(based ? this.uint8() : next, false), base);
  }
}

let utf16: InstanceType<typeof TextDecoder> | undefined;

/** Big-endian. It keeps a lone surrogate, which Apple's strings may hold and a `TextDecoder` replaces. */
function readUtf16(bytes: Uint8Array, start: number, count: number): string {
  if (count > 200) {
    utf16 ??= new TextDecoder("utf-16be", { ignoreBOM: true });
    const decoded = utf16.decode(bytes.subarray(start, start + count * 2));
    if (!decoded.includes("\ufffd")) return decoded;
  }
  let text = "";
  // In pieces, because a call takes a limited number of arguments.
  for (let done = 0; done < count; done += 4096) {
    const units = new Array<number>(Math.min(count - done, 4096));
    for (let i = 0, at = start + done * 2; i < units.length; i++, at += 2) units[i] = (bytes[at] << 8) | bytes[at + 1];
    text += String.fromCharCode.apply(null, units);
  }
  return text;
}
