// The types that are stored through hooks: under a code of the user's, or by name.

import { shapeOf } from "../../values/struct/shape.js";
import { conversionOf } from "../shared/conversion.js";
import { missingClass, storedOtherwise } from "../shared/types/classes.js";
import { Code } from "../shared/types/codes.js";
import type { TypeDefinition } from "../shared/types/definition.js";
import { alreadyListed } from "../shared/types/extension-types.js";
import { unknownClassType } from "../shared/types/unknown-classes.js";
import { bodyReader, writerOf } from "./bodies.js";
import type { ClassTypes } from "./classes.js";
import { framed, type Table, type WriteValue } from "./table.js";

export function installExtensionTypes(table: Table, extensions: readonly TypeDefinition[]): void {
  for (const extension of extensions) {
    const { code, type, form } = extension;
    if (table.writers.has(type?.prototype)) throw alreadyListed(type);
    const writePacked = framed(code, (writer, value) => writer.packed(extension.pack(value)));
    table.writers.set(type?.prototype, form === "bytes" ? writerOf(extension) : writePacked);
    table.read(code, bodyReader(extension));
  }
  const withSubclasses = extensions.filter(({ accepts }) => accepts);
  if (withSubclasses.length === 0) return;
  table.fallbacks.unshift((writer, value, prototype) => {
    const nearest = withSubclasses.find(({ accepts }) => accepts?.(value, prototype));
    if (nearest) (table.writers.get(nearest.type?.prototype) as WriteValue<object>)(writer, value);
    return nearest !== undefined;
  });
}

/** Stands in for an object whose class the codec lacks. Without one, that is an error. */
export type OnMissingClass = (name: string, content: unknown) => unknown;

/** The array `[packed, class name]`, for conversions, positional structs and classes with `asPack`. */
export function installPackables(table: Table, classes: ClassTypes, onMissing: OnMissingClass = missingClass): void {
  const { classByName, nameByPrototype } = table.settings;
  const byName = new Map<string, TypeDefinition>();
  for (const [name, types] of classes) {
    const definition = types.find(({ code }) => code === Code.packed);
    if (!definition?.type) continue;
    byName.set(name, definition);
    const listed = classByName.get(name);
    const storedName = nameByPrototype.get(definition.type.prototype as object) as string;
    // A struct's fields say for themselves how they are written.
    const keepsLookalikes = conversionOf(listed) !== undefined || shapeOf(listed) !== undefined;
    table.write(definition.type, Code.packed, (writer, value) => {
      writer.arrayHeader(2);
      if (keepsLookalikes) writer.value(definition.pack(value));
      else writer.packed(definition.pack(value));
      writer.name(storedName);
    });
  }
  // With no such classes, the code is free for a user's own type.
  if (byName.size === 0 && table.readers[Code.packed]) return;
  table.read(Code.packed, (reader) => {
    if (reader.arrayHeader() !== 2) throw reader.malformed("a packed object and its class");
    const packed = reader.value();
    const name = reader.name();
    const type = byName.get(name);
    if (type) return type.unpack(packed);
    if (classes.has(name)) throw storedOtherwise(name);
    return reader.structs?.inUnknownField
      ? unknownClassType(Code.packed, name)?.unpack(packed)
      : onMissing(name, packed);
  });
}
