import type { Bytes } from "../../core/coder.js";
import { PackError } from "../../core/errors.js";
import { asPackError, tooLarge, within } from "../../core/failures.js";
import { forgetLastMatch } from "../../core/text/decoding.js";
import type { Fields } from "../../values/hash.js";
import { symbolProperties } from "../../values/symbol.js";
import { TreeWriter } from "../shared/expansion.js";
import { BYTES, ILL_FORMED_TEXT } from "../shared/types/binary.js";
import { Code } from "../shared/types/codes.js";
import { hasHoles, IRREGULAR_ARRAY, SYMBOL_KEYED } from "../shared/types/collections.js";
import type { TypeDefinition } from "../shared/types/definition.js";
import type { TypeTable } from "../shared/types/table.js";
import { isCode } from "../shared/types/unlisted.js";
import { stepTo } from "./collections.js";
import type { Dictionary } from "./dictionary.js";
import { HAS_DICTIONARY, SIGNATURE, VERSION_1 } from "./header.js";
import type { Settings } from "./settings.js";
import { ShapeTree, type WrittenShape } from "./shapes-written.js";
import * as Tag from "./tags.js";
import { TextWriter } from "./text-writer.js";
import { MAX_VARINT_BYTES, varintLength, writeVarint } from "./varint.js";

const { getPrototypeOf } = Object;

/** A shorter string takes no more room than a repeat. */
const MIN_REPEATED_LENGTH = 2;
/** Past these, a dump stops looking for new repeats, which bounds its tables. */
const MAX_STRINGS = 2 ** 20;
const MAX_SHAPES = 2 ** 16;
/** V8 hashes a longer string by its length alone, so a table of many such strings takes quadratic time. */
const MAX_HASHED_LENGTH = 16_383;
const MAX_LONG_STRINGS = 16;

const WIDE_CHARACTER = /[^\0-\xff]/;

/** The first test is quicker, but an array may have a property named `constructor`. */
const isOfArray = (items: unknown[]): boolean =>
  items.constructor === Array || getPrototypeOf(items) === Array.prototype;

function tooDeep(): PackError {
  const advice = "raise it or, if the data has a cycle, set references: true";
  return new PackError(`The data nests past limits.maxDepth; ${advice}`, { code: "TOO_DEEP" });
}

/** Writes the values in one pass, and gathers their text. `finish` puts the header before them and the text after. */
export class Writer extends TreeWriter {
  /** The shapes and strings that the payload spells out. */
  declare readonly shapes: WrittenShape[];
  declare readonly strings: Map<string, number>;
  /** How many more levels may nest. */
  declare private room: number;
  /** The bytes that repeats stand for. */
  declare private repeatedBytes: number;
  declare private nextString: number;
  declare private longStrings: number;
  declare private readonly types: TypeTable;
  declare private readonly dictionary: Dictionary;
  declare private readonly tree: ShapeTree;
  declare private readonly texts: TextWriter;

  constructor({ types, limits, dictionary }: Settings, root: unknown) {
    super(root, limits);
    this.shapes = [];
    this.strings = new Map();
    this.room = limits.maxDepth;
    this.repeatedBytes = 0;
    this.nextString = dictionary.strings.length;
    this.longStrings = 0;
    this.types = types;
    this.dictionary = dictionary;
    this.tree = ShapeTree.borrow();
    this.texts = new TextWriter(limits.maxBytes);
  }

  /** Writes the whole payload. The writer must not be used again. */
  dump(value: unknown): Bytes {
    try {
      this.value(value);
      this.prependHeader();
      this.texts.writeTo(this);
      this.countRepeat(this.position);
      return this.finish();
    } catch (error) {
      throw asPackError(error);
    } finally {
      this.tree.giveBack();
      forgetLastMatch();
    }
  }

  private prependHeader(): void {
    const { id } = this.dictionary;
    const valuesLength = this.position;
    const { narrowLength } = this.texts;
    const length = (id === undefined ? 2 : 8) + varintLength(valuesLength) + varintLength(narrowLength);
    this.take(length);
    const { bytes, view } = this;
    bytes.copyWithin(length, 0, valuesLength);
    bytes[0] = SIGNATURE;
    bytes[1] = id === undefined ? VERSION_1 : VERSION_1 | HAS_DICTIONARY;
    if (id !== undefined) {
      view.setUint16(2, id / 2 ** 32);
      view.setUint32(4, id >>> 0);
    }
    writeVarint(bytes, writeVarint(bytes, id === undefined ? 2 : 8, valuesLength), narrowLength);
  }

  /** A load counts the same, so what it would refuse is not written. */
  private countRepeat(size: number): void {
    this.repeatedBytes += size;
    if (this.repeatedBytes > this.maxBytes) throw tooLarge(PackError);
  }

  value(value: unknown): void {
    if (typeof value === "string") this.string(value);
    else if (typeof value === "number") this.number(value);
    else if (typeof value === "boolean") this.byte(value ? Tag.TRUE : Tag.FALSE);
    else if (value === null) this.byte(Tag.NULL);
    else if (value === undefined) this.byte(Tag.UNDEFINED);
    else if (Array.isArray(value) && isOfArray(value)) this.array(value);
    else if (getPrototypeOf(value) === Object.prototype) this.plainObject(value as Fields);
    else this.other(value);
  }

  /** Writes a value in the place of the one that was met. It has no identity of its own. */
  protected substitute(value: unknown): void {
    this.value(value);
  }

  protected byte(value: number): void {
    if (this.position === this.bytes.length) this.grow(this.position + 1);
    this.bytes[this.position++] = value;
  }

  /** A tag, and a number after it. */
  protected tagged(tag: number, number: number): void {
    const at = this.position;
    if (at + 1 + MAX_VARINT_BYTES > this.bytes.length) this.grow(at + 1 + MAX_VARINT_BYTES);
    this.bytes[at] = tag;
    this.position = writeVarint(this.bytes, at + 1, number);
  }

  /** A number within a short tag, if it is below that tag's limit, or else after the long one. */
  private counted(shortTag: number, limit: number, longTag: number, number: number): void {
    if (number < limit) this.byte(shortTag + number);
    else this.tagged(longTag, number);
  }

  private number(value: number): void {
    if (!Number.isSafeInteger(value) || Object.is(value, -0)) this.fraction(value);
    else if (value < 0) this.tagged(Tag.NEGATIVE, -1 - value);
    else this.counted(Tag.SMALL_INTEGER, 64, Tag.POSITIVE, value);
  }

  private fraction(value: number): void {
    let places = Tag.MAX_PLACES;
    let digits = Math.round(Math.abs(value) * 1e7);
    // A reader divides, so this is the proof that it gets the same number. Dropping zeros leaves the quotient as it is.
    if (digits > 0 && digits < 2 ** 48 && digits / 1e7 === Math.abs(value)) {
      for (; Number.isInteger(digits / 10); places--) digits /= 10;
      this.tagged(Tag.DECIMAL + places, digits * 2 + (value < 0 ? 1 : 0));
    } else {
      this.byte(Tag.FLOAT);
      this.float64(value);
    }
  }

  private string(text: string): void {
    const { length } = text;
    if (length >= MIN_REPEATED_LENGTH) {
      const { dictionary } = this;
      const number =
        (dictionary.id === undefined ? undefined : dictionary.stringNumbers.get(text)) ?? this.strings.get(text);
      if (number !== undefined) {
        this.repeat(number, length);
        return;
      }
    }
    if (!WIDE_CHARACTER.test(text)) {
      this.counted(Tag.SHORT_NARROW, 64, Tag.NARROW, length);
      this.texts.addNarrow(text);
    } else if (text.isWellFormed()) {
      this.counted(Tag.SHORT_WIDE, 32, Tag.WIDE, length);
      this.texts.addWide(text);
    } else {
      this.typed(ILL_FORMED_TEXT, text);
      return;
    }
    if (this.hasRoomToNote(length)) this.strings.set(text, this.nextString);
    this.nextString++;
  }

  private hasRoomToNote(length: number): boolean {
    if (length < MIN_REPEATED_LENGTH || this.nextString >= MAX_STRINGS) return false;
    return length <= MAX_HASHED_LENGTH || this.longStrings++ < MAX_LONG_STRINGS;
  }

  private repeat(number: number, length: number): void {
    this.countRepeat(length);
    if (number < 0x1000) {
      this.byte(Tag.SHORT_REPEAT + (number >> 8));
      this.byte(number);
    } else this.tagged(Tag.REPEAT, number);
  }

  private binary(bytes: Uint8Array): void {
    this.tagged(Tag.BYTES, bytes.length);
    this.raw(bytes);
  }

  protected isIrregular(items: readonly unknown[]): boolean {
    return hasHoles(items);
  }

  private array(items: readonly unknown[]): void {
    if (this.isIrregular(items)) {
      this.typed(IRREGULAR_ARRAY, items);
      return;
    }
    this.room--;
    this.items(items, undefined);
    this.room++;
  }

  /** Within a level that the caller has counted. */
  private items(items: readonly unknown[], type: TypeDefinition | undefined): void {
    if (this.room < 0) throw tooDeep();
    const { length } = items;
    this.counted(Tag.SHORT_ARRAY, 16, Tag.ARRAY, length);
    let i = 0;
    try {
      for (; i < length; i++) this.value(items[i]);
    } catch (error) {
      throw within(error, stepTo(items, i, type));
    }
  }

  private plainObject(object: Fields): void {
    const { asJson } = this.types;
    if (asJson && typeof object.toJSON === "function") this.other(object);
    else if (!asJson && symbolProperties(object).length > 0) this.typed(SYMBOL_KEYED, object);
    else {
      this.room--;
      this.fields(object, false);
      this.room++;
    }
  }

  /** Within a level that the caller has counted. */
  private fields(object: Fields, keepsAll: boolean): void {
    if (this.room < 0) throw tooDeep();
    let names = Object.keys(object);
    // One call is quicker for a record, and look-ups for a table.
    let values = names.length <= Tag.MAX_SHAPE_FIELDS ? Object.values(object) : names.map((name) => object[name]);
    if (values.length !== names.length) throw new PackError("An object changed while it was being dumped");
    if (!keepsAll && (values.includes(undefined) || (this.types.asJson && values.some(isCode))))
      [names, values] = this.withoutOmitted(names, values);
    this.shape(names);
    let i = 0;
    try {
      for (; i < values.length; i++) {
        const value = values[i];
        if (typeof value === "string") this.string(value);
        else this.value(value);
      }
    } catch (error) {
      throw within(error, names[i]);
    }
  }

  private withoutOmitted(names: string[], values: unknown[]): [names: string[], values: unknown[]] {
    const isKept = (value: unknown): boolean => value !== undefined && !(this.types.asJson && isCode(value));
    return [names.filter((_, i) => isKept(values[i])), values.filter(isKept)];
  }

  private shape(names: readonly string[]): void {
    const { tree, dictionary, shapes } = this;
    const shape = names.length <= Tag.MAX_SHAPE_FIELDS && shapes.length < MAX_SHAPES ? tree.shapeOf(names) : undefined;
    if (!shape?.encoded) {
      this.tagged(Tag.UNSHAPED, names.length);
      for (const name of names) this.string(name);
      return;
    }
    if (shape.dump !== tree.dump) {
      const known = dictionary.shapeNumbers.get(shape.key);
      shape.dump = tree.dump;
      shape.number = known ?? dictionary.shapes.length + shapes.length;
      if (known === undefined) {
        shapes.push(shape);
        this.tagged(Tag.NEW_SHAPE, shape.encoded.length);
        this.raw(shape.encoded);
        return;
      }
    }
    this.countRepeat(shape.encoded.length);
    this.counted(Tag.SHORT_OBJECT, 32, Tag.OBJECT, shape.number);
  }

  private other(value: unknown): void {
    const type = this.types.typeOf(value);
    if (type.form === "instead") this.substitute(type.pack(value));
    else if (type === BYTES) this.binary(value as Uint8Array);
    else this.typed(type, value);
  }

  /** A type and its content are one level. One level past the limit is let in, for types that hold no others. */
  protected typed(type: TypeDefinition, value: unknown): void {
    if (this.room-- < 0) throw tooDeep();
    const packed = type.pack(value);
    const { code, variant, form } = type;
    this.tagged(variant === undefined ? Tag.TYPE : Tag.VARIANT, code);
    if (variant !== undefined) this.value(variant);
    if (form === "bytes") this.binary(packed as Uint8Array);
    else if (form === "fields") this.fields(packed as Fields, code === Code.struct);
    else if (form === "items" || form === "entries") this.items(packed as unknown[], type);
    else if (form === "parts") this.parts(packed as unknown[]);
    else this.value(packed);
    this.room++;
  }

  /** The objects among them, such as an error's properties, are no level of their own. */
  private parts(parts: readonly unknown[]): void {
    this.counted(Tag.SHORT_ARRAY, 16, Tag.ARRAY, parts.length);
    for (const part of parts) {
      const isFields = typeof part === "object" && part && (this.types.asJson || symbolProperties(part).length === 0);
      if (isFields) this.fields(part as Fields, false);
      else this.substitute(part);
    }
  }
}
