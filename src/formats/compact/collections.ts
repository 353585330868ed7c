import { keyStep } from "../shared/hash-mapping.js";
import { IRREGULAR_ARRAY } from "../shared/types/collections.js";
import type { TypeDefinition } from "../shared/types/definition.js";

/** The step of an error's path to an item of an array, or of the list that is a type's content. */
export function stepTo(items: readonly unknown[], index: number, type: TypeDefinition | undefined): string | number {
  if (type?.form !== "entries") return index;
  const key = items[index - (index % 2)];
  return type === IRREGULAR_ARRAY && typeof key === "number" ? key : keyStep(key, index >> 1);
}
