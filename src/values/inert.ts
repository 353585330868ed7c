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

/**
 * A Ruby object whose class the coder was not given. It runs no code, and dumps back unchanged.
 *
 * @example
 * ```ts
 * import { Yaml } from "packrail";
 * import { RubyObject } from "packrail/ruby";
 *
 * Yaml.load("!ruby/object:User { id: 7 }"); // => new RubyObject("User", { id: 7 })
 * ```
 */
export class RubyObject extends Inert {}

/**
 * A Struct, Ruby's record type, whose class the coder was not given.
 *
 * @example
 * ```ts
 * import { Yaml } from "packrail";
 * import { RubyStruct } from "packrail/ruby";
 *
 * Yaml.load("!ruby/struct:Size { width: 7 }"); // => new RubyStruct("Size", { width: 7 })
 * ```
 */
export class RubyStruct extends Inert {}

/**
 * An instance of Ruby's `Data`, an immutable struct. YAML tells the two apart; Marshal does not.
 *
 * @example
 * ```ts
 * import { Yaml } from "packrail";
 * import { RubyDataStruct } from "packrail/ruby";
 *
 * Yaml.load("!ruby/data:Size { width: 7 }"); // => new RubyDataStruct("Size", { width: 7 })
 * ```
 */
export class RubyDataStruct extends RubyStruct {}

/**
 * An instance of a subclass of String, Array, Hash or Regexp, or a `String` that has instance variables.
 *
 * @example
 * ```ts
 * import { Yaml } from "packrail";
 * import { RubySubclass } from "packrail/ruby";
 *
 * Yaml.load("!ruby/array:Tags [sale]"); // => new RubySubclass("Tags", ["sale"])
 * ```
 */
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

/**
 * A reference to a Ruby class, by name.
 *
 * @example
 * ```ts
 * import { Yaml } from "packrail";
 * import { RubyClass } from "packrail/ruby";
 *
 * Yaml.load("!ruby/class 'User'"); // => new RubyClass("User")
 * ```
 */
export class RubyClass extends RubyConstant {}

/**
 * A reference to a Ruby module, by name.
 *
 * @example
 * ```ts
 * import { Yaml } from "packrail";
 * import { RubyModule } from "packrail/ruby";
 *
 * Yaml.load("!ruby/module 'Billing'"); // => new RubyModule("Billing")
 * ```
 */
export class RubyModule extends RubyConstant {}
