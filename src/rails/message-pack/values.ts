export type RubyTextClass = "ActiveSupport::TimeZone" | "IPAddr" | "Pathname" | "URI";

/**
 * A Ruby value that Rails' MessagePack stores as its text.
 *
 * @example
 * ```ts
 * import { RailsMessagePack, RubyText } from "packrail/rails";
 *
 * const path = new RubyText("Pathname", "log/app.log");
 * RailsMessagePack.load(RailsMessagePack.dump(path)); // => path
 * ```
 */
export class RubyText {
  readonly className: RubyTextClass;
  readonly text: string;

  constructor(className: RubyTextClass, text: string) {
    this.className = className;
    this.text = text;
  }

  toString(): string {
    return this.text;
  }

  toJSON(): string {
    return this.text;
  }
}

/**
 * An object that packed itself for Rails' MessagePack, of a class that the coder was not given. It dumps back unchanged.
 *
 * @example
 * ```ts
 * import { PackedObject, RailsMessagePack } from "packrail/rails";
 *
 * const money = new PackedObject("Money", [1999, "EUR"]);
 * RailsMessagePack.load(RailsMessagePack.dump(money)); // => money
 * ```
 */
export class PackedObject {
  readonly className: string;
  readonly data: unknown;
  /** The class method that Ruby calls with the data. */
  readonly loader: "from_msgpack_ext" | "json_create";

  constructor(className: string, data: unknown, loader: PackedObject["loader"] = "from_msgpack_ext") {
    this.className = className;
    this.data = data;
    this.loader = loader;
  }
}
