import { valueBytes } from "../../core/bytes.js";
import { quote } from "../../core/failures.js";
import { checkInteger, checkOptionNames } from "../../core/format.js";
import { ClassMissingError } from "../../core/type-errors.js";
import type { Class } from "../../values/ruby-options.js";
import type { Table } from "./table.js";

/** A type under a code of the user's choice. */
export interface ExtensionType<Value = unknown, Packed = unknown> {
  /** From 0 to 127, but not 64 to 95. Paquito keeps 0 to 63 and 127, so 96 to 126 are always free. */
  readonly code: number;
  readonly type: abstract new (...parameters: never[]) => Value;
  /** With `raw`, the body is the bytes that `pack` returns. Without, it is any one value that the codec can write. */
  readonly raw?: boolean;
  pack(value: Value): Packed;
  unpack(packed: Packed): Value;
}

export function installExtensionType(table: Table, extension: ExtensionType): void {
  checkOptionNames(extension, ["code", "type", "raw", "pack", "unpack"]);
  const { code, type, raw } = extension;
  if ([type, extension.pack, extension.unpack].some((part) => typeof part !== "function")) {
    throw new TypeError("An extension type needs code, type, pack and unpack");
  }
  if (checkInteger("code", code, 0, 127) >= 64 && code <= 95) throw new RangeError("Codes 64 to 95 are Packrail's own");
  if (table.writers.has(type.prototype) || [Object, Array, String, Number, Boolean].includes(type as never)) {
    throw new TypeError(`${type.name} is already among this codec's types`);
  }
  table.write(type, code, (writer, value) => {
    const packed = extension.pack(value);
    if (raw) writer.raw(valueBytes(packed));
    else writer.value(packed);
  });
  table.read(code, (reader, length) => extension.unpack(raw ? reader.copy(length) : reader.value()));
}

interface PackableClass {
  readonly prototype: { asPack(): unknown };
  fromPack(packed: unknown): unknown;
}

export function isPackable(type: unknown): type is Class & PackableClass {
  const { fromPack, prototype } = type as Partial<PackableClass>;
  return typeof fromPack === "function" && typeof prototype?.asPack === "function";
}

/** Code 127: the array `[packed, class name]`. */
export function installPackables(table: Table, onMissing?: (name: string, packed: unknown) => unknown): void {
  const { classByName, nameByPrototype } = table.settings;
  for (const [name, type] of classByName) {
    if (!isPackable(type)) throw new TypeError(`${name} needs asPack() and a static fromPack()`);
    const storedName = nameByPrototype.get(type.prototype) as string;
    table.write<PackableClass["prototype"]>(type, 127, (writer, value) => {
      writer.arrayHeader(2);
      writer.value(value.asPack());
      writer.name(storedName);
    });
  }
  // With no classes, the code is free for a user's own type.
  if (classByName.size === 0 && table.readers[127]) return;
  table.read(127, (reader) => {
    if (reader.arrayHeader() !== 2) throw reader.malformed("a packed object and its class");
    const packed = reader.value();
    const name = reader.name();
    const type = classByName.get(name) as PackableClass | undefined;
    if (type) return type.fromPack(packed);
    if (onMissing) return onMissing(name, packed);
    throw new ClassMissingError(`The class ${quote(name)} is not among this codec's types`);
  });
}
