import { wellFormed } from "../../core/bytes/arrays.js";
import { type ErrorCode, PackError } from "../../core/errors.js";
import { cannotDump, within } from "../../core/failures.js";
import { isA, isExactly, localPrototype } from "../../core/realm.js";
import { Float, floatText } from "../../values/float.js";
import { type Fields, IndifferentHash, isHash, setOwn } from "../../values/hash.js";
import { RubyClass, RubyModule, RubyObject } from "../../values/inert.js";
import { integerText, isInteger, narrowInteger } from "../../values/integer.js";
import { traitsOf } from "../../values/ruby-traits.js";
import { shapeOf } from "../../values/struct/shape.js";
import { symbolName } from "../../values/symbol.js";
import { Time, timeParts } from "../../values/time.js";
import { packFields } from "../shared/conversion.js";
import { hashEntries, keyStep, objectWouldReorder } from "../shared/hash-mapping.js";
import { cannotDumpInstance, checkFieldNames, checkVisibleState, hidesState } from "../shared/instances.js";
import { IntegerRepeats } from "../shared/integer-repeats.js";
import { conversionFor } from "../shared/ruby-options.js";
import type { Ability } from "./abilities.js";
import { isImpossibleTime, needsEscape, RESERVED_CLASSES, timeText } from "./notation.js";
import type { Loss, Settings } from "./options.js";
import { type Entries, Walk } from "./walk.js";

/** Turns a value into the plain data that the encoder stores. */
export class Writer extends Walk {
  constructor(settings: Settings) {
    super(settings, PackError);
  }

  convert(value: unknown): unknown {
    switch (typeof value) {
      case "string":
        return needsEscape(this.text(value)) ? this.tagged("String", "value", value) : value;
      case "number":
        return this.number(value);
      case "boolean":
        return value;
      case "undefined":
        return null;
      case "bigint": {
        const integer = narrowInteger(value);
        if (typeof integer === "number") return integer;
        this.integers ??= new IntegerRepeats(this.settings.limits.maxBytes);
        this.integers.count(integer);
        return this.ifKept("wideIntegers", integer, "an integer this wide");
      }
      case "symbol":
        return `:${this.text(symbolName(value))}`;
      case "function":
        return this.tagged("Class", "name", this.listedName(value, value.prototype));
      default:
        return value === null ? null : this.object(value as object);
    }
  }

  private object(value: object): unknown {
    if (traitsOf(value)) throw cannotDump("Jsonish", value, " with its Ruby traits, such as a default; dump a copy");
    const prototype = (value instanceof Object ? Object.getPrototypeOf(value) : localPrototype(value)) as object;
    const conversion = conversionFor(prototype, this.settings);
    if (conversion) {
      return this.container(value, () =>
        this.marked(this.listedName(value, prototype), Object.entries(packFields(conversion, value))),
      );
    }
    if (prototype === Array.prototype && Array.isArray(value)) return this.array(value);
    if (isHash(value) && !(value instanceof IndifferentHash)) return this.container(value, () => this.hash(value));
    if (prototype === Map.prototype) {
      return this.container(value, () => this.hash(value instanceof Map ? value : new Map(value as never)));
    }
    if (isA(value, Date)) return this.time(value);
    if (value instanceof Float) return this.float(value);
    if (value instanceof RubyClass) return this.tagged("Class", "name", this.text(value.name));
    if (value instanceof RubyModule) return this.tagged("Module", "name", this.text(value.name));
    return this.container(value, () => this.instance(value, prototype));
  }

  private text(text: string): string {
    this.spend(text.length);
    return wellFormed(text);
  }

  private number(value: number): number {
    if (Object.is(value, -0)) return this.ifKept("negativeZero", value, "a negative zero");
    return Number.isFinite(value) ? value : this.ifKept("nonFinite", value, "NaN or an infinity");
  }

  private float(float: Float): number | Float {
    const number = this.number(float.value);
    return isInteger(number) ? this.ifKept("wholeFloats", float, "a Float") : number;
  }

  private time(date: Date): string {
    const { seconds, nanoseconds, utcOffset } = timeParts(date);
    if (utcOffset !== 0 || !(isExactly(date, Date) || Object.getPrototypeOf(date) === Time.prototype)) {
      this.lose("zone", "Jsonish holds only a plain time in UTC");
    }
    if (nanoseconds !== 0) this.lose("fraction", "Jsonish cannot hold a fraction of a second");
    const text = timeText(seconds);
    if (text === undefined) throw new PackError("Jsonish holds only the years 0 to 9999");
    return text;
  }

  private hash(hash: Fields | Map<unknown, unknown>): unknown {
    const entries = hashEntries(hash, this.settings);
    const reordered = hash instanceof Map && this.losesOrder(entries);
    if ((reordered || !entries.every(hasTextKey)) && this.settings.encoderKeeps("anyKeys")) {
      return this.fill(new Map(), entries, (key) => this.convert(key));
    }
    const result = this.fill({}, entries, (key) => this.keyText(key));
    if (reordered) this.lose("keys", "The encoder would reorder these keys");
    return result;
  }

  /** An object lists keys such as `"1"` first. That shows only where the hash loads as a `Map`. */
  private losesOrder(entries: Entries): boolean {
    const loadsAsMap = this.settings.exact || entries.some(([key]) => typeof key !== "string");
    return loadsAsMap && objectWouldReorder(entries.map(([key]) => (typeof key === "string" ? key : "")));
  }

  private keyText(key: unknown): string {
    if (typeof key === "symbol" || isA(key, Date)) return this.convert(key) as string;
    if (typeof key === "string") {
      if (isImpossibleTime(key)) throw new PackError("A key would be read as a time that is not in the calendar");
      if (needsEscape(key)) this.lose("keys", "A key would be read as a symbol or a time");
      return this.text(key);
    }
    const text = rubyText(key);
    if (text === undefined) throw cannotDump("Jsonish", key, " as a key, with this encoder");
    this.lose("keys", "A key would be read as a string", "UNSUPPORTED_TYPE");
    return text;
  }

  private instance(value: object, prototype: object): unknown {
    const inert = value instanceof RubyObject;
    if (hidesState(value) || !(inert || this.settings.nameByPrototype.has(prototype))) {
      throw cannotDumpInstance("Jsonish", value);
    }
    const className = inert ? value.className : this.listedName(value, prototype);
    if (!className || RESERVED_CLASSES.includes(className)) {
      throw new PackError("An object needs a class name other than String, Class and Module");
    }
    const shape = shapeOf(prototype.constructor);
    if (!shape && !inert) checkVisibleState("Jsonish", value);
    const members = shape?.membersOf(value);
    return this.marked(className, members ?? fieldsOf(inert ? value.fields : value));
  }

  private marked(className: string, fields: Entries): unknown {
    return this.fill({ [this.settings.marker]: this.text(className) }, fields, (name) => this.text(name as string));
  }

  private fill(result: Fields | Map<unknown, unknown>, entries: Entries, writeKey: (key: unknown) => unknown): unknown {
    const start = this.size;
    this.spend(entries.length);
    let i = 0;
    try {
      for (; i < entries.length; i++) {
        const key = writeKey(entries[i][0]);
        if (key === this.settings.marker) {
          // Left out, not written: it would let whoever supplied the hash choose a class.
          this.lose("markerKey", "A key is the marker");
        } else if (result instanceof Map ? result.has(key) : Object.hasOwn(result, key as string)) {
          throw new PackError("Two keys would load as the same key");
        } else if (result instanceof Map) {
          result.set(key, this.member(entries[i][1], start));
        } else {
          setOwn(result, key as string, this.member(entries[i][1], start));
        }
      }
    } catch (error) {
      throw within(error, keyStep(entries[i][0], i));
    }
    return result;
  }

  /** A value of the hash that began when the size was `start`. */
  protected member(value: unknown, _start: number): unknown {
    return this.convert(value);
  }

  private tagged(className: string, field: string, text: string): Fields {
    return { [this.settings.marker]: className, [field]: text };
  }

  private listedName(value: unknown, prototype: object): string {
    const name = this.settings.nameByPrototype.get(prototype);
    if (name === undefined) throw cannotDump("Jsonish", value, "; a class of your own goes in classes");
    return name;
  }

  private ifKept<Value>(ability: Ability, value: Value, description: string): Value {
    if (this.settings.encoderKeeps(ability)) return value;
    throw new PackError(`The encoder cannot hold ${description}`, { code: "UNSUPPORTED_TYPE" });
  }

  private lose(loss: Loss, problem: string, code?: ErrorCode): void {
    if (this.settings.allowLoss.includes(loss)) return;
    throw new PackError(`${problem}; to accept that, add "${loss}" to allowLoss`, { code });
  }
}

/** Whether the key comes back as itself from an object's property name. */
function hasTextKey([key]: Entries[number]): boolean {
  return typeof key === "string" ? !needsEscape(key) : typeof key === "symbol" || isA(key, Date);
}

function fieldsOf(object: object): Entries {
  checkFieldNames("Jsonish", object);
  return Object.entries(object).filter(([, value]) => value !== undefined);
}

/** The text that Ruby's JSON makes of a scalar key. */
function rubyText(key: unknown): string | undefined {
  if (key === null || key === undefined) return "";
  if (isInteger(key)) return integerText(BigInt(key));
  if (typeof key === "number" || key instanceof Float) return floatText(Number(key));
  return typeof key === "boolean" ? String(key) : undefined;
}
