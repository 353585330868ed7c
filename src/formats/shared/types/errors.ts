// An error's parts are its hidden properties and its enumerable ones. A DOMException's message and name come first.

import { isA, twinOf } from "../../../core/realm.js";
import { UnsupportedType } from "../../../core/type-errors.js";
import { type Fields, setOwn } from "../../../values/hash.js";
import { Code } from "./codes.js";
import { fieldsOf } from "./collections.js";
import { listOf, type TypeDefinition, textOf } from "./definition.js";

/** A payload holds an index into this list, so it is append-only. */
const ERROR_CLASSES = [
  "Error",
  "EvalError",
  "RangeError",
  "ReferenceError",
  "SyntaxError",
  "TypeError",
  "URIError",
  "AggregateError",
  "SuppressedError",
  "DOMException",
] as const;

export const DOM_EXCEPTION = 9;

type ErrorClass = new (...parameters: string[]) => Error;

/** The message, stack, cause and whatever else `Object.keys` does not show. */
function hiddenProperties(error: Error): Fields {
  const hidden: Fields = {};
  // Firefox keeps the stack on the prototype.
  for (const name of new Set(["stack", ...Object.getOwnPropertyNames(error)])) {
    if (Object.prototype.propertyIsEnumerable.call(error, name)) continue;
    const value = (error as unknown as Fields)[name];
    // Node gives its own errors a toString.
    if (typeof value !== "function") setOwn(hidden, name, value);
  }
  return hidden;
}

function partsOf(error: Error, variant: unknown, more?: Fields): unknown[] {
  const properties = [{ ...more, ...hiddenProperties(error) }, { ...error }];
  return variant === DOM_EXCEPTION ? [error.message, error.name, ...properties] : properties;
}

function withProperties(error: Error, [hidden, shown]: readonly unknown[]): Error {
  for (const [part, enumerable] of [
    [hidden, false],
    [shown, true],
  ] as const) {
    const fields: Record<PropertyKey, unknown> = fieldsOf("error", part);
    for (const key of Reflect.ownKeys(fields))
      Object.defineProperty(error, key, { value: fields[key], enumerable, writable: true, configurable: true });
  }
  return error;
}

/** A true error with this class's prototype. Its constructor does not run. */
export function blankError(type: object = Error): Error {
  const error: Error = Reflect.construct(Error, [], type as ErrorClass);
  delete error.stack;
  return error;
}

/** `variant` is a built-in's index, or a listed subclass's name. */
export function errorType(variant: number | string, name: string, type: object | undefined): TypeDefinition {
  return {
    code: Code.error,
    variant,
    name,
    form: "parts",
    type: type as ErrorClass | undefined,
    shell: variant === DOM_EXCEPTION ? undefined : "Error",
    pack: (error: Error) => partsOf(error, variant),
    unpack(packed) {
      if (!type) throw new UnsupportedType("The payload holds a class of error that this runtime lacks");
      if (variant !== DOM_EXCEPTION) return withProperties(blankError(type), listOf("error", packed, 2));
      const [message, errorName, ...properties] = listOf(name, packed, 4);
      const error = new (type as ErrorClass)(textOf(name, message), textOf(name, errorName));
      delete error.stack;
      return withProperties(error, properties);
    },
  };
}

/** Node's own errors have a prototype of their own, whose constructor is the built-in. */
function namedPrototype(error: Error): object {
  const prototype = Object.getPrototypeOf(error);
  const named = Object.hasOwn(prototype, "constructor") ? prototype.constructor?.prototype : undefined;
  return twinOf(named ?? prototype, error);
}

export function builtInErrorTypes(): TypeDefinition[] {
  return ERROR_CLASSES.map((name, index) => {
    const type = (globalThis as unknown as Record<string, ErrorClass | undefined>)[name];
    const accepts = (value: object): boolean => isA(value, Error) && namedPrototype(value) === type?.prototype;
    return { ...errorType(index, name, type), family: "Error", accepts };
  });
}

/** Stores an unlisted subclass as the built-in that it extends, under its own name. */
export function asBuiltInError(error: Error, builtIns: readonly TypeDefinition[]): TypeDefinition | undefined {
  const parent = builtIns.findLast(({ code, type }) => code === Code.error && type && isA(error, type as ErrorClass));
  return parent && { ...parent, pack: (error: Error) => partsOf(error, parent.variant, { name: error.name }) };
}
