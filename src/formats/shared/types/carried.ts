// A field that a named struct does not know may hold a class that this program lacks too. It is written back unchanged.

import { Code } from "./codes.js";
import type { Form, TypeDefinition } from "./definition.js";

export class CarriedValue {
  constructor(
    readonly type: TypeDefinition,
    readonly packed: unknown,
  ) {}
}

const FORMS: Readonly<Record<number, Form | undefined>> = /* @__PURE__ */ (() => ({
  [Code.error]: "parts",
  [Code.instance]: "fields",
  [Code.struct]: "fields",
  [Code.packed]: "value",
}))();

/** Undefined for a code that no class has. */
export function carriedType(code: number, name: string): TypeDefinition | undefined {
  const form = FORMS[code];
  if (!form) return undefined;
  const type: TypeDefinition = {
    code,
    variant: name,
    name,
    form,
    pack: (value: CarriedValue) => value.packed,
    unpack: (packed) => new CarriedValue(type, packed),
  };
  return type;
}
