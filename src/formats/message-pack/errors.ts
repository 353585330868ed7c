import { isA, twinOf } from "../../core/realm.js";
import { UnsupportedType } from "../../core/type-errors.js";
import { type Fields, setOwn } from "../../values/hash.js";
import { ERROR } from "./codes.js";
import { readProperties } from "./properties.js";
import type { Reader } from "./reader.js";
import type { Table } from "./table.js";
import type { Writer } from "./writer.js";

/** A payload holds an index into this list, so it is append-only. */
export const ERROR_CLASSES = [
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

const DOM_EXCEPTION = 9;

type ErrorClass = new (...parameters: string[]) => Error;

function builtInAt(index: number): ErrorClass | undefined {
  return (globalThis as unknown as Record<string, ErrorClass | undefined>)[ERROR_CLASSES[index]];
}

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

/** `classId` is a built-in's index, or a listed subclass's name. */
export function writeError(writer: Writer, error: Error, classId: number | string, more?: Fields): void {
  const start = writer.beginExtension();
  writer.value(classId);
  if (classId === DOM_EXCEPTION) for (const part of [error.message, error.name]) writer.string(part);
  writer.hashEntries({ ...more, ...hiddenProperties(error) }, false);
  writer.hashEntries(error as unknown as Fields, false);
  writer.endExtension(start, ERROR);
}

/** Undefined for a subclass. Node's own errors have a prototype of their own, whose constructor is the built-in. */
function builtInIndex(error: Error): number | undefined {
  const prototype = Object.getPrototypeOf(error);
  const named = Object.hasOwn(prototype, "constructor") ? prototype.constructor?.prototype : undefined;
  const local = twinOf(named ?? prototype, error);
  const index = ERROR_CLASSES.findIndex((_, i) => builtInAt(i)?.prototype === local);
  return index < 0 ? undefined : index;
}

/** Writes an unlisted subclass as the built-in that it extends, under its own name. */
export function writeAsBuiltInError(writer: Writer, error: Error): void {
  const index = ERROR_CLASSES.map((_, i) => builtInAt(i)).findLastIndex((type) => type && isA(error, type));
  writeError(writer, error, index, { name: error.name });
}

/** A true error with this class's prototype. Its constructor does not run. */
export function blankError(type: object = Error): Error {
  const error: Error = Reflect.construct(Error, [], type as ErrorClass);
  delete error.stack;
  return error;
}

function newBuiltIn(reader: Reader, index: number): Error {
  const type = builtInAt(index);
  if (!type) throw new UnsupportedType("The payload holds a class of error that this runtime lacks");
  if (index !== DOM_EXCEPTION) return blankError(type);
  const [message, name] = [reader.value(), reader.value()];
  if (typeof message !== "string" || typeof name !== "string") throw reader.malformed("a message and a name");
  const error = new type(message, name);
  delete error.stack;
  return error;
}

/** `newListed` makes the blank error of a subclass. */
export function readErrorBody(reader: Reader, newListed: (name: string) => Error): Error {
  const classId = reader.value();
  if (typeof classId !== "string" && typeof classId !== "number") throw reader.malformed("the class of its error");
  const error = typeof classId === "string" ? newListed(classId) : newBuiltIn(reader, classId);
  return readProperties(reader, readProperties(reader, error, false));
}

/** Any one of the built-in classes lists them all. */
export function installErrors(table: Table): void {
  if (table.errors) return;
  table.errors = true;
  table.fallbacks.push((writer, value) => {
    const index = isA(value, Error) ? builtInIndex(value) : undefined;
    if (index === undefined) return false;
    writeError(writer, value as Error, index);
    return true;
  });
}
