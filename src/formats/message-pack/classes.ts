// Classes with no hooks, which are stored by name and own properties, and errors.

import { UnsupportedType } from "../../core/type-errors.js";
import type { Fields } from "../../values/hash.js";
import { BUILT_IN_TYPES } from "../shared/types/built-ins.js";
import { missingClass, storedOtherwise } from "../shared/types/classes.js";
import { Code } from "../shared/types/codes.js";
import type { TypeDefinition } from "../shared/types/definition.js";
import { DOM_EXCEPTION } from "../shared/types/errors.js";
import { writerOf } from "./bodies.js";
import { readProperties } from "./properties.js";
import type { Reader } from "./reader.js";
import type { Table } from "./table.js";
import type { OnMissingClass } from "./user-types.js";

/** The types of a codec's listed classes, by each name that is read. */
export type ClassTypes = ReadonlyMap<string, readonly TypeDefinition[]>;

/** A class under several names reads them all, and writes the first. */
export function writtenTypes({ settings }: Table, classes: ClassTypes): TypeDefinition[] {
  return Array.from(classes.values(), ([type]) => type).filter(
    ({ type, variant }) => settings.nameByPrototype.get(type?.prototype as object) === variant,
  );
}

/** Undefined where a stand-in is wanted. */
function find(classes: ClassTypes, code: number, name: string, onMissing?: OnMissingClass): TypeDefinition | undefined {
  const type = classes.get(name)?.[0];
  if (type && type.code !== code) throw storedOtherwise(name);
  return type || onMissing ? type : missingClass(name);
}

const hasCode = (classes: ClassTypes, code: number): boolean =>
  [...classes.values()].some(([type]) => type.code === code);

/** With `always`, the code is read even where no such class is listed, so that the error names the missing one. */
export function installInstances(table: Table, classes: ClassTypes, always: boolean, onMissing?: OnMissingClass): void {
  for (const definition of writtenTypes(table, classes)) {
    if (definition.code !== Code.instance || !definition.type) continue;
    table.write(definition.type, Code.instance, (writer, instance) => {
      const fields = definition.pack(instance) as Fields;
      writer.name(definition.name);
      writer.hashEntries(fields, false);
    });
  }
  if (!always && !hasCode(classes, Code.instance)) return;
  table.read(Code.instance, (reader) => {
    const name = reader.name();
    const type = find(classes, Code.instance, name, onMissing)?.type;
    return type
      ? readProperties(reader, Object.create(type.prototype as object))
      : onMissing?.(name, readProperties(reader, {}));
  });
}

function builtInError(reader: Reader, index: unknown): TypeDefinition {
  if (typeof index !== "number") throw reader.malformed("the class of its error");
  const type = BUILT_IN_TYPES.find(({ code, variant }) => code === Code.error && variant === index);
  if (type) return type;
  throw new UnsupportedType("The payload holds a class of error that this runtime lacks");
}

/** With `always`, the built-in errors are listed. */
export function installErrors(table: Table, classes: ClassTypes, always: boolean, onMissing?: OnMissingClass): void {
  for (const type of writtenTypes(table, classes))
    if (type.code === Code.error) table.writers.set(type.type?.prototype, writerOf(type));
  if (!always && !hasCode(classes, Code.error)) return;
  table.read(Code.error, (reader) => {
    const variant = reader.value();
    const type =
      typeof variant === "string" ? find(classes, Code.error, variant, onMissing) : builtInError(reader, variant);
    const standIn = type ? undefined : { class: onMissing?.(variant as string, null) };
    const texts = variant === DOM_EXCEPTION ? [reader.value(), reader.value()] : [];
    const parts = [...texts, readProperties(reader, {}), readProperties(reader, { ...standIn })];
    return (type ?? builtInError(reader, 0)).unpack(parts);
  });
}
