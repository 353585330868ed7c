import type { BytesLike } from "../../core/coder.js";
import { checkChoice, checkInteger, checkOptionNames } from "../../core/options.js";
import { type RubyOptions, type RubySettings, resolveRubyOptions } from "../shared/ruby-options.js";
import { CODES } from "./codes.js";
import { INTEGERS, type IntegerLayout, type IntegerName } from "./integers.js";

/** `"AnyType"` is a type code and then the narrowest integer. */
type LengthType = IntegerName | "AnyType";

const SIZED_TYPES = ["Varbinary", "String", "Symbol", "Array", "SingleTypeArray"] as const;
type SizedType = (typeof SIZED_TYPES)[number];

/** A type of the user's own, as the gem's `CustomData`. */
export interface BytepackCustomType<Value = unknown> {
  /** From -127 to 127, and not a built-in type's. */
  readonly code: number;
  /** The class whose own instances it writes. `Boolean` and `BigInt` stand for their primitives. */
  readonly type: { readonly prototype: object };
  /** At least one byte. */
  pack(value: Value): BytesLike;
  /** Reads what `pack` wrote, from `offset` on, and says where it ends. */
  unpack(bytes: Uint8Array, offset: number): readonly [value: Value, end: number];
}

export interface BytepackOptions extends RubyOptions {
  /** How lengths are written, for all types or by type. As in the gem, `String` and `Symbol` follow `Varbinary`. */
  readonly lengthType?: LengthType | { readonly [Type in SizedType]?: LengthType };
  readonly customTypes?: readonly BytepackCustomType[];
}

export interface Settings extends RubySettings {
  /** Undefined for `"AnyType"`. */
  readonly lengths: Readonly<Record<SizedType, IntegerLayout | undefined>>;
  readonly customByCode: ReadonlyMap<number, BytepackCustomType>;
  readonly codeByPrototype: ReadonlyMap<object, number>;
  /** The depth at which a custom type is running, where its own calls to this coder go on counting. */
  outerDepth: number;
}

export function resolveSettings(options: BytepackOptions): Settings {
  return {
    ...resolveRubyOptions(options),
    ...resolveCustomTypes(options.customTypes ?? []),
    lengths: resolveLengths(options.lengthType ?? "AnyType"),
    outerDepth: 0,
  };
}

function resolveLengths(option: NonNullable<BytepackOptions["lengthType"]>): Settings["lengths"] {
  const given = typeof option === "object" ? option : { Varbinary: option, Array: option, SingleTypeArray: option };
  checkOptionNames(given, SIZED_TYPES);
  const layout = (name: LengthType = "AnyType"): IntegerLayout | undefined => {
    checkChoice("lengthType", name, ["AnyType", ...Object.keys(INTEGERS)]);
    return name === "AnyType" ? undefined : INTEGERS[name];
  };
  return {
    Varbinary: layout(given.Varbinary),
    String: layout(given.String ?? given.Varbinary),
    Symbol: layout(given.Symbol ?? given.Varbinary),
    Array: layout(given.Array),
    SingleTypeArray: layout(given.SingleTypeArray),
  };
}

function resolveCustomTypes(types: readonly BytepackCustomType[]): Pick<Settings, "customByCode" | "codeByPrototype"> {
  const customByCode = new Map<number, BytepackCustomType>();
  const codeByPrototype = new Map<object, number>();
  for (const custom of types) {
    const code = checkInteger("A custom type's code", custom.code, -127, 127);
    if (customByCode.has(code) || Object.values<number>(CODES).includes(code)) {
      throw new RangeError(`The type code ${code} is taken`);
    }
    const prototype = custom.type?.prototype;
    if (!prototype || typeof custom.pack !== "function" || typeof custom.unpack !== "function") {
      throw new TypeError("A custom type needs a class as its type, and pack and unpack functions");
    }
    customByCode.set(code, custom);
    // A class under several codes reads them all, and writes the first.
    if (!codeByPrototype.has(prototype)) codeByPrototype.set(prototype, code);
  }
  return { customByCode, codeByPrototype };
}

/** Runs a custom type's function, which may call the coder again. */
export function nested<Result>(settings: Settings, depth: number, action: () => Result): Result {
  const { outerDepth } = settings;
  settings.outerDepth = depth;
  try {
    return action();
  } finally {
    settings.outerDepth = outerDepth;
  }
}
