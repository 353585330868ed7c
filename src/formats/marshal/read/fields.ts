import { type Fields, setOwn } from "../../../values/hash.js";
import { traitsOf, withTraits } from "../../../values/ruby-traits.js";
import { type Name, readEncoding, readName } from "./names.js";
import type { Reader } from "./reader.js";

/** A list of instance variables, as it is read. */
export class Variables {
  declare readonly fields: Fields;
  declare isEmpty: boolean;
  declare encoding: string | undefined;
  /** The names that Ruby spells without `@`. */
  declare bare: Set<string> | undefined;

  constructor(fields: object = {}) {
    this.fields = fields as Fields;
    this.isEmpty = true;
    this.encoding = undefined;
    this.bare = undefined;
  }

  /** An exception may have both `name` and `@name`. The second then keeps its `@`. */
  add(name: Name, value: unknown): void {
    const { fields } = this;
    const field = name.field();
    this.isEmpty = false;
    if (name.isBare()) {
      this.bare ??= new Set();
      if (Object.hasOwn(fields, field) && !this.bare.has(field)) setOwn(fields, name.twin(), fields[field]);
      this.bare.add(field);
      setOwn(fields, field, value);
    } else {
      setOwn(fields, this.bare?.has(field) ? name.identifier() : field, value);
    }
  }

  /** Notes on the variables' owner which names are bare. */
  mark<Owner extends object>(owner: Owner): Owner {
    const { bare, fields } = this;
    return bare ? withTraits(owner, { bareFields: Object.keys(fields).filter((name) => bare.has(name)) }) : owner;
  }

  /** Hangs the variables on a value that has no place for them, after any that it has. */
  hangOn<Owner extends object>(owner: Owner): Owner {
    if (this.isEmpty) return owner;
    const { fields: earlier, bareFields } = traitsOf(owner) ?? {};
    if (!earlier && !bareFields) return this.mark(withTraits(owner, { fields: this.fields }));
    const fields = { ...earlier };
    const bare = new Set(bareFields);
    for (const [name, value] of Object.entries(this.fields)) {
      if (this.bare?.has(name)) bare.add(name);
      // A subclass of Range has the bare `end`, and may have `@end` too.
      setOwn(fields, bare.has(name) && !this.bare?.has(name) ? `@${name}` : name, value);
    }
    return withTraits(owner, bare.size > 0 ? { fields, bareFields: [...bare] } : { fields });
  }

  bareValue(name: string): unknown {
    return this.bare?.has(name) ? this.fields[name] : undefined;
  }

  /** Removes bare variables that have been understood. */
  drop(names: readonly string[]): Variables {
    const rest = new Variables();
    for (const name of Object.keys(this.fields)) {
      const isBare = this.bare?.has(name);
      if (isBare && names.includes(name)) continue;
      rest.isEmpty = false;
      if (isBare) rest.bare = (rest.bare ?? new Set<string>()).add(name);
      setOwn(rest.fields, name, this.fields[name]);
    }
    return rest;
  }
}

/** The variables after a value that `I` announced. Only text has an encoding among them. */
export function readVariables(reader: Reader, isText: boolean, variables = new Variables()): Variables {
  let added = 0;
  for (let count = reader.count(2); count > 0; count--) {
    const name = readName(reader);
    const encoding = isText ? readEncoding(reader, name) : undefined;
    if (encoding === undefined) {
      reader.enter();
      variables.add(name, reader.read());
      reader.leave();
      added++;
    } else {
      variables.encoding = encoding;
    }
  }
  reader.checkNoRepeats(variables.fields, added);
  return variables;
}
