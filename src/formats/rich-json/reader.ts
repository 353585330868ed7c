import { UnpackError } from "../../core/errors.js";
import { tooDeep, within } from "../../core/failures.js";
import { type Fields, isPlainObject, setOwn } from "../../values/hash.js";
import { replaceValue } from "../shared/repeated-keys.js";
import { ESCAPED, unescapeText } from "./escaping.js";
import type { FindType } from "./names.js";
import { EVERY_ITEM, type InnerNotes, LENGTH, misfit, RESERVED, splitNote, standsForNull } from "./notes.js";
import { OWN_TYPES, WRAPPER } from "./own-types.js";
import { spellingOf } from "./spellings.js";

const isOwn = Object.prototype.hasOwnProperty;

/** A note is only ever looked up by the name of a member that is there, so none can lead anywhere else. */
function noteAt(notes: InnerNotes | undefined, key: string | number): unknown {
  return notes !== undefined && isOwn.call(notes, key) ? notes[key] : undefined;
}

/** False for the scalars that are their own value, unless they have a note. */
function needsReading(data: unknown): boolean {
  return typeof data === "object" ? data !== null : typeof data === "number" && Math.abs(data) >= 2 ** 53;
}

/** Where the data comes from, which says what a reader may do with it. */
export type Source =
  /** `JSON.parse`, which may have rounded a wide integer. The data is changed in place. */
  | "native"
  /** `Json`. The data is changed in place. */
  | "exact"
  /** The user, whose data is copied. */
  | "given";

/** Ends a read from the native source at a number that may have been rounded. */
export class WideNumber {}

/** Turns plain data with notes into the value. */
export class Reader {
  /** Within a field that its struct does not know, whose value may be of a class that this program lacks too. */
  private inUnknownField = false;

  constructor(
    private readonly findType: FindType,
    /** How many more levels may nest. */
    private room: number,
    private readonly source: Source,
  ) {}

  read(data: unknown): unknown {
    // The wrapper is no level of the value.
    if (isPlainObject(data) && Array.isArray(data[RESERVED]) && data[RESERVED][0] === WRAPPER) this.room++;
    return this.value(data, undefined);
  }

  private value(data: unknown, note: unknown): unknown {
    if (typeof data === "number" && Math.abs(data) >= 2 ** 53 && this.source === "native") throw new WideNumber();
    if (note !== undefined) return this.noted(data, note);
    if (typeof data !== "object" || data === null) return data;
    if (Array.isArray(data)) return this.items(data, undefined);
    if (this.source === "given" && !isPlainObject(data)) return data;
    if (RESERVED in data && isOwn.call(data, RESERVED)) return this.notedObject(data as Fields);
    return this.plainFields(this.source === "given" ? { ...data } : (data as Fields));
  }

  private noted(data: unknown, note: unknown): unknown {
    if (data === null && !standsForNull(note)) return null;
    if (typeof note === "string" && typeof data !== "object") return this.revive(note, data);
    const [names, inner] = splitNote(note);
    if (Array.isArray(data)) return this.reviveAll(names, this.items(data, inner));
    if (inner) throw misfit("an array");
    if (typeof data === "object" && data !== null) throw misfit("something other than an object");
    return this.reviveAll(names, data);
  }

  private notedObject(object: Fields): unknown {
    const { [RESERVED]: note, ...fields } = object;
    const [names, inner] = splitNote(note);
    const isEscaped = names.at(-1) === ESCAPED;
    const types = isEscaped ? names.slice(0, -1) : names;
    this.notedFields(fields, inner, this.unknownNames(types.at(-1), fields, isEscaped));
    return this.reviveAll(types, isEscaped ? unescapeNames(fields) : fields);
  }

  /** The members that the object's struct, if it is one, has no use for. */
  private unknownNames(typeName: string | undefined, members: Fields, isEscaped: boolean): Set<string> | undefined {
    const struct = typeName === undefined || OWN_TYPES.has(typeName) ? undefined : this.type(typeName).struct;
    if (!struct?.named) return undefined;
    const names = Object.keys(members);
    const { isUsed } = struct.storedAs(isEscaped ? names.map(unescapeText) : names);
    return isUsed.includes(false) ? new Set(names.filter((_, i) => !isUsed[i])) : undefined;
  }

  private type(name: string): ReturnType<FindType> {
    return this.findType(name, this.inUnknownField);
  }

  private reviveAll(names: readonly string[], spelt: unknown): unknown {
    let value = spelt;
    for (let i = names.length - 1; i >= 0; i--) value = this.revive(names[i], value);
    return value;
  }

  private revive(name: string, spelt: unknown): unknown {
    const read = OWN_TYPES.get(name);
    if (read) return read(spelt);
    const type = this.type(name);
    return type.unpack(spellingOf(type).parse(spelt));
  }

  private items(given: unknown[], notes: InnerNotes | undefined): unknown[] {
    if (--this.room < 0) throw tooDeep(UnpackError);
    const length = noteAt(notes, LENGTH);
    if (typeof length === "number" && given.length !== length && given.length > 0)
      throw misfit(`an array of ${length}, since it gives the items' types by position`);
    const items = this.source === "given" ? [...given] : given;
    const forEvery = noteAt(notes, EVERY_ITEM);
    let i = 0;
    try {
      for (; i < items.length; i++) {
        const note = forEvery ?? noteAt(notes, i);
        if (note !== undefined || needsReading(items[i])) items[i] = this.value(items[i], note);
      }
    } catch (error) {
      throw within(error, i);
    }
    this.room++;
    return items;
  }

  /** A member is the object's own, so even `__proto__` is assigned like any other. */
  private plainFields(fields: Fields): Fields {
    if (--this.room < 0) throw tooDeep(UnpackError);
    let name = "";
    try {
      for (name in fields) {
        const data = fields[name];
        if (!needsReading(data) || !isOwn.call(fields, name)) continue;
        const value = this.value(data, undefined);
        if (value !== data) fields[name] = value;
      }
    } catch (error) {
      throw within(error, name);
    }
    this.room++;
    return fields;
  }

  private notedFields(
    fields: Fields,
    notes: InnerNotes | undefined,
    unknownNames: ReadonlySet<string> | undefined,
  ): void {
    if (--this.room < 0) throw tooDeep(UnpackError);
    const { inUnknownField } = this;
    let name = "";
    try {
      for (name in fields) {
        const data = fields[name];
        const note = noteAt(notes, name);
        if ((note === undefined && !needsReading(data)) || !isOwn.call(fields, name)) continue;
        if (unknownNames) this.inUnknownField = inUnknownField || unknownNames.has(name);
        fields[name] = this.value(data, note);
      }
    } catch (error) {
      throw within(error, name);
    }
    this.inUnknownField = inUnknownField;
    this.room++;
  }
}

function unescapeNames(escaped: Fields): Fields {
  const fields: Fields = {};
  for (const [stored, value] of Object.entries(escaped)) {
    const name = unescapeText(stored);
    if (isOwn.call(fields, name)) replaceValue(name, fields[name], value, false);
    setOwn(fields, name, value);
  }
  return fields;
}
