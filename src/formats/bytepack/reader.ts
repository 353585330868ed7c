import { ByteReader } from "../../core/bytes/reader.js";
import { UnpackError } from "../../core/errors.js";
import { tooDeep } from "../../core/failures.js";
import { UnsupportedType } from "../../core/type-errors.js";
import { discard } from "../shared/discard.js";
import { buildHash } from "../shared/hash-mapping.js";
import { checkRepeatedKeys } from "../shared/repeated-keys.js";
import {
  ARRAY,
  CODES,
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
import { type IntegerLayout, layoutOf, readInteger, readRawInteger } from "./integers.js";
import { nested, type Settings } from "./options.js";
import { readDecimal, readFloat, readNull, readTimestamp } from "./scalars.js";

export class Reader extends ByteReader {
  declare private readonly settings: Settings;
  declare private depth: number;

  constructor(bytes: Uint8Array, offset: number, settings: Settings) {
    super(bytes, offset);
    this.settings = settings;
    this.depth = settings.outerDepth;
  }

  /** A type code, then a value of that type. */
  any(): unknown {
    const code = this.int8();
    return code === NO_TYPE ? null : this.body(code);
  }

  body(code: number): unknown {
    const { settings } = this;
    switch (code) {
      case STRING: {
        const length = this.length(settings.lengths.String);
        const text = length < 0 ? null : this.string(length);
        // Invalid UTF-8 loads as bytes, which would be written again as a Varbinary.
        if (text instanceof Uint8Array) discard("the type of a string that is not valid UTF-8", settings.exact);
        return text;
      }
      case SYMBOL: {
        const length = this.length(settings.lengths.Symbol);
        return length < 0 ? null : Symbol.for(this.text(length));
      }
      case VARBINARY: {
        const length = this.length(settings.lengths.Varbinary);
        return length < 0 ? null : this.copy(length);
      }
      case NULL:
        return readNull(this);
      case FLOAT:
        return readFloat(this, settings.exact);
      case DECIMAL:
        return readDecimal(this);
      case TIMESTAMP:
        return readTimestamp(this);
      case ARRAY:
      case SINGLE_TYPE_ARRAY:
        return this.array(code);
      case HASH:
        return this.hash();
      default: {
        const layout = layoutOf(code);
        return layout ? readInteger(this, layout) : this.custom(code);
      }
    }
  }

  /** A length that the bytes left can hold, or -1 for null. */
  private length(fixed: IntegerLayout | undefined): number {
    const offset = this.position;
    const layout = fixed ?? layoutOf(this.int8());
    if (!layout) throw new UnpackError("A length is not an integer; check lengthType", { offset });
    const length = Number(readRawInteger(this, layout));
    if (length < -1) throw new UnpackError("A length is negative", { offset });
    // Counts too: every element takes at least one byte.
    if (length > 0) this.need(length);
    return length;
  }

  private array(code: number): unknown[] | null {
    const { lengths } = this.settings;
    const mixed = code === ARRAY;
    const element = mixed ? NULL : this.int8();
    if (element === NO_TYPE) return null;
    const offset = this.position;
    const count = this.length(mixed ? lengths.Array : lengths.SingleTypeArray);
    if (count < 0) throw new UnpackError("A length is negative", { offset });
    if (count === 0 && !this.knows(element)) throw unknownCode(element, offset);
    this.enter();
    const items: unknown[] = [];
    for (let i = 0; i < count; i++) items.push(mixed ? this.any() : this.body(element));
    this.depth--;
    return items;
  }

  private hash(): unknown {
    const offset = this.position;
    const keys = this.column();
    const values = keys && this.column();
    if (!keys || keys.length !== values?.length) {
      throw new UnpackError("A hash is two arrays of the same length", { offset });
    }
    return checkRepeatedKeys(buildHash(keys, values, this.settings), keys, values, this.settings.exact);
  }

  /** A hash's keys or its values. */
  private column(): unknown[] | null {
    const code = this.int8();
    return code === ARRAY || code === SINGLE_TYPE_ARRAY ? this.array(code) : null;
  }

  private custom(code: number): unknown {
    const { settings, bytes, position: offset } = this;
    const custom = settings.customByCode.get(code);
    if (!custom) throw unknownCode(code, offset);
    this.need(1);
    this.enter();
    const [value, end] = nested(settings, this.depth, () => custom.unpack(bytes, offset));
    this.depth--;
    if (!Number.isInteger(end) || end <= offset) {
      throw new UnpackError(`The unpack of type ${code} must return a value and the offset after it`, { offset });
    }
    this.take(end - offset);
    return value;
  }

  private knows(code: number): boolean {
    return code === NULL || this.settings.customByCode.has(code) || Object.values<number>(CODES).includes(code);
  }

  private enter(): void {
    if (++this.depth > this.settings.limits.maxDepth) throw tooDeep(UnpackError, this.position);
  }
}

function unknownCode(code: number, offset: number): UnsupportedType {
  return new UnsupportedType(`Unknown type code ${code}; add it to customTypes`, { offset });
}
