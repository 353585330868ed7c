// This folder turns values into Marshal's bytes.

import { PackError } from "../../../core/errors.js";
import { tooDeep, tooLarge, within } from "../../../core/failures.js";
import { type Fields, SymbolHash } from "../../../values/hash.js";
import { RubyObject } from "../../../values/inert.js";
import { traitsOf } from "../../../values/ruby-traits.js";
import { symbolName, symbolProperties } from "../../../values/symbol.js";
import { hashEntries, keyStep, recordValues } from "../../shared/hash-mapping.js";
import { IdentityTable } from "../../shared/identity-table.js";
import { checkFieldNames } from "../../shared/instances.js";
import { ARRAY, LINK, MAJOR_VERSION, MINOR_VERSION, OBJECT } from "../codes.js";
import type { Settings } from "../options.js";
import { checkObjectForm } from "./fields.js";
import { writeOther } from "./objects.js";
import { Output } from "./output.js";

/** One dump's single pass. Plain arrays, hashes and `RubyObject`s are written here, and the rest in `objects.ts`. */
export class Writer extends Output {
  declare readonly settings: Settings;
  /** Instances whose data is being written, and which a load cannot make before it has that data. */
  declare readonly unlinkable: object[];
  declare private readonly objects: IdentityTable<object>;
  declare private depth: number;

  constructor(settings: Settings) {
    super(settings.limits.maxBytes);
    this.settings = settings;
    this.unlinkable = [];
    this.objects = new IdentityTable();
    this.depth = 0;
    this.uint8(MAJOR_VERSION);
    this.uint8(MINOR_VERSION);
  }

  write(value: unknown): void {
    this.spillIfFull();
    if (typeof value === "string") this.string(value);
    else if (typeof value === "number") this.number(value);
    else if (typeof value === "boolean") this.uint8(value ? 0x54 : 0x46);
    else if (value === null || value === undefined) this.uint8(0x30);
    else if (typeof value === "symbol") this.symbol(symbolName(value));
    else if (typeof value === "bigint") this.bigint(value);
    else this.object(value);
  }

  private object(value: object): void {
    const prototype = Object.getPrototypeOf(value);
    const isHash = prototype === Object.prototype || prototype === SymbolHash.prototype;
    const isArray = prototype === Array.prototype && Array.isArray(value);
    const isPlain = (isHash || isArray || prototype === RubyObject.prototype) && traitsOf(value) === undefined;
    const index = isPlain ? this.objects.claim(value, this.nextIndex) : this.objects.get(value);
    if (index >= 0) {
      if (this.unlinkable.includes(value))
        throw new PackError("A static marshalLoad or an unpack cannot load a cycle to its result");
      this.head(LINK, index);
    } else if (isPlain) {
      this.nextIndex++;
      if (isHash) this.hash(0x7b, value as Fields, prototype !== Object.prototype || this.settings.symbolKeys);
      else if (isArray) this.array(value);
      else this.plainObject(value as RubyObject);
    } else {
      writeOther(this, value);
    }
  }

  private plainObject(object: RubyObject): void {
    const { className, fields } = object;
    checkObjectForm(object);
    checkFieldNames("Marshal", fields);
    this.uint8(OBJECT);
    this.symbol(className);
    this.properties(fields, "variable");
  }

  /** Gives the value the next index, so that it is a link from here on. */
  register(value: object): void {
    this.objects.claim(value, this.nextIndex++);
  }

  /** Called at the same places as the reader's, so that whatever is dumped within a limit also loads within it. */
  enter(): void {
    if (++this.depth > this.settings.limits.maxDepth) throw tooDeep(PackError);
  }

  leave(): void {
    this.depth--;
  }

  array(array: readonly unknown[]): void {
    const { length } = array;
    this.enter();
    // Each item takes a byte at least, so a huge sparse array is refused at once.
    if (length > this.maxBytes) throw tooLarge(PackError);
    this.head(ARRAY, length);
    let i = 0;
    try {
      for (; i < length; i++) this.write(array[i]);
    } catch (error) {
      throw within(error, i);
    }
    this.depth--;
  }

  hash(type: number, hash: Fields, symbolic: boolean): void {
    if (symbolProperties(hash).length > 0) {
      this.entries(type, hashEntries(hash, this.settings));
    } else {
      this.uint8(type);
      this.properties(hash, symbolic ? "symbol" : "string");
    }
  }

  /** A count, then each name and value. Each getter runs once. */
  private properties(hash: Fields, names: "string" | "symbol" | "variable"): void {
    this.enter();
    const keys = Object.keys(hash);
    const values = recordValues(hash, keys) ?? dictionaryValues(hash, keys);
    let count = 0;
    for (let i = 0; i < values.length; i++) if (values[i] !== undefined) count++;
    this.long(count);
    let i = 0;
    try {
      for (; i < keys.length; i++) {
        if (values[i] === undefined) continue;
        if (names === "string") this.key(keys[i]);
        else if (names === "symbol") this.symbol(keys[i]);
        else this.variable(keys[i]);
        this.write(values[i]);
      }
    } catch (error) {
      throw within(error, keys[i]);
    }
    this.depth--;
  }

  entries(type: number, entries: readonly (readonly [key: unknown, value: unknown])[]): void {
    this.enter();
    this.head(type, entries.length);
    entries.forEach(([key, value], i) => {
      try {
        if (typeof key === "string") this.key(key);
        else this.write(key);
        this.write(value);
      } catch (error) {
        throw within(error, keyStep(key, i));
      }
    });
    this.depth--;
  }

  /** A value one level down, which an error's path calls `step`. */
  part(step: string | undefined, value: unknown): void {
    this.enter();
    try {
      this.write(value);
    } catch (error) {
      throw step === undefined ? error : within(error, step);
    }
    this.depth--;
  }
}

function dictionaryValues(hash: Fields, keys: readonly string[]): unknown[] {
  const values = new Array<unknown>(keys.length);
  let i = 0;
  try {
    for (; i < keys.length; i++) values[i] = hash[keys[i]];
  } catch (error) {
    throw within(error, keys[i]);
  }
  return values;
}
