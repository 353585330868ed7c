import { PackError } from "../../core/errors.js";
import { tooDeep, tooLarge, within } from "../../core/failures.js";
import type { Limits } from "../../core/limits.js";
import { type Fields, setOwn } from "../../values/hash.js";
import { symbolProperties } from "../../values/symbol.js";
import { checkExpansion } from "../shared/expansion.js";
import { hasHoles, IRREGULAR_ARRAY, SYMBOL_KEYED } from "../shared/types/collections.js";
import type { StandIn, TypeDefinition } from "../shared/types/definition.js";
import type { TypeTable } from "../shared/types/table.js";
import { isCode } from "../shared/types/unlisted.js";
import { ESCAPED, escapeName, escapeText, nameNeedsEscapes, needsEscapes } from "./escaping.js";
import { itemNotes } from "./item-notes.js";
import { nameOf } from "./names.js";
import { type InnerNotes, type Note, RESERVED, withType } from "./notes.js";
import { NEGATIVE_ZERO, NULL, NUMBER, WRAPPER } from "./own-types.js";
import { spellingOf } from "./spellings.js";

/** Output past this size is worth one look at the whole value, in case shared parts make it vast. */
const SUSPICIOUS_SIZE = 1 << 22;

const isOwn = Object.prototype.hasOwnProperty;

/** The commonest values, which a quick writer passes over. */
function isKeptAsItIs(value: unknown): boolean {
  return typeof value === "string" || typeof value === "boolean" || value === null;
}

/**
 * Turns a value into plain data with notes. A careful writer copies everything. A quick one leaves in place the parts
 * that need no change, and does not look inside strings, so its result is only for `JSON.stringify` and `mayNeedEscapes`.
 */
export class Writer {
  /** The note of what was last written, for its holder to take. An object holds its own. */
  private note: Note | undefined;
  private room: number;
  private size = 0;
  private nextCheck: number;

  constructor(
    private readonly table: TypeTable,
    private readonly limits: Limits,
    private readonly root: unknown,
    private readonly isCareful: boolean,
  ) {
    this.room = limits.maxDepth;
    this.nextCheck = Math.min(SUSPICIOUS_SIZE, limits.maxBytes);
  }

  write(): unknown {
    const value = this.value(this.root);
    this.checkSize();
    return this.note === undefined ? value : { value, [RESERVED]: [WRAPPER, { value: this.note }] };
  }

  private value(value: unknown): unknown {
    if (typeof value === "string") {
      this.size += value.length + 2;
      return this.isCareful && needsEscapes(value) ? this.noted(escapeText(value), ESCAPED) : value;
    }
    this.size++;
    if (typeof value === "number") return this.number(value);
    if (typeof value === "boolean" || value === null) return value;
    if (typeof value === "object") {
      if (Array.isArray(value) && (value.constructor === Array || Object.getPrototypeOf(value) === Array.prototype))
        return hasHoles(value) ? this.typed(value, IRREGULAR_ARRAY) : this.items(value);
      if (Object.getPrototypeOf(value) === Object.prototype) return this.plainObject(value as Fields);
    }
    return this.typed(value, this.table.typeOf(value));
  }

  private noted(data: unknown, note: Note): unknown {
    this.note = note;
    return data;
  }

  private takeNote(): Note | undefined {
    const { note } = this;
    this.note = undefined;
    return note;
  }

  private number(value: number): unknown {
    if (Math.abs(value) < 2 ** 53) return Object.is(value, -0) ? this.noted(0, NEGATIVE_ZERO) : value;
    return this.noted(String(value), NUMBER);
  }

  private plainObject(object: Fields): unknown {
    const hasToJson = typeof object.toJSON === "function";
    if (!this.table.asJson && symbolProperties(object).length > 0) return this.typed(object, SYMBOL_KEYED);
    if (this.table.asJson && hasToJson) return this.typed(object, this.table.typeOf(object));
    return this.fields(object, this.isCareful || hasToJson);
  }

  private typed(value: unknown, type: TypeDefinition | StandIn): unknown {
    const packed = type.pack(value);
    if (type.form === "instead") return this.value(packed);
    const spelt = spellingOf(type).spell(packed, value, type);
    const data = type.form === "fields" ? this.fields(spelt as Fields, true) : this.value(spelt);
    if (typeof data === "object" && data !== null && !Array.isArray(data)) {
      const object = type.form === "fields" ? (data as Fields) : { ...(data as Fields) };
      object[RESERVED] = withType(nameOf(type), object[RESERVED] as Note | undefined);
      return object;
    }
    const inner = this.note ?? (data === null && type.form !== "nothing" ? NULL : undefined);
    return this.noted(data, withType(nameOf(type), inner));
  }

  private enter(): void {
    if (--this.room < 0) throw tooDeep(PackError);
    if (this.size > this.nextCheck) this.checkSize();
  }

  private checkSize(): void {
    if (this.size > this.limits.maxBytes) throw tooLarge(PackError);
    if (this.size <= this.nextCheck) return;
    this.nextCheck = this.limits.maxBytes;
    checkExpansion(this.root, this.limits);
  }

  private items(items: readonly unknown[]): unknown {
    this.enter();
    let copy = this.isCareful || "toJSON" in items ? [...items] : undefined;
    let notes: (Note | undefined)[] | undefined;
    let i = 0;
    try {
      for (; i < items.length; i++) {
        const item = items[i];
        const data = this.value(item);
        if (data === item && this.note === undefined) continue;
        copy ??= [...items];
        copy[i] = data;
        if (this.note === undefined) continue;
        notes ??= new Array(items.length);
        notes[i] = this.takeNote();
      }
    } catch (error) {
      throw within(error, i);
    }
    this.room++;
    return copy && notes ? this.noted(copy, itemNotes(copy, notes)) : (copy ?? items);
  }

  private fields(object: Fields, mustCopy: boolean): Fields {
    this.enter();
    const { isCareful } = this;
    let copy: Fields | undefined = mustCopy ? {} : undefined;
    let notes: InnerNotes | undefined;
    let escapesNames = false;
    let name = "";
    try {
      // Engines know this pair of `for in` and `hasOwnProperty`, and run it with no lookup.
      for (name in object) {
        if (!isOwn.call(object, name)) continue;
        const value = object[name];
        if (!mustCopy && name !== RESERVED && isKeptAsItIs(value)) {
          this.size += name.length + (typeof value === "string" ? value.length : 0);
          continue;
        }
        const isLeftOut = value === undefined || (this.table.asJson && isCode(value));
        const data = isLeftOut ? undefined : this.value(value);
        if (isLeftOut && mustCopy) continue;
        this.size += name.length;
        if (isCareful ? nameNeedsEscapes(name) : name === RESERVED) escapesNames = true;
        if (this.note !== undefined) {
          notes ??= {};
          setOwn(notes, name, this.takeNote());
        }
        if (mustCopy) setOwn(copy as Fields, name, data);
        else if (data !== value) {
          copy ??= { ...object };
          copy[name] = data;
        }
      }
    } catch (error) {
      throw within(error, name);
    }
    this.room++;
    if (escapesNames)
      return { ...escapeNames(copy ?? object), [RESERVED]: withType(ESCAPED, notes && escapeNames(notes)) };
    if (!notes) return copy ?? object;
    copy ??= { ...object };
    copy[RESERVED] = notes;
    return copy;
  }
}

function escapeNames<Value>(object: Record<string, Value>): Record<string, Value> {
  return Object.fromEntries(Object.entries(object).map(([name, value]) => [escapeName(name), value]));
}
