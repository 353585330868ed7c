import { ByteReader } from "../../core/bytes/reader.js";
import { UnpackError } from "../../core/errors.js";
import { asUnpackError, tooDeep, tooLarge, within } from "../../core/failures.js";
import { noteOutdated } from "../../core/load-notes.js";
import { UnsupportedType } from "../../core/type-errors.js";
import { type Fields, setOwn } from "../../values/hash.js";
import { frozen, type TypeDefinition } from "../shared/types/definition.js";
import { stepTo } from "./collections.js";
import { constructorFor } from "./constructors.js";
import type { Dictionary } from "./dictionary.js";
import { readDictionaryId } from "./header.js";
import type { Settings } from "./settings.js";
import { blankFor, repeatedName, Shape } from "./shape.js";
import { shapeAt } from "./shapes-read.js";
import * as Tag from "./tags.js";
import { TextReader } from "./text-reader.js";
import { readVarint } from "./varint.js";

/** Longer arrays grow as they are read: nested headers could otherwise each claim the whole payload. */
const PREALLOCATED = 64;
/** A shape gets a constructor once this many objects have had it. */
const OFTEN = 64;
/** Generating one takes as long as reading a thousand fields, so a payload of many shapes must not get one for each. */
const CONSTRUCTORS_A_LOAD = 16;

/** Reads the values in one pass. `end` is where they end, and their text begins. */
export class Reader extends ByteReader {
  declare private readonly settings: Settings;
  declare private readonly dictionary: Dictionary;
  declare private readonly texts: TextReader;
  /** Not `view`, which is a method. */
  declare private readonly words: DataView;
  /** Those that the payload has spelt out. Their numbers follow the dictionary's. */
  declare private readonly shapes: Shape[];
  declare private readonly strings: string[];
  /** How many more levels may nest. */
  declare private room: number;
  /** How many more bytes repeats may stand for. */
  declare private bytesLeft: number;
  declare private constructorsLeft: number;
  /** Within a field that its struct does not know, whose value may be of a class that this program lacks too. */
  declare private inUnknownField: boolean;

  /** Reads the header. */
  constructor(settings: Settings, bytes: Uint8Array) {
    super(bytes, 0, bytes.length);
    this.settings = settings;
    const id = readDictionaryId(this);
    this.dictionary = id === settings.dictionary.id ? settings.dictionary : settings.dictionaryNamed(id);
    const valuesLength = readVarint(this);
    const narrowLength = readVarint(this);
    this.need(valuesLength + narrowLength);
    this.end = this.position + valuesLength;
    this.texts = new TextReader(bytes, this.end, this.end + narrowLength);
    this.words = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
    this.shapes = [];
    this.strings = [];
    this.room = settings.limits.maxDepth;
    this.bytesLeft = settings.limits.maxBytes;
    this.constructorsLeft = CONSTRUCTORS_A_LOAD;
    this.inUnknownField = false;
  }

  load(): unknown {
    try {
      this.count(this.bytes.length);
      const value = this.value();
      this.expectEnd();
      this.texts.expectEnd();
      if (this.dictionary !== this.settings.dictionary) noteOutdated();
      return value;
    } catch (error) {
      throw asUnpackError(error, this.position);
    }
  }

  private count(size: number): void {
    this.bytesLeft -= size;
    if (this.bytesLeft < 0) throw tooLarge(UnpackError);
  }

  /** `uint8` again, because the shared one has met every format's reader and is slow for it. */
  private byte(): number {
    if (this.position >= this.end) throw this.truncated();
    return this.bytes[this.position++];
  }

  protected malformed(problem: string): UnpackError {
    return new UnpackError(problem, { offset: this.position });
  }

  value(): unknown {
    const tag = this.byte();
    if (tag < Tag.SHORT_NARROW) return tag;
    if (tag < Tag.SHORT_WIDE) return this.numbered(this.texts.narrow(tag - Tag.SHORT_NARROW));
    if (tag < Tag.SHORT_REPEAT) return this.numbered(this.texts.wide(tag - Tag.SHORT_WIDE));
    if (tag < Tag.SHORT_ARRAY) return this.repeat(((tag - Tag.SHORT_REPEAT) << 8) | this.byte());
    if (tag < Tag.SHORT_OBJECT) return this.array(tag - Tag.SHORT_ARRAY);
    if (tag <= Tag.UNSHAPED) return this.object(this.shape(tag));
    return tag === Tag.NULL ? null : tag <= Tag.TRUE ? tag === Tag.TRUE : this.otherValue(tag);
  }

  private otherValue(tag: number): unknown {
    if (tag > Tag.DECIMAL) return this.decimal(tag - Tag.DECIMAL);
    // biome-ignore format: one type a line
    switch (tag) {
      case Tag.POSITIVE: return readVarint(this);
      case Tag.NARROW: return this.numbered(this.texts.narrow(readVarint(this)));
      case Tag.REPEAT: return this.repeat(readVarint(this));
      case Tag.WIDE: return this.numbered(this.texts.wide(readVarint(this)));
      case Tag.NEGATIVE: return -1 - readVarint(this);
      case Tag.FLOAT: return this.words.getFloat64(this.take(8));
      case Tag.ARRAY: return this.array(readVarint(this));
      case Tag.TYPE: case Tag.VARIANT: return this.typed(tag);
      case Tag.UNDEFINED: return undefined;
      case Tag.BYTES: return this.copy(readVarint(this));
      case Tag.SHARED: case Tag.REFERENCE: return this.sharedValue(tag);
      default: throw this.malformed(`No value starts with the byte ${tag}`);
    }
  }

  protected sharedValue(_tag: number): unknown {
    throw new UnsupportedType("The payload has shared objects; it needs references: true");
  }

  private decimal(places: number): number {
    const signed = readVarint(this);
    const size = Math.floor(signed / 2) / Tag.POWERS_OF_TEN[places];
    return signed & 1 ? -size : size;
  }

  private numbered(text: string): string {
    this.strings.push(text);
    return text;
  }

  private repeat(number: number): string {
    const known = this.dictionary.strings;
    if (number >= known.length + this.strings.length) throw this.malformed("A repeat names no earlier string");
    const text = number < known.length ? known[number] : this.strings[number - known.length];
    this.count(text.length);
    return text;
  }

  private array(length: number): readonly unknown[] {
    this.room--;
    const items = this.items(length, undefined);
    this.room++;
    return this.settings.freeze ? Object.freeze(items) : items;
  }

  /** Within a level that the caller has counted. */
  private items(length: number, type: TypeDefinition | undefined): unknown[] {
    if (this.room < 0) throw tooDeep(UnpackError, this.position);
    if (length > this.end - this.position) throw this.truncated();
    const items: unknown[] = length <= PREALLOCATED ? new Array(length) : [];
    let i = 0;
    try {
      for (; i < length; i++) items[i] = this.value();
    } catch (error) {
      throw within(error, stepTo(items, i, type));
    }
    return items;
  }

  private shape(tag: number): Shape {
    if (tag > Tag.OBJECT) return tag === Tag.NEW_SHAPE ? this.newShape() : this.namesOfOne();
    const number = tag === Tag.OBJECT ? readVarint(this) : tag - Tag.SHORT_OBJECT;
    const known = this.dictionary.shapes;
    if (number >= known.length + this.shapes.length) throw this.malformed("An object names no earlier shape");
    const shape = number < known.length ? known[number] : this.shapes[number - known.length];
    this.count(shape.size);
    return shape;
  }

  private newShape(): Shape {
    const start = this.take(readVarint(this));
    const shape = shapeAt(this.bytes, this.words, start, this.position);
    this.shapes.push(shape);
    return shape;
  }

  private namesOfOne(): Shape {
    const count = readVarint(this);
    this.need(count);
    const names: string[] = [];
    while (names.length < count) {
      // An object here would nest without counting as a level.
      const tag = this.bytes[this.position];
      const name = Tag.isObjectTag(tag) || tag === Tag.SHARED ? undefined : this.value();
      if (typeof name !== "string") throw this.malformed("A property's name is not a string");
      names.push(name);
    }
    return new Shape(names);
  }

  private object(shape: Shape): Fields {
    this.room--;
    const object = this.fields(shape);
    this.room++;
    return this.settings.freeze ? Object.freeze(object) : object;
  }

  /** Within a level that the caller has counted. */
  private fields(shape: Shape): Fields {
    if (this.room < 0) throw tooDeep(UnpackError, this.position);
    if (shape.Constructor) return new shape.Constructor(this);
    return shape.isOrdinary ? this.assignedFields(shape) : this.carefulFields(shape.names);
  }

  private assignedFields(shape: Shape): Fields {
    const { names } = shape;
    if (shape.uses < OFTEN) shape.uses++;
    else if (shape.uses === OFTEN && this.constructorsLeft > 0) {
      shape.uses++;
      this.constructorsLeft--;
      shape.Constructor = constructorFor(names);
    }
    const object: Fields = {};
    let i = 0;
    try {
      for (; i < names.length; i++) object[names[i]] = this.value();
    } catch (error) {
      throw within(error, names[i]);
    }
    return object;
  }

  /** For any names. `isUsed` tells which of a struct's fields it knows. */
  private carefulFields(names: readonly string[], isUsed?: readonly boolean[]): Fields {
    const { inUnknownField } = this;
    const object = blankFor(names);
    let i = 0;
    try {
      for (; i < names.length; i++) {
        const name = names[i];
        this.inUnknownField = inUnknownField || isUsed?.[i] === false;
        if (!(name in object)) object[name] = this.value();
        else if (Object.hasOwn(object, name)) throw repeatedName();
        else setOwn(object, name, this.value());
      }
    } catch (error) {
      throw within(error, names[i]);
    }
    this.inUnknownField = inUnknownField;
    return object;
  }

  /** A type and its content are one level. One level past the limit is let in, for types that hold no others. */
  private typed(tag: number): unknown {
    if (this.room-- < 0) throw tooDeep(UnpackError, this.position);
    const code = readVarint(this);
    const type = this.settings.types.find(code, tag === Tag.VARIANT ? this.variant() : undefined, this.inUnknownField);
    const value = type.unpack(this.content(type));
    this.room++;
    return this.settings.freeze ? frozen(value) : value;
  }

  private variant(): string | number {
    const variant = this.value();
    if (typeof variant === "string" || typeof variant === "number") return variant;
    throw this.malformed("A type's variant is neither a name nor a number");
  }

  protected content(type: TypeDefinition): unknown {
    const { form, struct } = type;
    if (form === "number" || form === "text" || form === "value" || form === "nothing") return this.value();
    const tag = this.byte();
    if (form === "bytes") {
      if (tag === Tag.BYTES) return this.copy(readVarint(this));
    } else if (form === "fields") {
      if (Tag.isObjectTag(tag))
        return struct ? this.structFields(this.shape(tag), struct) : this.fields(this.shape(tag));
    } else if (Tag.isArrayTag(tag)) {
      const length = tag === Tag.ARRAY ? readVarint(this) : tag - Tag.SHORT_ARRAY;
      return form === "parts" ? this.parts(length) : this.items(length, type);
    }
    throw this.malformed("A type's content has the wrong form");
  }

  private structFields(shape: Shape, struct: NonNullable<TypeDefinition["struct"]>): Fields {
    const { isUsed } = struct.storedAs(shape.names);
    if (!isUsed.includes(false)) return this.fields(shape);
    if (this.room < 0) throw tooDeep(UnpackError, this.position);
    return this.carefulFields(shape.names, isUsed);
  }

  /** The objects among them, such as an error's properties, are no level of their own. */
  private parts(length: number): unknown[] {
    const parts: unknown[] = [];
    while (parts.length < length)
      parts.push(Tag.isObjectTag(this.bytes[this.position]) ? this.fields(this.shape(this.byte())) : this.value());
    return parts;
  }
}
