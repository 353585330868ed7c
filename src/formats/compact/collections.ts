import { within } from "../../core/failures.js";
import { Float } from "../../values/float.js";
import { distinctKey, keyStep } from "../shared/hash-mapping.js";
import { IRREGULAR_ARRAY } from "../shared/types/collections.js";
import type { TypeDefinition } from "../shared/types/definition.js";

/** The step of an error's path to an item of an array, or of the list that is a type's content. */
export function stepTo(items: readonly unknown[], index: number, type: TypeDefinition | undefined): string | number {
  if (type?.form !== "entries") return index;
  const key = items[index - (index % 2)];
  return type === IRREGULAR_ARRAY && typeof key === "number" ? key : keyStep(key, index >> 1);
}

/** A `Float` is written as its number, so it must not be a key or member beside that number. */
export function checkFloatKeys(collection: Set<unknown> | Map<unknown, unknown>): void {
  let index = 0;
  try {
    for (const key of collection.keys()) {
      if (key instanceof Float) distinctKey(collection, key, { exact: false, symbolKeys: false });
      index++;
    }
  } catch (error) {
    throw within(error, index);
  }
}
