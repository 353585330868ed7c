import { utf8Length } from "#platform";
import { viewBytes } from "../../core/bytes/arrays.js";
import { PackError } from "../../core/errors.js";
import { cannotDump, tooDeep, tooLarge, typeName, within } from "../../core/failures.js";
import { isA, isExactly } from "../../core/realm.js";
import { traitsOf } from "../../values/ruby-traits.js";
import { symbolName } from "../../values/symbol.js";
import { TreeWriter } from "../shared/expansion.js";
import { hashEntries, keyStep } from "../shared/hash-mapping.js";
import { codeOf, elementCode, forcedElementCode, isBareHash, prototypeOf } from "./classify.js";
import {
  ARRAY,
  DECIMAL,
  FLOAT,
  HASH,
  NO_TYPE,
  NULL,
  SINGLE_TYPE_ARRAY,
  STRING,
  SYMBOL,
  TIMESTAMP,
  VARBINARY,
} from "./codes.js";
import { type IntegerLayout, integerCode, layoutOf, mismatch, writeInteger, writeRawInteger } from "./integers.js";
import { type BytepackCustomType, nested, type Settings } from "./options.js";
import { writeDecimal, writeFloat, writeNull, writeTimestamp } from "./scalars.js";

export class Writer extends TreeWriter {
  declare private readonly settings: Settings;
  declare private depth: number;

  constructor(root: unknown, settings: Settings) {
    super(root, settings.limits);
    this.settings = settings;
    this.depth = settings.outerDepth;
  }

  /** A type code, then the value. */
  any(value: unknown): void {
    const code = codeOf(value, this.settings);
    if (code === undefined) {
      throw cannotDump(
        "Bytepack",
        value,
        `; add { code, type: ${typeName(Object(value))}, pack, unpack } to customTypes`,
      );
    }
    if (code === ARRAY) {
      this.anyArray(this.itemsOf(value));
    } else {
      this.uint8(code);
      this.body(code, value ?? null);
    }
  }

  /** A value as this type, which checks it. Undefined has already become null. */
  body(code: number, value: unknown): void {
    const { lengths } = this.settings;
    switch (code) {
      case STRING:
        if (value !== null && typeof value !== "string") throw mismatch("a string", value);
        this.sizedText(lengths.String, value);
        break;
      case SYMBOL:
        if (value !== null && typeof value !== "symbol") throw mismatch("a symbol", value);
        this.sizedText(lengths.Symbol, value && symbolName(value));
        break;
      case VARBINARY:
        this.varbinary(value);
        break;
      case NULL:
        writeNull(this, value);
        break;
      case FLOAT:
        writeFloat(this, value);
        break;
      case DECIMAL:
        writeDecimal(this, value);
        break;
      case TIMESTAMP:
        writeTimestamp(this, value);
        break;
      case ARRAY:
        this.elements(undefined, this.itemsOf(value));
        break;
      case SINGLE_TYPE_ARRAY:
        this.singleTypeArray(value);
        break;
      case HASH:
        this.hash(value);
        break;
      default: {
        const layout = layoutOf(code);
        if (layout) writeInteger(this, layout, value);
        else this.custom(this.settings.customByCode.get(code) as BytepackCustomType, value);
      }
    }
  }

  /** Without an `element` code, the items decide. */
  singleTypeArray(value: unknown, element?: number): void {
    if (value === null) {
      this.uint8(NO_TYPE);
      return;
    }
    const items = this.itemsOf(value);
    const code = element ?? forcedElementCode(items, this.settings);
    if (code === undefined) throw new PackError("The items do not share a bytepack type", { code: "TYPE_MISMATCH" });
    this.elements(code, items);
  }

  /** An array in whichever form fits, with that form's code. */
  private anyArray(items: readonly unknown[], keys?: readonly unknown[]): void {
    const element = elementCode(items, this.settings);
    this.uint8(element === undefined ? ARRAY : SINGLE_TYPE_ARRAY);
    this.elements(element, items, keys);
  }

  /** The body of a single-type array, or of a mixed one if `element` is undefined. A hash's `keys` name the paths. */
  private elements(element: number | undefined, items: readonly unknown[], keys?: readonly unknown[]): void {
    const { lengths } = this.settings;
    const count = items.length;
    this.enter();
    if (element !== undefined) this.uint8(element);
    this.length(element === undefined ? lengths.Array : lengths.SingleTypeArray, count);
    let i = 0;
    try {
      for (; i < count; i++) {
        if (element === undefined) this.any(items[i]);
        else this.body(element, items[i] ?? null);
      }
    } catch (error) {
      throw within(error, keyStep(keys?.[i], i));
    }
    this.depth--;
  }

  private itemsOf(value: unknown): readonly unknown[] {
    if (!Array.isArray(value) || !isExactly(value, Array)) throw mismatch("an array", value);
    if (value.length > this.maxBytes) throw tooLarge(PackError);
    return withoutTraits(value);
  }

  private hash(value: unknown): void {
    if (!isBareHash(value)) throw mismatch("a plain object or a Map", value);
    withoutTraits(value);
    const isForeign = !(value instanceof Object) && isA(value, Map);
    const entries = hashEntries(isForeign ? new Map(value) : value, this.settings);
    const keys = entries.map((entry) => entry[0]);
    const values = entries.map((entry) => entry[1]);
    this.anyArray(keys);
    this.anyArray(values, keys);
  }

  private sizedText(fixed: IntegerLayout | undefined, text: string | null): void {
    this.length(fixed, text === null ? -1 : utf8Length(text));
    if (text !== null) this.text(text);
  }

  private varbinary(value: unknown): void {
    const bytes = value === null ? null : viewBytes(value);
    if (bytes === undefined) throw mismatch("bytes", value);
    this.length(this.settings.lengths.Varbinary, bytes === null ? -1 : bytes.length);
    if (bytes !== null) this.raw(bytes);
  }

  /** A length, or -1 for null. */
  private length(fixed: IntegerLayout | undefined, length: number): void {
    if (fixed === undefined) {
      const code = integerCode(length);
      this.uint8(code);
      writeRawInteger(this, layoutOf(code) as IntegerLayout, length);
    } else {
      if (length < fixed.min) throw new PackError("An unsigned lengthType cannot mark a null");
      if (length > fixed.max) throw new PackError(`A length is past lengthType's ${fixed.max}`, { code: "TOO_LARGE" });
      writeRawInteger(this, fixed, length);
    }
  }

  private custom(custom: BytepackCustomType, value: unknown): void {
    if (value === null || value === undefined || prototypeOf(value) !== custom.type.prototype) {
      throw mismatch(`a value of the custom type ${custom.code}`, value);
    }
    this.enter();
    const bytes = viewBytes(nested(this.settings, this.depth, () => custom.pack(value)));
    this.depth--;
    // Empty elements would let a few bytes declare an array of any length.
    if (!bytes?.length) throw new PackError(`The pack of type ${custom.code} must return at least one byte`);
    this.raw(bytes);
  }

  private enter(): void {
    if (++this.depth > this.limits.maxDepth) throw tooDeep(PackError);
  }
}

function withoutTraits<Value extends object>(value: Value): Value {
  if (traitsOf(value)) throw cannotDump("Bytepack", value, " with its Ruby traits, such as a default; dump a copy");
  return value;
}
