// A field that a named struct does not know may hold a class that this program lacks too. It is written back unchanged.

import { Code } from "./codes.js";
import type { Form, TypeDefinition } from "./definition.js";

export class UnknownInstance {
  readonly code: number;
  readonly className: string;
  /** Private, so that two loads of one payload are equal. */
  readonly #type: TypeDefinition;

  constructor(
    type: TypeDefinition,
    readonly packed: unknown,
  ) {
    this.code = type.code;
    this.className = type.name;
    this.#type = type;
  }

  get type(): TypeDefinition {
    return this.#type;
  }
}

const FORMS: Readonly<Record<number, Form | undefined>> = /* @__PURE__ */ (() => ({
  [Code.error]: "parts",
  [Code.instance]: "fields",
  [Code.struct]: "fields",
  [Code.packed]: "value",
}))();

/** Undefined for a code that no class has. */
export function unknownClassType(code: number, name: string): TypeDefinition | undefined {
  const form = FORMS[code];
  if (!form) return undefined;
  const type: TypeDefinition = {
    code,
    variant: name,
    name,
    form,
    pack: (value: UnknownInstance) => value.packed,
    unpack: (packed) => new UnknownInstance(type, packed),
  };
  return type;
}
