import type { Fields } from "../hash.js";

/** How to build instances from values that were stored under one list of names. */
export interface StoredShape {
  /** For each name, whether the struct has a use for its value. */
  readonly isUsed: readonly boolean[];
  /** Throws an `UnpackError`. */
  readonly revive: (Class: object, values: readonly unknown[]) => object;
}

/** What a format needs to know of a class made by `Struct` or `TypedStruct`. */
export interface StructShape {
  readonly className: string;
  /** Payloads hold the names in place of their digest. */
  readonly named: boolean;
  /** As they are stored. */
  readonly names: readonly string[];
  /** The stored names that a payload must have. */
  readonly requiredNames: () => readonly string[];
  /** The names of each earlier shape that it reads. */
  readonly earlierNames: () => readonly (readonly string[])[];
  /** The checked values to write, in order, with float fields as `Float`. Throws a `PackError`. */
  readonly valuesOf: (instance: object) => unknown[];
  /** The same under their names, and then the fields that the instance carries. */
  readonly membersOf: (instance: object) => [name: string, value: unknown][];
  /** Throws an `UnpackError` if the struct cannot be made of these fields. */
  readonly storedAs: (names: readonly string[]) => StoredShape;
  /** An instance from members read by name. Throws an `UnpackError`. */
  readonly revive: (Class: object, members: Fields) => object;
  /** Whether a subclass has left `asPack` and `fromPack` as they are. */
  readonly packsItself: (Class: object) => boolean;
}

export const SHAPE: unique symbol = Symbol("shape");

/** Undefined for anything but a struct class. */
export function shapeOf(Class: unknown): StructShape | undefined {
  return (Class as { [SHAPE]?: StructShape } | undefined)?.[SHAPE];
}
