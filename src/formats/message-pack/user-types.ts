import { valueBytes } from "../../core/bytes/arrays.js";
import { quote } from "../../core/failures.js";
import { checkChoice, checkInteger, checkOptionNames } from "../../core/options.js";
import { isA } from "../../core/realm.js";
import { ClassMissingError, VersionMismatchError } from "../../core/type-errors.js";
import { shapeOf } from "../../values/struct/shape.js";
import { conversionOf } from "../shared/conversion.js";
import type { Class } from "../shared/ruby-options.js";
import type { Table, WriteValue } from "./table.js";

/** A type under a code of the user's choice. */
export interface ExtensionType<Value = unknown, Packed = unknown> {
  /** From 0 to 127, but not 64 to 95. Paquito keeps 0 to 63 and 127, so 96 to 126 are always free. */
  readonly code: number;
  readonly type: abstract new (...parameters: never[]) => Value;
  /** With `raw`, the body is the bytes that `pack` returns. Without, it is any one value that the codec can write. */
  readonly raw?: boolean;
  /** Also takes instances of subclasses that have no type of their own. `unpack` decides what they come back as. */
  readonly subclasses?: boolean;
  pack(value: Value): Packed;
  unpack(packed: Packed): Value;
}

export function installExtensionType(table: Table, extension: ExtensionType): void {
  checkOptionNames(extension, ["code", "type", "raw", "subclasses", "pack", "unpack"]);
  const { code, type, raw, subclasses = false } = extension;
  if ([type, extension.pack, extension.unpack].some((part) => typeof part !== "function")) {
    throw new TypeError("An extension type needs code, type, pack and unpack");
  }
  checkChoice("subclasses", subclasses, [true, false]);
  if (checkInteger("code", code, 0, 127) >= 64 && code <= 95) throw new RangeError("Codes 64 to 95 are Packrail's own");
  if (table.writers.has(type.prototype) || [Object, Array, String, Number, Boolean].includes(type as never)) {
    throw new TypeError(`${type.name} is already among this codec's types`);
  }
  table.write(type, code, (writer, value) => {
    const packed = extension.pack(value);
    if (raw) writer.raw(valueBytes(packed));
    else writer.packed(packed);
  });
  table.read(code, (reader, length) => extension.unpack(raw ? reader.copy(length) : reader.value()));
}

/** Gives a value to its nearest ancestor among the types that take subclasses. */
export function installSubclasses(table: Table, extensions: readonly ExtensionType[]): void {
  const ancestors = (prototype: object | null): number =>
    prototype ? 1 + ancestors(Object.getPrototypeOf(prototype)) : 0;
  const nearestFirst = extensions
    .filter(({ subclasses }) => subclasses)
    .map(({ type }) => type)
    .sort((a, b) => ancestors(b.prototype) - ancestors(a.prototype));
  if (nearestFirst.length === 0) return;
  table.fallbacks.unshift((writer, value) => {
    const type = nearestFirst.find((type) => isA(value, type));
    if (type) (table.writers.get(type.prototype) as WriteValue<object>)(writer, value);
    return type !== undefined;
  });
}

interface PackableClass {
  readonly prototype: { asPack(): unknown };
  fromPack(packed: unknown): unknown;
}

export function isPackable(type: unknown): type is Class & PackableClass {
  const { fromPack, prototype } = type as Partial<PackableClass>;
  return typeof fromPack === "function" && typeof prototype?.asPack === "function";
}

/** Stands in for an object whose class the codec lacks. Without one, that is an error. */
export type OnMissingClass = (name: string, content: unknown) => unknown;

/** An object of an unknown class, within a field that a named struct carries. */
export class CarriedObject {
  constructor(
    readonly className: string,
    readonly packed: unknown,
  ) {}
}

export function missingClass(name: string): never {
  throw new ClassMissingError(`The class ${quote(name)} is not among this codec's types`);
}

export function storedOtherwise(name: string): Error {
  return new VersionMismatchError(`${quote(name)} was stored in another way when this payload was written`);
}

/** Code 127: the array `[packed, class name]`, for conversions and classes with `asPack`. */
export function installPackables(table: Table, onMissing: OnMissingClass = missingClass): void {
  const { classByName, nameByPrototype } = table.settings;
  let count = 0;
  for (const listed of classByName.values()) {
    const conversion = conversionOf(listed);
    if (!conversion && !isPackable(listed)) continue;
    count++;
    const type = conversion?.type ?? listed;
    const storedName = nameByPrototype.get(type.prototype) as string;
    // A struct's fields say for themselves how they are written.
    const isStruct = shapeOf(listed) !== undefined;
    table.write<PackableClass["prototype"]>(type, 127, (writer, value) => {
      writer.arrayHeader(2);
      if (conversion) writer.value(conversion.pack(value));
      else if (isStruct) writer.value(value.asPack());
      else writer.packed(value.asPack());
      writer.name(storedName);
    });
  }
  // With no such classes, the code is free for a user's own type.
  if (count === 0 && table.readers[127]) return;
  table.read(127, (reader) => {
    if (reader.arrayHeader() !== 2) throw reader.malformed("a packed object and its class");
    const packed = reader.value();
    const name = reader.name();
    const type = classByName.get(name);
    if (!type) return reader.structs?.isCarrying ? new CarriedObject(name, packed) : onMissing(name, packed);
    if (isPackable(type)) return type.fromPack(packed);
    const conversion = conversionOf(type);
    if (conversion) return conversion.unpack(packed);
    throw storedOtherwise(name);
  });
}
