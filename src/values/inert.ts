import type { Fields } from "./hash.js";

/** A Ruby value whose class the coder was not given. It runs no code, and dumps back unchanged. */
export abstract class Inert {
  readonly className: string;
  /** Members or instance variables, named without `@`. */
  readonly fields: Fields;

  constructor(className: string, fields: Fields = {}) {
    this.className = className;
    this.fields = fields;
  }
}

export class RubyObject extends Inert {}

export class RubyStruct extends Inert {}

/** An instance of Ruby's `Data`, an immutable struct. YAML tells the two apart; Marshal does not. */
export class RubyDataStruct extends RubyStruct {}

/** An instance of a subclass of String, Array, Hash or Regexp, or a `String` that has instance variables. */
export class RubySubclass<Value = unknown> extends Inert {
  readonly value: Value;

  constructor(className: string, value: Value, fields: Fields = {}) {
    super(className, fields);
    this.value = value;
  }

  override toString(): string {
    return typeof this.value === "string" ? this.value : `#<${this.className}>`;
  }
}

abstract class RubyConstant {
  readonly name: string;

  constructor(name: string) {
    this.name = name;
  }

  toString(): string {
    return this.name;
  }
}

/** A reference to a Ruby class, by name. */
export class RubyClass extends RubyConstant {}

/** A reference to a Ruby module, by name. */
export class RubyModule extends RubyConstant {}
