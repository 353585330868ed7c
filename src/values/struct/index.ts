import { PackError, UnpackError } from "../../core/errors.js";
import { asUnpackError, quote, within } from "../../core/failures.js";
import { checkOptionNames } from "../../core/options.js";
import { VersionMismatchError } from "../../core/type-errors.js";
import type { Fields } from "../hash.js";
import { structDigest } from "./digest.js";
import { Field, type FieldInput, FieldMismatch, type FieldType, type FieldValue, fieldOf, isUsual } from "./field.js";
import { SHAPE, type StructShape } from "./shape.js";

/** A list of fields that the struct once had, and how to turn it into today's. */
export interface EarlierShape<Input> {
  readonly fields: readonly string[];
  readonly upgrade: (old: Fields) => Input;
}

export interface StructOptions<Input> {
  readonly earlier?: readonly EarlierShape<Input>[];
}

export interface Packable {
  /** The digest of the field names, then the values. */
  asPack(): [digest: number, ...values: unknown[]];
}

export interface StructClass<Values, Input> {
  new (fields: Input): Values & Packable;
  /** The name that payloads store. */
  readonly className: string;
  fromPack<Instance>(this: new (fields: Input) => Instance, packed: unknown): Instance;
}

type Values<Types> = { -readonly [Name in keyof Types]: FieldValue<Types[Name]> };
type Optional<Types> = { [Name in keyof Types]: undefined extends FieldInput<Types[Name]> ? Name : never }[keyof Types];
type Inputs<Types> = { readonly [Name in Exclude<keyof Types, Optional<Types>>]: FieldInput<Types[Name]> } & {
  readonly [Name in Optional<Types>]?: FieldInput<Types[Name]>;
};

/** A base class with named fields of any type. A field that is left out is null. */
export function Struct<const Name extends string>(
  className: string,
  names: readonly Name[],
  options: StructOptions<Partial<Record<Name, unknown>>> = {},
): StructClass<Record<Name, unknown>, Partial<Record<Name, unknown>>> {
  const anything = new Field((value) => value ?? null);
  return defineStruct(
    className,
    [...names],
    Array.from(names, () => anything),
    options,
  ) as never;
}

/** A base class whose fields are checked when it is constructed, dumped and loaded. */
export function TypedStruct<
  const Types extends Record<string, FieldType>,
  const Upgraded extends Inputs<Types> = Inputs<Types>,
>(className: string, types: Types, options: StructOptions<Upgraded> = {}): StructClass<Values<Types>, Inputs<Types>> {
  return defineStruct(className, Object.keys(types), Object.values(types).map(fieldOf), options) as never;
}

/** Tells the base constructor that it was given the packed array, which saves building an object for each instance. */
const PACKED: unique symbol = Symbol("packed");

/** With more fields, V8 may keep an instance as a dictionary, and one of those makes a for-in loop slow for good. */
const POSITIONAL_FIELDS = 16;

type Constructor = new (fields: Fields, mark?: typeof PACKED) => object;

const inheriting = /* @__PURE__ */ new WeakMap<object, boolean>();

/** Whether no subclass can see the constructor's arguments. Source text is the only witness, so any doubt is a no. */
function inheritsConstructor(Class: object, Base: object): boolean {
  if (Class === Base) return true;
  let answer = inheriting.get(Class);
  if (answer === undefined) {
    const source = typeof Class === "function" ? Function.prototype.toString.call(Class) : "";
    answer =
      /^class\b/.test(source) &&
      !/constructor|\\u/.test(source) &&
      inheritsConstructor(Object.getPrototypeOf(Class), Base);
    inheriting.set(Class, answer);
  }
  return answer;
}

function checkNames(className: string, names: readonly string[]): void {
  if (typeof className !== "string" || className === "") throw new TypeError("A struct needs a name");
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
  options: StructOptions<object>,
): Map<unknown, EarlierShape<object>> {
  checkOptionNames(options, ["earlier"]);
  const shapes = new Map<unknown, EarlierShape<object>>();
  for (const shape of options.earlier ?? []) {
    if (!Array.isArray(shape.fields) || typeof shape.upgrade !== "function") {
      throw new TypeError(`An earlier shape of ${className} needs fields and upgrade`);
    }
    const earlier = structDigest(shape.fields);
    if (earlier === digest || shapes.has(earlier)) {
      throw new TypeError(`Two shapes of ${className} have the digest ${earlier}; rename or reorder a field`);
    }
    shapes.set(earlier, shape);
  }
  return shapes;
}

function defineStruct(
  className: string,
  names: string[],
  fields: Field<unknown>[],
  options: StructOptions<object>,
): unknown {
  checkNames(className, names);
  const digest = structDigest(names);
  const earlier = earlierByDigest(className, digest, options);
  const known = new Set(names);
  const inherited = names.map((name) => name in Object.prototype);
  const explain = (error: FieldMismatch): string => `A field of ${className} is wrong: ${error.message}`;
  const changed = (): Error => new VersionMismatchError(`${className} had other fields when this payload was written`);

  /** The values, after `start` free places. */
  function emit(instance: object, start: number): unknown[] {
    const values: unknown[] = new Array(start + names.length);
    let i = 0;
    try {
      // Within for-in, engines read a property by its position, which is several times as fast as by its name.
      if (names.length <= POSITIONAL_FIELDS) {
        for (const name in instance) {
          if (i === names.length || name !== names[i]) break;
          const value = (instance as Fields)[name];
          values[start + i] = isUsual(fields[i].usual, value) ? value : fields[i].emit(value);
          i++;
        }
      }
      for (; i < names.length; i++) {
        const value = (instance as Fields)[names[i]];
        values[start + i] = isUsual(fields[i].usual, value) ? value : fields[i].emit(value);
      }
      return values;
    } catch (error) {
      if (!(error instanceof FieldMismatch)) throw error;
      throw within(
        new PackError(explain(error), { code: "TYPE_MISMATCH", path: error.path, cause: error.cause }),
        names[i],
      );
    }
  }

  function construct(Class: object, given: Fields, shape?: EarlierShape<object>, mark?: typeof PACKED): object {
    try {
      if (!shape) return mark ? new (Class as Constructor)(given, mark) : new (Class as Constructor)(given);
      // An upgrade may spread the old fields, retired ones included.
      const upgraded = Object.entries(shape.upgrade(given)).filter(([name]) => known.has(name));
      return new (Class as Constructor)(Object.fromEntries(upgraded));
    } catch (error) {
      const cause = error instanceof TypeError ? error.cause : undefined;
      if (!(cause instanceof FieldMismatch)) throw asUnpackError(error);
      throw new UnpackError(explain(cause), { code: "TYPE_MISMATCH", path: cause.path, cause: cause.cause });
    }
  }

  const shape: StructShape = {
    className,
    names,
    digest,
    valuesOf: (instance) => emit(instance, 0),
    revive(Class, members) {
      const stored = Object.keys(members);
      const matches = (list: readonly string[]): boolean =>
        list.length === stored.length && list.every((name) => Object.hasOwn(members, name));
      if (matches(names)) return construct(Class, members);
      for (const old of earlier.values()) if (matches(old.fields)) return construct(Class, members, old);
      throw changed();
    },
  };

  let lastDirect: object | undefined;

  class Base {
    static readonly className = className;
    static readonly [SHAPE] = shape;

    constructor(given: Fields = {}, mark?: typeof PACKED) {
      const self = this as unknown as Fields;
      let i = 0;
      try {
        if (mark === PACKED) {
          for (; i < names.length; i++) {
            const value = (given as unknown as unknown[])[i + 1];
            self[names[i]] = isUsual(fields[i].usual, value) ? value : fields[i].accept(value);
          }
          return;
        }
        for (const name in given) if (!known.has(name)) throw new TypeError(`${className} has no field ${quote(name)}`);
        for (; i < names.length; i++) {
          const name = names[i];
          self[name] = fields[i].accept(inherited[i] && !Object.hasOwn(given, name) ? undefined : given[name]);
        }
      } catch (error) {
        if (!(error instanceof FieldMismatch)) throw error;
        within(error, names[i]);
        throw new TypeError(`${explain(error)} (at ${error.path})`, { cause: error });
      }
    }

    asPack(): unknown[] {
      const packed = emit(this, 1);
      packed[0] = digest;
      return packed;
    }

    static fromPack(packed: unknown): object {
      if (!Array.isArray(packed)) throw new UnpackError(`A packed ${className} is an array`);
      const old = packed[0] === digest ? undefined : earlier.get(packed[0]);
      const stored = old?.fields ?? names;
      if ((packed[0] !== digest && !old) || packed.length !== stored.length + 1) throw changed();
      // biome-ignore lint/complexity/noThisInStatic: it must construct the subclass that it was called on
      const Class: object = this ?? Base;
      if (!old && (Class === lastDirect || inheritsConstructor(Class, Base))) {
        lastDirect = Class;
        return construct(Class, packed as unknown as Fields, undefined, PACKED);
      }
      return construct(Class, Object.fromEntries(stored.map((name, i) => [name, packed[i + 1]])), old);
    }
  }
  return Object.defineProperty(Base, "name", { value: className });
}
