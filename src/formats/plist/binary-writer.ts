import { ByteWriter } from "../../core/byte-writer.js";
import { wellFormed } from "../../core/bytes.js";
import type { Bytes } from "../../core/coder.js";
import { PackError } from "../../core/errors.js";
import { tooDeep, within } from "../../core/failures.js";
import { checkCollisions } from "../../values/collisions.js";
import { Float, loadFloat } from "../../values/float.js";
import { isHash } from "../../values/hash.js";
import { type Integer, isInteger, narrowInteger } from "../../values/integer.js";
import { intervalOf } from "./dates.js";
import { dictionaryOf, exactly, knownDate, standIn, textOf } from "./mapping.js";
import * as Marker from "./markers.js";
import type { Settings } from "./options.js";
import { hexToBytes } from "./scalars.js";
import { OrderedSet, Uid, Url, Uuid } from "./values.js";

/** Past this many objects, new primitives are no longer remembered: a Map holds only four times as many. */
const SHARED_PRIMITIVES = 1 << 22;

class Container {
  declare readonly marker: number;
  /** The members' indexes; for a dictionary, the keys' and then the values'. */
  declare readonly references: number[];
  /** How many containers nest in it, itself included. Endless until its members are listed, which refuses a cycle. */
  declare height: number;

  constructor(marker: number) {
    this.marker = marker;
    this.references = [];
    this.height = Infinity;
  }
}

class Interval extends Float {}

type Entry = string | Integer | boolean | null | Float | Uint8Array | Uid | Uuid | Url | Container;

/** Lists and checks every object first, because the size of a reference depends on how many there are. */
export class BinaryWriter {
  declare private readonly root: unknown;
  declare private readonly settings: Settings;
  declare private readonly entries: Entry[];
  /** Equal primitives, and objects that appear twice, are stored once. */
  declare private readonly indexes: Map<unknown, number>;
  declare private integers: Map<string, number> | undefined;
  /** The height of the value that was last listed. */
  declare private height: number;
  /** The header names version 1.0 only if the list has a type that version 0.0 lacks. */
  declare private header: string;

  constructor(root: unknown, settings: Settings) {
    this.root = root;
    this.settings = settings;
    this.entries = [];
    this.indexes = new Map();
    this.integers = undefined;
    this.height = 0;
    this.header = "bplist00";
  }

  write(): Bytes {
    this.list(this.root, 0);
    const { entries } = this;
    const out = new ByteWriter(this.settings.limits.maxBytes);
    out.text(this.header);
    const referenceSize = sizeOf(entries.length);
    const offsets: number[] = [];
    for (let i = 0; i < entries.length; i++) {
      offsets.push(out.position);
      writeEntry(out, entries[i], referenceSize);
    }
    const table = out.position;
    const offsetSize = sizeOf(table);
    writeAll(out, offsets, offsetSize);
    out.uint64((offsetSize << 8) | referenceSize);
    out.uint64(entries.length);
    out.uint64(0);
    out.uint64(table);
    return out.finish();
  }

  /** Returns the value's index. */
  private list(value: unknown, depth: number): number {
    const { entries } = this;
    this.height = 0;
    // A Map would take it for 0.
    if (Object.is(value, -0)) return entries.push(-0) - 1;
    if (typeof value === "bigint") return this.listInteger(value);
    const known = this.indexes.get(value);
    if (known !== undefined) {
      const entry = entries[known];
      if (entry instanceof Container) this.height = entry.height;
      if (depth + this.height > this.settings.limits.maxDepth) throw tooDeep(PackError);
      return known;
    }
    const index = entries.length;
    if (typeof value === "object" || index < SHARED_PRIMITIVES) this.indexes.set(value, index);
    if (typeof value === "string") {
      entries.push(wellFormed(value));
    } else if (typeof value === "number" || typeof value === "boolean") {
      entries.push(value);
    } else if (Array.isArray(value)) {
      this.container(Marker.ARRAY, [], exactly(value, Array), depth + 1);
    } else if (isHash(value) || value instanceof Map) {
      const { keys, values } = dictionaryOf(value, this.settings);
      this.container(Marker.DICTIONARY, keys, values, depth + 1);
    } else if (value instanceof Set) {
      this.header = "bplist10";
      const isOrdered = value instanceof OrderedSet;
      checkCollisions(exactly(value, isOrdered ? OrderedSet : Set));
      const marker = isOrdered ? Marker.ORDERED_SET : Marker.SET;
      this.container(marker, [], distinctMembers(value, this.settings.exact), depth + 1);
    } else {
      entries.push(this.scalar(value));
    }
    return index;
  }

  /** By its digits, since a Map is slow with bigints that share their low bits. */
  private listInteger(value: bigint): number {
    const entry = this.scalar(value);
    const digits = value.toString(16);
    this.integers ??= new Map();
    const index = this.integers.get(digits) ?? this.entries.push(entry) - 1;
    if (index < SHARED_PRIMITIVES) this.integers.set(digits, index);
    return index;
  }

  private container(marker: number, keys: readonly string[], values: readonly unknown[], depth: number): void {
    if (depth > this.settings.limits.maxDepth) throw tooDeep(PackError);
    const container = new Container(marker);
    const { references } = container;
    this.entries.push(container);
    let height = 0;
    let i = 0;
    try {
      for (; i < keys.length; i++) references.push(this.list(keys[i], depth));
      for (i = 0; i < values.length; i++) {
        references.push(this.list(values[i], depth));
        if (this.height > height) height = this.height;
      }
    } catch (error) {
      throw within(error, keys[i] ?? i);
    }
    container.height = height + 1;
    this.height = height + 1;
  }

  private scalar(value: unknown): Entry {
    if (typeof value === "string") return wellFormed(value);
    if (typeof value === "bigint") {
      if (signedSize(value) <= Marker.MAX_INTEGER_SIZE) return narrowInteger(value);
      throw new PackError("A binary property list holds integers of up to 128 bytes", { code: "TOO_LARGE" });
    }
    if (value instanceof Date) return new Interval(intervalOf(knownDate(value), this.settings.truncateDates));
    if (value instanceof Float || value instanceof Uint8Array || value instanceof Uid) return value;
    if (value instanceof URL) return this.scalar(new Url(value.href));
    if (value !== null && value !== undefined && !(value instanceof Uuid || value instanceof Url)) {
      return this.scalar(standIn(value));
    }
    for (let url = value instanceof Url ? value : null, depth = 0; url; url = url.base, depth++) {
      if (depth > this.settings.limits.maxDepth) throw tooDeep(PackError);
      wellFormed(url.value);
    }
    this.header = "bplist10";
    return value ?? null;
  }
}

/** A set's members. Two that would load as one are refused. */
function distinctMembers(set: Set<unknown>, exact: boolean): unknown[] {
  const members = [...set];
  const loaded = members.map((member) => {
    if (typeof member === "bigint") return narrowInteger(member);
    return member instanceof Float ? loadFloat(member.value, exact) : (textOf(member) ?? member ?? null);
  });
  if (new Set(loaded).size < members.length) throw new PackError("Two members would load as the same member");
  return members;
}

/** The fewest of 1, 2, 4 and 8 bytes that hold an unsigned number. */
function sizeOf(value: Integer): number {
  return value < 0x100 ? 1 : value < 0x10000 ? 2 : value < 2 ** 32 ? 4 : 8;
}

/** The power of two, from 3, of the bytes that hold a signed number. */
function signedSize(value: bigint): number {
  let size = 3;
  while (size <= Marker.MAX_INTEGER_SIZE && BigInt.asIntN(8 << size, value) !== value) size++;
  return size;
}

function writeSized(out: ByteWriter, value: Integer, size: number): void {
  if (size === 1) out.uint8(value as number);
  else if (size === 2) out.uint16(value as number);
  else if (size === 4) out.uint32(value as number);
  else out.uint64(value);
}

function writeAll(out: ByteWriter, values: readonly number[], size: number): void {
  for (let i = 0; i < values.length; i++) writeSized(out, values[i], size);
}

function writeInteger(out: ByteWriter, value: Integer): void {
  if (typeof value === "number") {
    const size = value < 0 ? 8 : sizeOf(value);
    out.uint8(Marker.INTEGER | (31 - Math.clz32(size)));
    writeSized(out, value, size);
    return;
  }
  const size = signedSize(value);
  out.uint8(Marker.INTEGER | size);
  for (let shift = (8 << size) - 64; shift >= 0; shift -= 64) out.uint64(BigInt.asUintN(64, value >> BigInt(shift)));
}

function writeCount(out: ByteWriter, marker: number, count: number): void {
  out.uint8(marker | Math.min(count, Marker.LONG_COUNT));
  if (count >= Marker.LONG_COUNT) writeInteger(out, count);
}

function writeString(out: ByteWriter, text: string): void {
  if (!/[\x80-\uffff]/.test(text)) {
    writeCount(out, Marker.ASCII, text.length);
    out.text(text);
    return;
  }
  writeCount(out, Marker.UTF16, text.length);
  const start = out.take(text.length * 2);
  const { view } = out;
  for (let i = 0; i < text.length; i++) view.setUint16(start + i * 2, text.charCodeAt(i));
}

function writeReal(out: ByteWriter, marker: number, value: number): void {
  out.uint8(marker | 3);
  out.float64(value);
}

function writeUrl(out: ByteWriter, { value, base }: Url, isBase: boolean): void {
  // Ruby's property-list gem marks an absolute URL as based, and writes no base.
  out.uint8(base || (!isBase && /^\w+:\/\//.test(value)) ? Marker.BASED_URL : Marker.PLAIN_URL);
  if (base) writeUrl(out, base, true);
  writeString(out, value);
}

function writeEntry(out: ByteWriter, entry: Entry, referenceSize: number): void {
  if (typeof entry === "string") {
    writeString(out, entry);
  } else if (entry instanceof Container) {
    const { marker, references } = entry;
    writeCount(out, marker, marker === Marker.DICTIONARY ? references.length / 2 : references.length);
    writeAll(out, references, referenceSize);
  } else if (typeof entry === "number" || typeof entry === "bigint") {
    if (isInteger(entry)) writeInteger(out, entry);
    else writeReal(out, Marker.REAL, entry);
  } else if (typeof entry === "boolean" || entry === null) {
    out.uint8(entry === null ? Marker.NULL : entry ? Marker.TRUE : Marker.FALSE);
  } else if (entry instanceof Float) {
    writeReal(out, entry instanceof Interval ? Marker.DATE : Marker.REAL, entry.value);
  } else if (entry instanceof Uint8Array) {
    writeCount(out, Marker.DATA, entry.length);
    out.raw(entry);
  } else if (entry instanceof Uid) {
    out.uint8(Marker.UID | (sizeOf(entry.value) - 1));
    writeSized(out, entry.value, sizeOf(entry.value));
  } else if (entry instanceof Url) {
    writeUrl(out, entry, false);
  } else {
    out.uint8(Marker.UUID);
    out.raw(hexToBytes(entry.value.replaceAll("-", "")));
  }
}
