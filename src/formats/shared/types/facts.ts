// What a coder's description says of its types. A name here changes exactly when an earlier reader could not follow.

import type { Description, Fact } from "../../../core/description.js";
import { shapeOf } from "../../../values/struct/shape.js";
import { conversionOf } from "../conversion.js";
import type { Class, RubySettings } from "../ruby-options.js";
import type { TypeDefinition } from "./definition.js";
import { isPackable } from "./packable.js";

export type Facts = Required<Pick<Description, "writes" | "reads">>;

export interface FactOptions {
  /** The layout stores a positional struct's values without their names, so their order counts. */
  readonly positional?: boolean;
}

/** The shapes that a class reads. It writes the first. */
function shapesOf(name: string, listed: Class, { positional = false }: FactOptions): string[] {
  const shape = shapeOf(listed);
  if (!shape) return [`${name} through ${conversionOf(listed) || isPackable(listed) ? "hooks" : "its properties"}`];
  const exactly = (names: readonly string[]): string =>
    `${name}(${(positional ? names : names.toSorted()).join(", ")})`;
  const lists = [shape.names, ...shape.earlierNames()].map(exactly);
  if (!shape.named) return lists;
  // A named struct reads any fields that include its required ones.
  const atLeast = (names: readonly string[]): string => `${name}(${[...names.toSorted(), "..."].join(", ")})`;
  return [atLeast(shape.requiredNames()), ...shape.earlierNames().map(atLeast), ...lists];
}

export function typeNames(types: readonly TypeDefinition[]): string[] {
  return types.map(({ family, name }) => family ?? name);
}

/** The facts of any coder that has these types, by name, and these listed classes. */
export function typeFacts(
  names: readonly string[],
  { classByName, nameByPrototype }: Pick<RubySettings, "classByName" | "nameByPrototype">,
  options: FactOptions = {},
): Facts {
  const writes = [...new Set(names)].sort().map((name): Fact => ({ kind: "type", name }));
  const reads = [...writes];
  const writtenNames = new Set(nameByPrototype.values());
  for (const name of [...classByName.keys()].sort()) {
    const shapes = shapesOf(name, classByName.get(name) as Class, options);
    const facts: Fact[] = [{ kind: "class", name }, ...shapes.map((name): Fact => ({ kind: "shape", name }))];
    reads.push(...facts);
    if (writtenNames.has(name)) writes.push(...facts.slice(0, 2));
  }
  return { writes, reads };
}
