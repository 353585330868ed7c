// What a coder's description says of its types and classes.

import type { Description, Fact } from "../../../core/description.js";
import { shapeOf } from "../../../values/struct/shape.js";
import { conversionOf } from "../conversion.js";
import type { Class, RubySettings } from "../ruby-options.js";
import type { TypeDefinition } from "./definition.js";

export type Facts = Required<Pick<Description, "writes" | "reads">>;

export interface FactOptions {
  /** The layout stores a positional struct's values without their names, so their order counts. */
  readonly positional?: boolean;
}

/** A struct's shape, and then the earlier ones that it reads. */
function shapeFacts(name: string, type: Class, { positional = false }: FactOptions): Fact[] {
  const shape = shapeOf(type);
  if (!shape) return [];
  const factOf = (names: readonly string[]): Fact => {
    const fields = positional && !shape.named ? names : names.toSorted();
    return { kind: "shape", name: `${name}(${fields.join(", ")})` };
  };
  const current = { ...factOf(shape.names), type, ...(shape.named && { required: shape.requiredNames() }) };
  return [current, ...shape.earlierNames().map(factOf)];
}

/** The facts of any coder that has these types and these listed classes, in an order that does not depend on the list's. */
export function typeFacts(
  types: readonly Pick<TypeDefinition, "name" | "family" | "type">[],
  { classByName, nameByPrototype }: Pick<RubySettings, "classByName" | "nameByPrototype">,
  options: FactOptions = {},
): Facts {
  // The first of a family stands for it.
  const classOfType = new Map(types.toReversed().map(({ family, name, type }) => [family ?? name, type]));
  const writes = [...classOfType.keys()]
    .sort()
    .map((name): Fact => ({ kind: "type", name, type: classOfType.get(name) }));
  const reads = [...writes];
  const writtenNames = new Set(nameByPrototype.values());
  for (const name of [...classByName.keys()].sort()) {
    const listed = classByName.get(name) as Class;
    const own: Fact = { kind: "class", name, type: conversionOf(listed)?.type ?? listed };
    const shapes = shapeFacts(name, listed, options);
    reads.push(own, ...shapes);
    if (writtenNames.has(name)) writes.push(own, ...shapes.slice(0, 1));
  }
  return { writes, reads };
}
