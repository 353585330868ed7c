import {
  type CoderLike,
  castUnknown,
  type InputOf,
  type LoadedOf,
  type PayloadOf,
  type ValueOf,
} from "../core/cast.js";
import { around, described } from "../core/description.js";
import { PackError, UnpackError } from "../core/errors.js";
import { typeName } from "../core/failures.js";
import { checkOptionNames } from "../core/options.js";
import { equal } from "../values/equality/equal.js";
import { isHash } from "../values/hash.js";
import { FieldMismatch, type FieldValue, fieldOf } from "../values/struct/field.js";

export interface SerializedColumnOptions {
  /** The name that errors give. */
  readonly attributeName?: string;
  /** Writes null and the default as the default's payload, for a NOT NULL column. */
  readonly writeDefault?: boolean;
}

type ColumnType = abstract new (...parameters: never[]) => unknown;
type Typed<Type, Otherwise> = Type extends ColumnType ? FieldValue<Type> : Otherwise | null;

function defaultMaker(type: ColumnType | undefined | null): () => unknown {
  if (type === undefined || type === null) return () => null;
  const make = (): unknown => ((type as unknown) === String ? "" : new (type as new () => unknown)());
  try {
    const made = make();
    if (!(made instanceof Number || made instanceof Boolean || made instanceof Date)) return make;
  } catch {
    // Reported below.
  }
  throw new TypeError(`A column's type needs an empty default, made with no arguments; ${type.name} has none`);
}

/**
 * Makes a coder behave as Rails' YAML columns do: NULL is the type's empty value, and another type is an error.
 *
 * @example
 * ```ts
 * import { Yaml } from "packrail";
 * import { SerializedColumn } from "packrail/rails";
 *
 * const settings = new SerializedColumn(Yaml, Object);
 * settings.load("theme: dark"); // => { theme: "dark" }
 * settings.load(null); // => {}
 * ```
 */
export class SerializedColumn<Inner extends CoderLike, Type extends ColumnType | undefined | null = undefined> {
  readonly dump: (value: Typed<Type, ValueOf<Inner>> | null | undefined) => PayloadOf<Inner> | null;
  readonly load: (payload: InputOf<Inner> | null | undefined) => Typed<Type, LoadedOf<Inner>>;

  /** As the type, `Object` means a hash of any kind, and not an array. */
  constructor(coder: Inner, type?: Type, options: SerializedColumnOptions = {}) {
    checkOptionNames(options, ["attributeName", "writeDefault"]);
    const { dump, load } = castUnknown(coder);
    const makeDefault = defaultMaker(type);
    const isHashColumn = (type as unknown) === Object;
    const accept = type ? fieldOf(type).accept : (value: unknown): unknown => value;

    const checked = (value: unknown, Failure: typeof PackError | typeof UnpackError): unknown => {
      try {
        return isHashColumn && value instanceof Map ? value : accept(value);
      } catch (error) {
        if (!(error instanceof FieldMismatch)) throw error;
        const expected = isHashColumn ? "a hash" : type?.name;
        const message = `${options.attributeName ?? "The attribute"} must be ${expected}, not ${typeName(value)}`;
        throw new Failure(message, { code: "TYPE_MISMATCH" });
      }
    };
    const isDefault = (value: unknown): boolean =>
      equal(isHashColumn && isHash(value) && Object.keys(value).length === 0 ? { ...value } : value, makeDefault());

    this.dump = (given) => {
      const value = given === null || given === undefined ? makeDefault() : checked(given, PackError);
      return !options.writeDefault && isDefault(value) ? null : (dump(value) as never);
    };
    this.load = (payload) => {
      const value = payload === null || payload === undefined ? null : load(payload);
      return (value === null || value === undefined ? makeDefault() : checked(value, UnpackError)) as never;
    };
    described(
      this,
      around("SerializedColumn", coder, (other) => new SerializedColumn(other, type, options)),
    );
  }
}
