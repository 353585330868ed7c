import { PackrailError } from "../../core/errors.js";
import { typeName, within } from "../../core/failures.js";
import { isA, isExactly } from "../../core/realm.js";
import { equal } from "../equality/equal.js";
import { Float } from "../float.js";
import { type Fields, IndifferentHash, isHash, isPlainObject, StringHash, SymbolHash } from "../hash.js";
import { isInteger } from "../integer.js";
import { notingStripped } from "../stripped.js";
import { Time, timeParts } from "../time.js";

/** The part of the Standard Schema interface that a field needs. Zod, Valibot and ArkType have it. */
export interface StandardSchema<Input = unknown, Output = Input> {
  readonly "~standard": {
    readonly validate: (value: unknown) => unknown;
    readonly types?: { readonly input: Input; readonly output: Output } | undefined;
  };
}

type Usual = "string" | "number" | "integer" | "fraction" | "boolean" | "none";

/** Most values pass here, inline. A call through `accept` or `emit` costs more than the check that it makes. */
export function isUsual(usual: Usual, value: unknown): boolean {
  if (typeof value === "string") return usual === "string";
  if (typeof value !== "number") return usual === "boolean" && typeof value === "boolean";
  return (
    usual === "number" ||
    (usual === "integer" ? Object.is(value | 0, value) : usual === "fraction" && !Number.isInteger(value))
  );
}

/**
 * A field's type that no constructor names.
 *
 * @example
 * ```ts
 * import { Field, TypedStruct } from "packrail";
 *
 * class Order extends TypedStruct("Order", { id: Field.integer, tags: Field.withDefault(Field.array(String), []) }) {}
 *
 * new Order({ id: 7 }).tags; // => []
 * ```
 */
export class Field<Value, Input = Value> {
  /** For the compiler alone. */
  declare readonly types?: { readonly input: Input; readonly output: Value };
  /** @internal Checks a given or loaded value, and returns what the instance holds. */
  readonly accept: (value: unknown) => unknown;
  /** @internal Checks what the instance holds, and returns what is written. */
  readonly emit: (value: unknown) => unknown;

  /** @internal Which values need neither function. */
  readonly usual: Usual;

  /** @internal */
  constructor(accept: (value: unknown) => unknown, emit = accept, usual: Usual = "none") {
    this.usual = usual;
    this.accept = accept;
    this.emit = emit;
  }

  /** A whole number within the safe range. For wider ones, use `BigInt`. */
  static readonly integer: Field<number> = new Field(
    (value) => (Number.isSafeInteger(value) ? (value as number) + 0 : mismatch("a safe integer", value)),
    undefined,
    "integer",
  );

  /** A number that Ruby reads as a Float: 1 is written as 1.0. */
  static readonly float: Field<number> = new Field(
    acceptNumber,
    (value) => {
      const number = acceptNumber(value);
      return Number.isInteger(number) ? new Float(number) : number;
    },
    "fraction",
  );

  /** The type or null. The field may be left out of the constructor's argument. */
  static nilable<Type extends FieldType>(
    type: Type,
  ): Field<FieldValue<Type> | null, FieldInput<Type> | null | undefined> {
    const { accept, emit, usual } = fieldOf(type);
    return new Field(
      (value) => (value === null || value === undefined ? null : accept(value)),
      (value) => (value === null || value === undefined ? null : emit(value)),
      usual,
    );
  }

  /** The type, with a value for when the field is left out. A function is called for each instance. */
  static withDefault<Type extends FieldType>(
    type: Type,
    value: NoInfer<FieldInput<Type> | (() => FieldInput<Type>)>,
  ): Field<FieldValue<Type>, FieldInput<Type> | undefined> {
    const { accept, emit, usual } = fieldOf(type);
    const make = typeof value === "function" ? (value as () => unknown) : (): unknown => copyOf(value);
    try {
      if (typeof value !== "function") accept(value);
    } catch (cause) {
      throw new TypeError("A field's default must have the field's type", { cause });
    }
    return new Field((given) => accept(given === undefined ? make() : given), emit, usual);
  }

  static array<Type extends FieldType>(type: Type): Field<FieldValue<Type>[], readonly FieldInput<Type>[]> {
    const { accept, emit } = fieldOf(type);
    return new Field(eachOf(accept), eachOf(emit));
  }
}

export type FieldType =
  | (abstract new (
      ...parameters: never[]
    ) => unknown)
  | SymbolConstructor
  | BigIntConstructor
  | StandardSchema
  | Field<unknown>;

// biome-ignore format: one type a line
export type FieldValue<Type> =
  Type extends StandardSchema<unknown, infer Output> ? Output
  : Type extends StringConstructor ? string
  : Type extends NumberConstructor | typeof Float ? number
  : Type extends BooleanConstructor ? boolean
  : Type extends SymbolConstructor ? symbol
  : Type extends BigIntConstructor ? bigint
  : Type extends ObjectConstructor ? Fields
  : Type extends ArrayConstructor ? unknown[]
  : Type extends MapConstructor ? Map<unknown, unknown>
  : Type extends SetConstructor ? Set<unknown>
  : Type extends Uint8ArrayConstructor ? Uint8Array
  : Type extends abstract new (...parameters: never[]) => infer Instance ? Instance
  : Type extends Field<infer Value, unknown> ? Value
  : never;

// biome-ignore format: one type a line
export type FieldInput<Type> =
  Type extends StandardSchema<infer Input, unknown> ? Input
  : Type extends Field<unknown, infer Input> ? Input
  : Time extends FieldValue<Type> ? FieldValue<Type> | Date
  : FieldValue<Type>;

/** A failed check. Its catcher knows whether it was a construction, a dump or a load. */
export class FieldMismatch extends PackrailError {}

function mismatch(expected: string, value: unknown): never {
  throw new FieldMismatch(`expected ${expected}, got ${typeName(value)}`);
}

function acceptNumber(value: unknown): number {
  return typeof value === "number" ? value : value instanceof Float ? value.value : mismatch("a number", value);
}

/** So that no two instances share a default that one of them may change. */
function copyOf(value: unknown): unknown {
  if (typeof value !== "object" || value === null) return value;
  if (Array.isArray(value)) return value.map(copyOf);
  if (isExactly(value, Map)) return new Map(copyOf([...(value as Map<unknown, unknown>)]) as []);
  if (isExactly(value, Set)) return new Set(copyOf([...(value as Set<unknown>)]) as []);
  if (isExactly(value, Date)) return new Date(value as Date);
  return isPlainObject(value) ? Object.fromEntries(copyOf(Object.entries(value)) as []) : value;
}

function eachOf(convert: (value: unknown) => unknown): (value: unknown) => unknown[] {
  return (value) => {
    if (!Array.isArray(value)) mismatch("an array", value);
    const items: unknown[] = [];
    try {
      for (let i = 0; i < value.length; i++) items.push(convert(value[i]));
    } catch (error) {
      throw within(error, items.length);
    }
    return items;
  };
}

/** Where the wire does not tell two types apart, the field's type does. */
function builtIn(type: unknown): ((value: unknown) => unknown) | undefined {
  switch (type) {
    case String:
      return (value) => (typeof value === "string" ? value : mismatch("a string", value));
    case Number:
      return acceptNumber;
    case Boolean:
      return (value) => (typeof value === "boolean" ? value : mismatch("a boolean", value));
    case Symbol:
      return (value) => (typeof value === "symbol" ? value : mismatch("a symbol", value));
    case BigInt:
      return (value) => (isInteger(value) ? BigInt(value) : mismatch("a bigint", value));
    case Object:
      return (value) => (isHash(value) ? value : mismatch("a hash", value));
    case Array:
      return (value) => (Array.isArray(value) ? value : mismatch("an array", value));
    case Map:
      return acceptMap;
    case Time:
      return acceptTime;
    case SymbolHash:
    case StringHash:
    case IndifferentHash:
      return (value) =>
        value instanceof (type as typeof SymbolHash)
          ? value
          : isHash(value)
            ? (type as typeof SymbolHash).from(value)
            : mismatch("a hash", value);
    default:
      return isBuffer(type)
        ? (value) =>
            type.isBuffer(value) ? value : isA(value, Uint8Array) ? type.from(value) : mismatch("bytes", value)
        : undefined;
  }
}

/** Node's Buffer, which loads as a plain Uint8Array. */
function isBuffer(type: unknown): type is { isBuffer(value: unknown): boolean; from(bytes: Uint8Array): unknown } {
  return (type as { prototype: unknown }).prototype instanceof Uint8Array && "isBuffer" in (type as object);
}

function plainBytes({ buffer, byteOffset, length }: Uint8Array): Uint8Array {
  return new Uint8Array(buffer, byteOffset, length);
}

function acceptMap(value: unknown): Map<unknown, unknown> {
  if (isA(value, Map)) return value;
  if (!isHash(value)) mismatch("a Map", value);
  return new Map(
    Object.entries(value).map(([key, item]) => [value instanceof SymbolHash ? Symbol.for(key) : key, item]),
  );
}

function acceptTime(value: unknown): Time {
  if (value instanceof Time) return value;
  if (!isA(value, Date) || Number.isNaN(value.getTime())) mismatch("a Time", value);
  const { seconds, nanoseconds } = timeParts(value);
  return Time.at(seconds, nanoseconds);
}

interface SchemaResult {
  readonly value?: unknown;
  readonly issues?: readonly { readonly path?: readonly (PropertyKey | { readonly key: PropertyKey })[] }[];
}

function schemaField(schema: StandardSchema): Field<unknown> {
  const parse = (value: unknown): unknown => {
    const result = schema["~standard"].validate(value) as SchemaResult;
    if (result instanceof Promise) {
      result.catch(() => {});
      throw new FieldMismatch("its schema is asynchronous, and coders are not");
    }
    if (!result.issues) return result.value;
    // An optional field that was left out is stored as nil.
    const absent = value === null && (schema["~standard"].validate(undefined) as SchemaResult);
    if (absent && !absent.issues) return absent.value;
    // A schema's own messages may quote the value, so they stay in the cause.
    const error = new FieldMismatch("its schema refuses the value", { cause: result.issues });
    for (const step of [...(result.issues[0]?.path ?? [])].reverse()) {
      const key = typeof step === "object" ? step.key : step;
      within(error, typeof key === "number" ? key : String(key));
    }
    throw error;
  };
  const accept = (value: unknown): unknown => (value === null ? parse(value) : notingStripped(parse, value));
  return new Field(accept, (value) => {
    // The schema must also take what a load will give it, in which undefined is null.
    if (
      equal(accept(value ?? null), value) &&
      (!Array.isArray(value) || !value.includes(undefined) || accept(Array.from(value, (item) => item ?? null)))
    )
      return value ?? null;
    throw new FieldMismatch("its schema would change the value again on load");
  });
}

export function fieldOf(type: FieldType): Field<unknown> {
  if (type instanceof Field) return type;
  if (type === Float) return Field.float;
  if (Object(type) === type && "~standard" in type) return schemaField(type);
  if (typeof type !== "function" || !type.prototype) {
    throw new TypeError("A field's type is a constructor, a Field or a Standard Schema");
  }
  const accept =
    builtIn(type) ?? ((value) => (value instanceof type || isA(value, type) ? value : mismatch(type.name, value)));
  return new Field(
    accept,
    // The field's type brings the Buffer back, so plain bytes are enough.
    isBuffer(type) ? (value) => plainBytes(accept(value) as Uint8Array) : accept,
    type === String ? "string" : type === Number ? "number" : type === Boolean ? "boolean" : "none",
  );
}
