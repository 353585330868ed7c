import { EncodedString } from "../../values/encoded-string.js";
import type { Fields } from "../../values/hash.js";
import { Inert, RubyModule } from "../../values/inert.js";

/**
 * What an unknown class's `_dump` returned. `fields` are that string's instance variables.
 *
 * @example
 * ```ts
 * import { Marshal, RubyUserDefined } from "packrail/marshal";
 *
 * const money = new RubyUserDefined("Money", Buffer.from("19.99 EUR"));
 * Marshal.clone(money).className; // => "Money"
 * ```
 */
export class RubyUserDefined extends Inert {
  readonly bytes: Uint8Array;
  /** Null for a binary string. */
  readonly encoding: string | null;

  constructor(className: string, bytes: Uint8Array, encoding: string | null = null, fields: Fields = {}) {
    super(className, fields);
    this.bytes = bytes;
    this.encoding = encoding;
  }
}

/**
 * What an unknown class's `marshal_dump` returned.
 *
 * @example
 * ```ts
 * import { Marshal, RubyUserMarshal } from "packrail/marshal";
 *
 * Marshal.clone(new RubyUserMarshal("Money", [1999, "EUR"])).data; // => [1999, "EUR"]
 * ```
 */
export class RubyUserMarshal<Data = unknown> extends Inert {
  readonly data: Data;

  constructor(className: string, data: Data) {
    super(className);
    this.data = data;
  }
}

/** What a C extension's `_dump_data` returned. */
export class RubyData<Data = unknown> extends Inert {
  readonly data: Data;

  constructor(className: string, data: Data, fields: Fields = {}) {
    super(className, fields);
    this.data = data;
  }
}

/** A reference from before Ruby 1.8, which does not say whether it names a class or a module. */
export class RubyClassOrModule extends RubyModule {}

/** A Symbol whose name is not UTF-8. */
export class EncodedSymbol extends Inert {
  readonly name: EncodedString;

  constructor(name: EncodedString) {
    super("Symbol");
    this.name = name;
  }

  override toString(): string {
    return String(this.name);
  }
}

/** A Regexp whose source is not UTF-8. */
export class EncodedRegexp extends Inert {
  readonly source: EncodedString;
  /** Ruby's option bits. */
  readonly options: number;

  constructor(source: EncodedString, options = 0) {
    super("Regexp");
    this.source = source;
    this.options = options;
  }
}

export const BINARY = "ASCII-8BIT";

export function encodedString(encoding: string | undefined, bytes: Uint8Array): EncodedString {
  return new EncodedString(encoding ?? BINARY, bytes);
}
