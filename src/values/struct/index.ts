// Classes with a fixed list of fields, which can be checked, and can change while old payloads and processes remain.

import type { Fields } from "../hash.js";
import { baseClass } from "./base-class.js";
import { define, type GivenOptions } from "./definition.js";
import { Field, type FieldInput, type FieldType, type FieldValue, fieldOf } from "./field.js";

type Values<Types> = { -readonly [Name in keyof Types]: FieldValue<Types[Name]> };
type Optional<Types> = { [Name in keyof Types]: undefined extends FieldInput<Types[Name]> ? Name : never }[keyof Types];
type Inputs<Types> = { readonly [Name in Exclude<keyof Types, Optional<Types>>]: FieldInput<Types[Name]> } & {
  readonly [Name in Optional<Types>]?: FieldInput<Types[Name]>;
};

declare const unchecked: unique symbol;

/** Fields whose types were not given. An upgrade may return them as they are, and the load checks them. */
type Unchecked = Fields & { readonly [unchecked]: true };

type EarlierFields = readonly string[] | Readonly<Record<string, FieldType>>;

/** The fields that the struct once had, as names or with their types, and how to turn them into today's. */
export interface EarlierShape<Input, Old = readonly string[]> {
  readonly fields: Old;
  /** A named struct needs none for fields that were only added, removed or reordered. */
  readonly upgrade?: (old: Old extends readonly string[] ? Unchecked : Values<Old>) => Input | Unchecked;
}

export interface StructOptions<Input, Olds extends readonly EarlierFields[] = readonly string[][], Name = string> {
  readonly earlier?: { readonly [Index in keyof Olds]: EarlierShape<Input, Olds[Index]> };
  /** Stores the names of the fields, so that versions with other fields can read each other's payloads. */
  readonly named?: boolean;
  /** The stored name of each field that the code calls something else. */
  readonly storedAs?: { readonly [Key in Name & string]?: string };
  /** Stored names to drop. A named struct writes every other field that it does not know back as it was. */
  readonly retired?: readonly string[];
}

/** The digest of the field names, then the values. */
type Positional = [digest: number, ...values: unknown[]];

export interface Packable<Packed = Positional> {
  asPack(): Packed;
}

export interface StructClass<Values, Input, Packed = Positional> {
  new (fields: Input): Values & Packable<Packed>;
  /** The name that payloads store. */
  readonly className: string;
  fromPack<Instance>(this: new (fields: Input) => Instance, packed: unknown): Instance;
}

/** A named struct packs as an object of its stored names. */
type PackedIf<Named> = Named extends true ? Record<string, unknown> : Positional;

/**
 * A base class with named fields of any type. A field that is left out is null.
 *
 * @example
 * ```ts
 * import { Struct } from "packrail";
 *
 * class Point extends Struct("Point", ["x", "y"]) {}
 *
 * new Point({ x: 1 }).y; // => null
 * ```
 */
export function Struct<
  const Name extends string,
  const Olds extends readonly EarlierFields[] = readonly (readonly string[])[],
  Named extends boolean = false,
>(
  className: string,
  names: readonly Name[],
  options: StructOptions<Partial<Record<Name, unknown>>, Olds, NoInfer<Name>> & { readonly named?: Named } = {},
): StructClass<Record<Name, unknown>, Partial<Record<Name, unknown>>, PackedIf<Named>> {
  const anything = new Field((value) => value ?? null);
  const fields = Array.from(names, () => anything);
  return baseClass(define(className, [...names], fields, options as GivenOptions)) as never;
}

/**
 * A base class whose fields are checked when it is constructed, dumped and loaded.
 *
 * @example
 * ```ts
 * import { CodecFactory, TypedStruct } from "packrail";
 *
 * class User extends TypedStruct("User", { id: Number, email: String }, { named: true }) {}
 *
 * const codec = CodecFactory.build([User]);
 * const user = new User({ id: 7, email: "zoe@example.com" });
 * codec.load(codec.dump(user)); // => user
 * ```
 */
export function TypedStruct<
  const Types extends Record<string, FieldType>,
  const Upgraded extends Inputs<Types> = Inputs<Types>,
  const Olds extends readonly EarlierFields[] = readonly (readonly string[])[],
  Named extends boolean = false,
>(
  className: string,
  types: Types,
  options: StructOptions<Upgraded, Olds, NoInfer<keyof Types>> & { readonly named?: Named } = {},
): StructClass<Values<Types>, Inputs<Types>, PackedIf<Named>> {
  const fields = Object.values(types).map(fieldOf);
  return baseClass(define(className, Object.keys(types), fields, options as GivenOptions)) as never;
}
