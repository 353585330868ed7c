// The names of types in notes. A class's starts with how it is stored, so that it can be no built-in's.

import { quote } from "../../core/failures.js";
import { UnsupportedType } from "../../core/type-errors.js";
import { Code } from "../shared/types/codes.js";
import type { TypeDefinition } from "../shared/types/definition.js";
import type { TypeTable } from "../shared/types/table.js";

const PREFIXES: readonly (readonly [code: number, prefix: string])[] = [
  [Code.instance, "class "],
  [Code.struct, "struct "],
  [Code.packed, "packed "],
  [Code.error, "error "],
];

export function nameOf({ code, variant, name }: TypeDefinition): string {
  return typeof variant === "string" ? PREFIXES.find(([own]) => own === code)?.[1] + variant : name;
}

export type FindType = (name: string, inUnknownField: boolean) => TypeDefinition;

export function typeFinder(table: TypeTable): FindType {
  const unnamed = new Map(table.unnamed.map((type) => [type.name, type]));
  function findClass(name: string, inUnknownField: boolean): TypeDefinition {
    const [code, prefix = ""] = PREFIXES.find(([, prefix]) => name.startsWith(prefix)) ?? [];
    if (code === undefined) throw new UnsupportedType(`The type ${quote(name)} is not among this coder's types`);
    return table.find(code, name.slice(prefix.length), inUnknownField);
  }
  return (name, inUnknownField) => unnamed.get(name) ?? findClass(name, inUnknownField);
}
