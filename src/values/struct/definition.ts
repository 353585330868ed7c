import { checkChoice, checkOptionNames } from "../../core/options.js";
import type { Fields } from "../hash.js";
import { structDigest } from "./digest.js";
import { type Field, type FieldType, fieldOf } from "./field.js";

/** The options of a struct, without their types. */
export interface GivenOptions {
  readonly earlier?: readonly {
    readonly fields: readonly string[] | Readonly<Record<string, FieldType>>;
    readonly upgrade?: (old: Fields) => object;
  }[];
  readonly named?: boolean;
  readonly storedAs?: Readonly<Record<string, string | undefined>>;
  readonly retired?: readonly string[];
}

export interface EarlierDefinition {
  readonly names: readonly string[];
  /** Only if the shape was given with its types. */
  readonly fields: readonly Field<unknown>[] | undefined;
  readonly upgrade: ((old: Fields) => object) | undefined;
}

/** A struct as its user defined it, checked. */
export interface Definition {
  readonly className: string;
  readonly names: readonly string[];
  readonly storedNames: readonly string[];
  readonly fields: readonly Field<unknown>[];
  readonly digest: number;
  readonly named: boolean;
  readonly retired: readonly string[];
  /** By digest. */
  readonly earlier: ReadonlyMap<unknown, EarlierDefinition>;
}

function checkNames(className: string, names: readonly unknown[]): void {
  if (new Set(names).size !== names.length) throw new TypeError(`${className} names a field twice`);
  for (const name of names) {
    // An object would move a numeric name to the front, and so change the stored order.
    if (typeof name !== "string" || /^(\d*|asPack|__proto__)$/.test(name)) {
      throw new TypeError(`${className} cannot have a field named ${String(name)}`);
    }
  }
}

function earlierByDigest(
  className: string,
  digest: number,
  { earlier = [], named }: GivenOptions,
): Definition["earlier"] {
  const shapes = new Map<unknown, EarlierDefinition>();
  for (const { fields, upgrade } of earlier) {
    if (Object(fields) !== fields || !(typeof upgrade === "function" || (named && upgrade === undefined)))
      throw new TypeError(`An earlier shape of ${className} needs fields and upgrade`);
    const names = Array.isArray(fields) ? fields : Object.keys(fields);
    const old = structDigest(names);
    if (old === digest || shapes.has(old))
      throw new TypeError(`Two shapes of ${className} have the digest ${old}; rename or reorder a field`);
    shapes.set(old, { names, fields: Array.isArray(fields) ? undefined : Object.values(fields).map(fieldOf), upgrade });
  }
  return shapes;
}

export function define(
  className: string,
  names: readonly string[],
  fields: readonly Field<unknown>[],
  options: GivenOptions,
): Definition {
  if (typeof className !== "string" || className === "") throw new TypeError("A struct needs a name");
  checkNames(className, names);
  checkOptionNames(options, ["earlier", "named", "storedAs", "retired"]);
  const { named = false, storedAs = {}, retired = [] } = options;
  if (!checkChoice("named", named, [true, false]) && (options.storedAs || options.retired))
    throw new TypeError("storedAs and retired need named: true");
  if (!Array.isArray(retired)) throw new TypeError("retired is a list of stored names");
  checkOptionNames(storedAs, names);
  const storedNames = names.map((name) => (Object.hasOwn(storedAs, name) ? (storedAs[name] ?? name) : name));
  checkNames(className, [...storedNames, ...retired]);
  const digest = structDigest(storedNames);
  const earlier = earlierByDigest(className, digest, options);
  return { className, names, storedNames, fields, digest, named, retired: [...retired], earlier };
}
