// The only code that Packrail generates. An engine learns one object's layout for each place in the source that stores
// a property, so a loop that serves every shape stays slow, and a constructor for one shape is several times as fast.

import { compile } from "#platform";
import { within } from "../../core/failures.js";
import type { Fields } from "../../values/hash.js";

export type ShapeConstructor = new (reader: { value(): unknown }) => Fields;

let generated = 0;

/** No text of a payload is in it. The serial number keeps the engine from sharing one function between shapes. */
function sourceFor(fieldCount: number): string {
  const fields = Array.from({ length: fieldCount }, (_, i) => i);
  return `"use strict"; // ${++generated}
return (fail, ${fields.map((i) => `name${i}`).join(", ")}) => function (reader) {
  let field = 0;
  try {
${fields.map((i) => `    field = ${i}; this[name${i}] = reader.value();`).join("\n")}
  } catch (error) {
    throw fail(error, field);
  }
};`;
}

type Factory = (fail: (error: unknown, field: number) => unknown, ...names: string[]) => ShapeConstructor;

/** It reads a value for each name, and makes a plain object. Undefined where code cannot be generated. */
export function constructorFor(names: readonly string[]): ShapeConstructor | undefined {
  const factory = compile(sourceFor(names.length))?.() as Factory | undefined;
  const Constructor = factory?.((error, field) => within(error, names[field]), ...names);
  if (Constructor) Constructor.prototype = Object.prototype;
  return Constructor;
}
