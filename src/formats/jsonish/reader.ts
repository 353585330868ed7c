import { UnpackError } from "../../core/errors.js";
import { quote, typeName, within } from "../../core/failures.js";
import { UnsupportedType } from "../../core/type-errors.js";
import { Float } from "../../values/float.js";
import { type Fields, isPlainObject, StringHash, setOwn } from "../../values/hash.js";
import { RubyClass, RubyModule, RubyObject } from "../../values/inert.js";
import { narrowInteger } from "../../values/integer.js";
import { conversionOf } from "../shared/conversion.js";
import { buildHash, keyStep } from "../shared/hash-mapping.js";
import { hidesState } from "../shared/instances.js";
import { checkRepeatedKeys } from "../shared/repeated-keys.js";
import { revive } from "../shared/ruby-options.js";
import { RESERVED_CLASSES, readText } from "./notation.js";
import type { Settings } from "./options.js";
import { type Entries, Walk } from "./walk.js";

/** Turns the plain data that the encoder loaded into a value. It changes nothing that it is given. */
export class Reader extends Walk {
  constructor(settings: Settings) {
    super(settings, UnpackError);
  }

  convert(data: unknown): unknown {
    if (typeof data === "string") {
      // Only a symbol costs its length each time that it is met.
      if (data[0] === ":") this.spend(data.length - 1);
      return readText(data);
    }
    if (typeof data === "number" || typeof data === "boolean" || data === null || data instanceof Float) return data;
    if (typeof data === "bigint") return narrowInteger(data);
    if (Array.isArray(data)) return this.array(data);
    if (isPlainObject(data) || data instanceof StringHash || data instanceof Map) return this.record(data);
    throw new UnsupportedType(`The encoder loaded ${typeName(data)}, which JSONish does not have`);
  }

  private record(data: Fields | Map<unknown, unknown>): unknown {
    const { marker } = this.settings;
    const entries = (): Entries => (data instanceof Map ? [...data] : Object.entries(data));
    if (!(data instanceof Map ? data.has(marker) : Object.hasOwn(data, marker))) {
      return this.container(data, () => this.hash(entries()));
    }
    const className = data instanceof Map ? data.get(marker) : data[marker];
    if (typeof className !== "string" || className === "") throw new UnpackError("The marker does not name a class");
    const fields = (): Entries => entries().filter(([key]) => key !== marker);
    if (RESERVED_CLASSES.includes(className)) return this.builtIn(className, fields());
    return this.container(data, () => this.instance(className, fields()));
  }

  /** An encoder with keys of any type can spell one key in two ways. */
  private hash(entries: Entries): unknown {
    const [keys, values] = this.columns(entries, (key) => this.convert(key));
    return checkRepeatedKeys(buildHash(keys, values, this.settings), keys, values, this.settings.exact);
  }

  private columns<Key>(entries: Entries, readKey: (key: unknown) => Key): [keys: Key[], values: unknown[]] {
    this.spend(entries.length);
    const keys: Key[] = [];
    const values: unknown[] = [];
    try {
      for (const [key, value] of entries) {
        keys.push(readKey(key));
        values.push(this.convert(value));
      }
    } catch (error) {
      throw within(error, keyStep(keys[values.length], values.length));
    }
    return [keys, values];
  }

  private builtIn(className: string, fields: Entries): unknown {
    const expected = className === "String" ? "value" : "name";
    const [name, text] = fields[0] ?? [];
    if (fields.length !== 1 || name !== expected || typeof text !== "string") {
      throw new UnpackError(`A marked ${className} has one field, the string ${quote(expected)}`);
    }
    if (className === "String") return text;
    if (className === "Module") return new RubyModule(text);
    const listed = this.settings.classByName.get(text);
    return conversionOf(listed)?.type ?? listed ?? new RubyClass(text);
  }

  private instance(className: string, entries: Entries): object {
    const listed = this.settings.classByName.get(className);
    if (listed && hidesState(listed.prototype)) {
      throw new UnsupportedType(`${quote(className)} extends a built-in, which fields alone cannot make`);
    }
    const [names, values] = this.columns(entries, fieldName);
    const fields: Fields = {};
    for (let i = 0; i < names.length; i++) setOwn(fields, names[i], values[i]);
    return listed ? revive(listed, fields) : new RubyObject(className, fields);
  }
}

function fieldName(key: unknown): string {
  if (typeof key === "string") return key;
  throw new UnpackError("A field's name is not a string");
}
