import { wellFormed } from "../../core/bytes/arrays.js";
import { hexToBytes } from "../../core/bytes/hex.js";
import type { Bytes } from "../../core/coder.js";
import { PackError } from "../../core/errors.js";
import { tooDeep, within } from "../../core/failures.js";
import { isA } from "../../core/realm.js";
import { Float, loadFloat } from "../../values/float.js";
import { isHash } from "../../values/hash.js";
import { narrowInteger } from "../../values/integer.js";
import { checkCollisions } from "../shared/collisions.js";
import { IdentityTable } from "../shared/identity-table.js";
import { IntegerList } from "../shared/integer-list.js";
import { writeCount, writeNumber, writeReal, writeString, writeUid, writeUrl } from "./binary-encoding.js";
import { intervalOf } from "./dates.js";
import { dictionaryOf, refuseSubclass, refuseUnknownDate, standIn, textOf } from "./mapping.js";
import * as Marker from "./markers.js";
import { ObjectList } from "./object-list.js";
import type { Settings } from "./options.js";
import { ScalarIndex } from "./scalar-index.js";
import { OrderedSet, Uid, Url, Uuid } from "./values.js";

/** Past this many objects, new primitives are no longer remembered: a Map holds only four times as many. */
const SHARED_PRIMITIVES = 1 << 22;
/** A Map is quicker than a `ScalarIndex`, so it has the first primitives, among which are most keys, and long text. */
const MAPPED_PRIMITIVES = 4096;
const LONG_TEXT = 256;
/** The height of a container until its members are listed, which refuses a cycle. */
const ENDLESS = 2 ** 29;

/** Lists a value's objects. Equal primitives, and objects that appear twice, are stored once. */
export class BinaryWriter {
  declare private readonly root: unknown;
  declare private readonly settings: Settings;
  declare private readonly out: ObjectList;
  declare private readonly objects: IdentityTable<object>;
  declare private readonly primitives: Map<unknown, number>;
  declare private scalars: ScalarIndex | undefined;
  declare private integers: Map<string, number> | undefined;
  /** For each object, how many containers nest in it, itself included. */
  declare private readonly heights: IntegerList;
  /** The height of the value that was last listed. */
  declare private height: number;

  constructor(root: unknown, settings: Settings) {
    this.root = root;
    this.settings = settings;
    this.out = new ObjectList(settings.limits.maxBytes);
    this.objects = new IdentityTable();
    this.primitives = new Map();
    this.scalars = undefined;
    this.integers = undefined;
    this.heights = new IntegerList();
    this.height = 0;
  }

  write(): Bytes {
    this.list(this.root, 0);
    return this.out.finish();
  }

  /** Returns the value's index. */
  private list(value: unknown, depth: number): number {
    this.height = 0;
    if (typeof value === "object" && value !== null) return this.listObject(value, depth);
    // A Map would take it for 0.
    if (Object.is(value, -0)) return this.add(value);
    if (typeof value === "bigint") return this.listInteger(value);
    const known = this.primitives.get(value);
    if (known !== undefined) return known;
    const isShort = typeof value === "number" || (typeof value === "string" && value.length < LONG_TEXT);
    if (isShort && this.primitives.size >= MAPPED_PRIMITIVES) return this.listByBytes(value);
    const index = this.add(value);
    if (index < SHARED_PRIMITIVES || value === null) this.primitives.set(value, index);
    return index;
  }

  private listByBytes(value: string | number): number {
    const { out } = this;
    const start = out.size;
    this.scalar(value);
    this.scalars ??= new ScalarIndex(out, SHARED_PRIMITIVES);
    const index = this.scalars.intern(start);
    if (index === this.heights.length) this.heights.push(0);
    return index;
  }

  /** By its digits, since a Map is slow with bigints that share their low bits. */
  private listInteger(value: bigint): number {
    const digits = value.toString(16);
    this.integers ??= new Map();
    const index = this.integers.get(digits) ?? this.add(value);
    if (index < SHARED_PRIMITIVES) this.integers.set(digits, index);
    return index;
  }

  private listObject(value: object, depth: number): number {
    const index = this.out.count;
    const known = this.objects.claim(value, index);
    if (known >= 0) {
      this.height = this.heights.get(known);
      if (this.height === ENDLESS || depth + this.height > this.settings.limits.maxDepth) throw tooDeep(PackError);
      return known;
    }
    if (Array.isArray(value)) {
      this.container(Marker.ARRAY, [], refuseSubclass(value, Array), depth + 1);
    } else if (value instanceof Date) {
      // Common, and it spares them the look for another realm's collections.
      this.add(value);
    } else if (isHash(value) || isA(value, Map)) {
      const { keys, values } = dictionaryOf(value, this.settings);
      this.container(Marker.DICTIONARY, keys, values, depth + 1);
    } else if (isA(value, Set)) {
      this.out.useVersion1();
      const isOrdered = value instanceof OrderedSet;
      checkCollisions(refuseSubclass(value, isOrdered ? OrderedSet : Set));
      const marker = isOrdered ? Marker.ORDERED_SET : Marker.SET;
      this.container(marker, [], distinctMembers(value, this.settings.exact), depth + 1);
    } else {
      this.add(value);
    }
    return index;
  }

  private container(marker: number, keys: readonly string[], values: readonly unknown[], depth: number): void {
    if (depth > this.settings.limits.maxDepth) throw tooDeep(PackError);
    const { out } = this;
    const count = values.length;
    const index = out.addContainer(marker, count);
    this.heights.push(ENDLESS);
    let height = 0;
    let i = 0;
    try {
      for (; i < keys.length; i++) out.refer(index, count * 2 - i, this.list(keys[i], depth));
      for (i = 0; i < count; i++) {
        out.refer(index, count - i, this.list(values[i], depth));
        if (this.height > height) height = this.height;
      }
    } catch (error) {
      throw within(error, keys[i] ?? i);
    }
    this.height = height + 1;
    this.heights.set(index, this.height);
  }

  private add(scalar: unknown): number {
    const start = this.out.size;
    this.scalar(scalar);
    this.heights.push(0);
    return this.out.add(start);
  }

  private scalar(value: unknown): void {
    const { out } = this;
    if (typeof value === "string") {
      writeString(out, wellFormed(value));
    } else if (typeof value === "number" || typeof value === "bigint") {
      writeNumber(out, value);
    } else if (typeof value === "boolean") {
      out.uint8(value ? Marker.TRUE : Marker.FALSE);
    } else if (value === null || value === undefined) {
      out.useVersion1();
      out.uint8(Marker.NULL);
    } else if (value instanceof Date) {
      writeReal(out, Marker.DATE, intervalOf(refuseUnknownDate(value), this.settings.truncateDates));
    } else if (value instanceof Float) {
      writeReal(out, Marker.REAL, value.value);
    } else if (value instanceof Uint8Array) {
      writeCount(out, Marker.DATA, value.length);
      out.raw(value);
    } else if (value instanceof Uid) {
      writeUid(out, value);
    } else if (value instanceof Uuid) {
      out.useVersion1();
      out.uint8(Marker.UUID);
      out.raw(hexToBytes(value.value.replaceAll("-", "")));
    } else if (value instanceof Url) {
      this.url(value);
    } else {
      this.scalar(isA(value, URL) ? new Url(value.href) : standIn(value));
    }
  }

  private url(value: Url): void {
    for (let url: Url | null = value, depth = 0; url; url = url.base, depth++) {
      if (depth > this.settings.limits.maxDepth) throw tooDeep(PackError);
      wellFormed(url.value);
    }
    this.out.useVersion1();
    writeUrl(this.out, value, false);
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
