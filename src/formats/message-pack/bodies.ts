// The body of an extension, for a type that is written as its form says.

import type { Fields } from "../../values/hash.js";
import { Code } from "../shared/types/codes.js";
import type { Form, TypeDefinition } from "../shared/types/definition.js";
import { readProperties } from "./properties.js";
import type { Reader } from "./reader.js";
import { framed, type ReadBody, type WriteValue } from "./table.js";

interface Body {
  readonly write: WriteValue;
  readonly read: ReadBody;
}

export function readParts(reader: Reader): unknown[] {
  const parts: unknown[] = [];
  while (reader.position < reader.end) parts.push(reader.value());
  return parts;
}

const VALUE: Body = { write: (writer, value) => writer.value(value), read: (reader) => reader.value() };

const BODIES: Readonly<Record<Form, Body>> = {
  nothing: { write: () => {}, read: () => {} },
  text: { write: (writer, text) => writer.text(text), read: (reader, length) => reader.text(length) },
  bytes: { write: (writer, bytes) => writer.raw(bytes), read: (reader, length) => reader.copy(length) },
  parts: {
    write(writer, parts: readonly unknown[]) {
      for (const part of parts) writer.value(part);
    },
    read: readParts,
  },
  fields: {
    write: (writer, fields) => writer.hashEntries(fields, false),
    read: (reader) => readProperties(reader, {}),
  },
  number: VALUE,
  value: VALUE,
  items: VALUE,
  entries: VALUE,
};

/** An error's maps are no level of nesting, and their keys are strings whatever the option `keys` says. */
const writeErrorParts: WriteValue<readonly unknown[]> = (writer, parts) => {
  for (const part of parts) typeof part === "object" ? writer.hashEntries(part as Fields, false) : writer.value(part);
};

/** Writes the whole extension. Its body starts with the variant, if the type has one. */
export function writerOf(type: TypeDefinition): WriteValue<unknown> {
  const { code, variant } = type;
  const write = (code === Code.error ? writeErrorParts : BODIES[type.form].write) as WriteValue<unknown>;
  return framed(code, (writer, value) => {
    const packed = type.pack(value);
    if (variant !== undefined) writer.value(variant);
    write(writer, packed);
  });
}

export function bodyReader(type: TypeDefinition): ReadBody {
  // Both are built in place, which spares a copy.
  if (type.code === Code.buffer) return (reader, length) => type.unpack(reader.view(length));
  if (type.code === Code.bareObject) return (reader) => readProperties(reader, Object.create(null));
  const { read } = BODIES[type.form];
  return (reader, length) => type.unpack(read(reader, length));
}

/** Whether the body is MessagePack values, as against text or bytes. */
export function holdsValues({ form }: TypeDefinition): boolean {
  return !["nothing", "text", "bytes"].includes(form);
}
