// This folder turns Marshal's bytes into values.

import { UnpackError } from "../../../core/errors.js";
import { tooDeep } from "../../../core/failures.js";
import { isWatched } from "../../../core/load-notes.js";
import { readKey, readUtf8 } from "../../../core/text/utf8.js";
import { Float, loadFloat } from "../../../values/float.js";
import { type Fields, IndifferentHash, setOwn } from "../../../values/hash.js";
import type { Integer } from "../../../values/integer.js";
import { discard } from "../../shared/discard.js";
import { emptyHash } from "../../shared/hash-mapping.js";
import { HASH_WITH_DEFAULT } from "../codes.js";
import { Cursor } from "../cursor.js";
import { parseBignum, parseFloatBytes } from "../numbers.js";
import type { HookedClass, Settings } from "../options.js";
import { Cycles, OPEN, Open } from "./cycles.js";
import { readDecorated } from "./decorated.js";
import { type HashForm, readDefault, readOtherEntries } from "./hashes.js";
import { Name, readName, startsWithDigit } from "./names.js";
import { readObject } from "./objects.js";

export type LoadCallback = (value: unknown) => void;

/** Longer arrays grow as they are read, because nested ones could each declare all of the bytes left. */
const PREALLOCATED_ITEMS = 256;

/** One dump's single pass. The common types are read here, and the rest in `decorated.ts`. */
export class Reader extends Cursor {
  declare readonly settings: Settings;
  declare readonly start: number;
  /** What each link points to. */
  declare readonly objects: unknown[];
  declare readonly names: Name[];
  /** A rehearsal runs none of the user's code. See `Cycles`. */
  declare readonly rehearsing: boolean;
  declare onLoad: LoadCallback | undefined;
  declare cycles: Cycles | undefined;
  /** How many links to objects have been followed. */
  declare links: number;
  /** Set once two strings or symbols that Ruby tells apart may have become one. */
  declare mayHaveMergedText: boolean;
  /** The index of the symbol `E`, which marks a string as text. */
  declare textMark: number;
  declare private readonly decodesStrings: boolean;
  declare private readonly canAssignAnyKey: boolean;
  declare private depth: number;
  declare private work: number;

  constructor(bytes: Uint8Array, start: number, settings: Settings, onLoad?: LoadCallback, rehearsing = false) {
    super(bytes, start);
    this.settings = settings;
    this.start = start;
    this.objects = [];
    this.names = [];
    this.rehearsing = rehearsing;
    this.onLoad = onLoad;
    this.cycles = undefined;
    this.links = 0;
    this.mayHaveMergedText = false;
    this.textMark = -1;
    this.decodesStrings = settings.strings !== "bytes";
    // Where Object.prototype is frozen, a key such as `constructor` cannot be assigned.
    this.canAssignAnyKey = Object.isExtensible(Object.prototype);
    this.depth = 0;
    this.work = 0;
  }

  readDump(): unknown {
    this.version();
    const value = this.read();
    this.cycles?.finish();
    return value;
  }

  read(): unknown {
    const type = this.uint8();
    let value: unknown;
    // Literals, because imported constants would turn the jump table into a row of comparisons.
    switch (type) {
      case 0x30: // nil
        value = null;
        break;
      case 0x54: // true
        value = true;
        break;
      case 0x46: // false
        value = false;
        break;
      case 0x69: // fixnum
        value = this.long();
        break;
      case 0x49: // instance variables
        value = this.readText(false) ?? readDecorated(this, type);
        break;
      case 0x40: // link
        return this.readLink();
      case 0x3a: // symbol
      case 0x3b: // symbol link
        value = readName(this, type).value();
        break;
      case 0x66: // float
        value = this.readFloat();
        break;
      case 0x6c: // bignum
        value = this.readBignum();
        break;
      case 0x5b: // array
        value = this.settings.hasStructs ? this.settle(this.open(), this.readArray(false)) : this.readArray(true);
        break;
      case 0x7b: // hash
      case 0x7d: // hash with a default
        value = this.settle(this.open(), this.readHash(type, this.settings.hashes));
        break;
      case 0x6f: // object
        value = readObject(this);
        break;
      default:
        value = readDecorated(this, type);
    }
    if (this.onLoad !== undefined) this.onLoad.call(undefined, value);
    return value;
  }

  /** After `I`: a valid string whose only variable is `E`. For anything else it returns undefined, and stays put. */
  private readText(isKey: boolean): string | undefined {
    const { bytes, position } = this;
    if (bytes[position] !== 0x22 || !this.decodesStrings) return undefined;
    this.position = position + 1;
    const length = this.count(1);
    const at = this.position;
    const after = at + length;
    if (after + 4 <= this.end && bytes[after] === 6) {
      const mark = bytes[after + 1];
      const isFirst = mark === 0x3a && bytes[after + 2] === 6 && bytes[after + 3] === 0x45;
      this.position = after + (isFirst ? 4 : 2);
      if (isFirst || (mark === 0x3b && this.long() === this.textMark && this.textMark >= 0)) {
        const flag = this.uint8();
        const text = isKey ? readKey(bytes, at, length) : readUtf8(bytes, at, length);
        if (text !== undefined && (flag === 0x54 || (flag === 0x46 && text.length === length))) {
          if (isFirst) this.textMark = this.names.push(new Name("E")) - 1;
          this.objects.push(text);
          return text;
        }
      }
    }
    this.position = position;
    return undefined;
  }

  private readLink(): unknown {
    const index = this.index(this.objects.length);
    const value = this.objects[index];
    if (typeof value !== "object") return value;
    this.links++;
    if (!(value instanceof Open)) return value;
    this.cycles ??= new Cycles(this, () => new Reader(this.bytes, this.start, this.settings, undefined, true));
    return this.cycles.shellFor(index, value);
  }

  private readFloat(): number | Float {
    const { exact, floats } = this.settings;
    const number = parseFloatBytes(this.bytes, this.take(this.count(1)), this.position);
    const value = floats === "wrap" ? new Float(number) : loadFloat(number, exact);
    this.objects.push(value);
    return value;
  }

  private readBignum(): Integer {
    const negative = this.sign();
    const value = parseBignum(this.bytes, this.take(this.count(2) * 2), this.position, negative);
    this.objects.push(value);
    return value;
  }

  /** With `register`, links can reach the array at once. Otherwise the caller has opened its index. */
  readArray(register: boolean): unknown[] {
    const count = this.count(1);
    const array: unknown[] = count <= PREALLOCATED_ITEMS ? new Array(count) : [];
    if (register) this.objects.push(array);
    this.enter();
    for (let i = 0; i < count; i++) array[i] = this.read();
    this.depth--;
    return array;
  }

  /** Fills an object for as long as the keys are all names of one type, which nearly always is to the end. */
  readHash(type: number, loadAs: HashForm): object {
    const count = this.count(2);
    const { bytes, settings } = this;
    this.enter();
    const symbolic = count > 0 && (bytes[this.position] === 0x3a || bytes[this.position] === 0x3b);
    let hash: object =
      loadAs === "indifferent" ? new IndifferentHash() : count > 0 ? emptyHash(symbolic, settings) : {};
    let i = 0;
    if (this.onLoad === undefined && (loadAs === "auto" || (loadAs === "indifferent" && !symbolic))) {
      for (; i < count; i++) {
        const key = symbolic ? this.readSymbolKey() : this.readStringKey();
        if (key === undefined) break;
        this.assign(hash as Fields, key, this.read());
      }
    }
    if (
      i < count ||
      loadAs === "map" ||
      loadAs === "members" ||
      (this.mayHaveMergedText && Object.keys(hash).length < count)
    ) {
      hash = readOtherEntries(this, hash as Fields, symbolic, i, count, loadAs);
    } else {
      this.checkNoRepeats(hash, count);
    }
    if (type === HASH_WITH_DEFAULT) readDefault(this, hash, loadAs);
    this.depth--;
    return hash;
  }

  /** Undefined, having read nothing, unless the key is text that keeps its place in an object. */
  private readStringKey(): string | undefined {
    const { bytes, position } = this;
    const type = this.uint8();
    if (type === 0x40) {
      const key = this.linked(this.objects);
      if (typeof key === "string" && !startsWithDigit(key)) return key;
    } else if (type === 0x49 && !(bytes[position + 3] >= 0x30 && bytes[position + 3] <= 0x39)) {
      const key = this.readText(true);
      if (key !== undefined) return key;
    }
    this.position = position;
    return undefined;
  }

  private readSymbolKey(): string | undefined {
    const { position } = this;
    const type = this.uint8();
    if (type === 0x3b) {
      const { key } = this.linked(this.names);
      if (key !== undefined) return key;
    } else if (type === 0x3a) {
      const known = this.names.length;
      const { key } = readName(this, type);
      if (key !== undefined) return key;
      this.names.length = known;
    }
    this.position = position;
    return undefined;
  }

  /** `setOwn` for an object of no class of the user's, without the lookup. */
  assign(target: Fields, key: string, value: unknown): void {
    if (this.canAssignAnyKey && key !== "__proto__") target[key] = value;
    else setOwn(target, key, value);
  }

  /** The hash in which a Set keeps its members. */
  readMembers(): unknown {
    return readDecorated(this, this.uint8(), true);
  }

  /** `count` entries were put in the collection. If it has fewer, a later one replaced an earlier. */
  checkNoRepeats(collection: object, count: number): void {
    // Counting would make every load a tenth slower or more.
    if (!this.settings.exact && !isWatched()) return;
    if ((collection instanceof Map ? collection.size : Object.keys(collection).length) >= count) return;
    this.discard("the earlier value of a repeated key or field");
  }

  discard(what: string): void {
    // In a rehearsal, one marker stands for every open value.
    if (!this.rehearsing) discard(what, this.settings.exact);
  }

  enter(): void {
    if (++this.depth > this.settings.limits.maxDepth) throw tooDeep(UnpackError, this.position);
  }

  leave(): void {
    this.depth--;
  }

  /** Takes the next index for a value that exists only once its content is read. */
  open(marker = OPEN): number {
    return this.objects.push(marker) - 1;
  }

  /** Returns the value that links to an opened index get, which a cycle may have made already. */
  settle(index: number, value: unknown): unknown {
    const { objects, cycles } = this;
    if (cycles !== undefined && !(objects[index] instanceof Open)) return cycles.fill(index, value);
    objects[index] = value;
    return value;
  }

  listedClass(className: string): HookedClass | undefined {
    return this.settings.classByName.get(className);
  }

  /** Counts work that is not in proportion to the bytes that ask for it, such as arithmetic on a linked bignum. */
  spend(amount: number): void {
    this.work += amount;
    if (this.work <= this.settings.limits.maxBytes / 64 + (this.position - this.start) * 16) return;
    throw new UnpackError("The payload asks for work out of proportion to its size", {
      code: "TOO_LARGE",
      offset: this.position,
    });
  }
}
