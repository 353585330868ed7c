// A named struct. The first of its kind in a payload lists its class and field names; later ones give that list's number.

import { PackError } from "../../core/errors.js";
import { quote, within } from "../../core/failures.js";
import { noteOutdated } from "../../core/load-notes.js";
import { type Fields, setOwn } from "../../values/hash.js";
import { type StructShape, shapeOf } from "../../values/struct/shape.js";
import { unknownFieldsOf } from "../../values/struct/unknown-fields.js";
import { missingClass, storedOtherwise } from "../shared/types/classes.js";
import { Code } from "../shared/types/codes.js";
import type { TypeDefinition } from "../shared/types/definition.js";
import { isPackable } from "../shared/types/packable.js";
import { UnknownInstance, unknownClassType } from "../shared/types/unknown-classes.js";
import type { Reader } from "./reader.js";
import type { Table, WriteValue } from "./table.js";
import type { OnMissingClass } from "./user-types.js";
import type { Writer } from "./writer.js";

/** The class name, then the field names. */
type Header = readonly string[];

interface Layout {
  readonly header: Header;
  readonly isUsed: readonly boolean[];
  readonly revive: (values: unknown[], inUnknownField: boolean) => unknown;
}

export interface StructsRead {
  readonly layouts: Layout[];
  /** Within a field that its struct does not know, whose value may be of a class that this program lacks too. */
  inUnknownField: boolean;
}

/** A struct of an unknown class, within an unknown field. It keeps its header, which others of its kind share. */
class UnknownStruct extends UnknownInstance {
  constructor(
    readonly header: Header,
    members: Fields,
  ) {
    super(unknownClassType(Code.struct, header[0]) as TypeDefinition, members);
  }
}

/** It may come from another format. This one carries only structs and objects with hooks. */
function writeUnknown(writer: Writer, value: UnknownInstance): void {
  const { type, packed } = value;
  const start = writer.beginExtension();
  if (type.code === Code.struct) {
    const header = value instanceof UnknownStruct ? value.header : [type.name, ...Object.keys(packed as Fields)];
    const values = header.slice(1).map((name) => (packed as Fields)[name]);
    writeStruct(writer, header, values);
  } else if (type.code === Code.packed) {
    writer.arrayHeader(2);
    writer.value(packed);
    writer.name(type.name);
  } else {
    const problem = `A struct's unknown field holds the class ${quote(type.name)}, which is not among this codec's types`;
    throw new PackError(problem, { code: "UNSUPPORTED_TYPE" });
  }
  writer.endExtension(start, type.code);
}

function writeStruct(writer: Writer, header: Header, values: readonly unknown[]): void {
  writer.structShapes ??= new Map();
  const number = writer.structShapes.get(header);
  if (number === undefined) {
    writer.structShapes.set(header, writer.structShapes.size);
    writer.arrayHeader(header.length);
    for (const name of header) writer.name(name);
  } else writer.number(number);
  let i = 0;
  try {
    for (; i < values.length; i++) writer.value(values[i]);
  } catch (error) {
    throw within(error, header[i + 1]);
  }
}

function structWriter(className: string, shape: StructShape): WriteValue<object> {
  const own = [className, ...shape.names];
  const longer = new WeakMap<object, Header>();
  return (writer, instance) => {
    const unknownFields = unknownFieldsOf(instance);
    if (!unknownFields) return writeStruct(writer, own, shape.valuesOf(instance));
    if (!longer.has(unknownFields.names)) longer.set(unknownFields.names, [...own, ...unknownFields.names]);
    writeStruct(writer, longer.get(unknownFields.names) as Header, [
      ...shape.valuesOf(instance),
      ...unknownFields.values,
    ]);
  };
}

function layoutOf(table: Table, header: Header, onMissing: OnMissingClass): Layout {
  const [className, ...names] = header;
  const type = table.settings.classByName.get(className);
  const shape = shapeOf(type);
  if (type && shape?.packsItself(type)) {
    const { isUsed, revive } = shape.storedAs(names);
    if (!shape.named) noteOutdated();
    return { header, isUsed, revive: (values) => revive(type, values) };
  }
  if (type && !isPackable(type)) throw storedOtherwise(className);
  function revive(values: unknown[], inUnknownField: boolean): unknown {
    const members = {};
    for (const [i, name] of names.entries()) setOwn(members, name, values[i]);
    if (!type && inUnknownField) return new UnknownStruct(header, members);
    return type && isPackable(type) ? type.fromPack(members) : onMissing(className, members);
  }
  // With no class, the error should name this one, not one inside it.
  return { header, isUsed: names.map(() => type !== undefined), revive };
}

function readLayout(reader: Reader, layouts: Layout[], onMissing: OnMissingClass): Layout {
  const head = reader.bytes[reader.position];
  if (head >> 4 !== 9 && head !== 0xdc && head !== 0xdd) {
    const layout = layouts[reader.safeInteger()];
    if (layout) return layout;
    throw reader.malformed("the number of an earlier list of fields");
  }
  const header: string[] = [];
  for (let left = reader.arrayHeader(); left > 0; left--) header.push(reader.name());
  if (header.length === 0) throw reader.malformed("a class name");
  layouts.push(layoutOf(reader.table, header, onMissing));
  return layouts[layouts.length - 1];
}

function readStruct(reader: Reader, onMissing: OnMissingClass): unknown {
  reader.structs ??= { layouts: [], inUnknownField: false };
  const { structs } = reader;
  const { inUnknownField } = structs;
  const { header, isUsed, revive } = readLayout(reader, structs.layouts, onMissing);
  const values: unknown[] = new Array(isUsed.length);
  let i = 0;
  try {
    for (; i < values.length; i++) {
      structs.inUnknownField = inUnknownField || !isUsed[i];
      values[i] = reader.value();
    }
  } catch (error) {
    throw within(error, header[i + 1]);
  }
  structs.inUnknownField = inUnknownField;
  return revive(values, inUnknownField);
}

/** With `always`, the code is read even where no named struct is listed: a positional one reads it too. */
export function installNamedStructs(table: Table, onMissing: OnMissingClass = missingClass, always = true): void {
  const { classByName, nameByPrototype } = table.settings;
  const named = [...classByName.values()].filter((type) => shapeOf(type)?.named && shapeOf(type)?.packsItself(type));
  for (const type of named)
    table.write(
      type,
      Code.struct,
      structWriter(nameByPrototype.get(type.prototype) as string, shapeOf(type) as StructShape),
    );
  if (!always && named.length === 0) return;
  for (const { prototype } of [UnknownInstance, UnknownStruct]) table.writers.set(prototype, writeUnknown);
  table.read(Code.struct, (reader) => readStruct(reader, onMissing));
}
