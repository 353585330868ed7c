import type { Fields } from "../hash.js";

/** What a format needs to know of a class made by `Struct` or `TypedStruct`. */
export interface StructShape {
  readonly className: string;
  readonly names: readonly string[];
  readonly digest: number;
  /** The checked values to write, in order, with float fields as `Float`. Throws a `PackError`. */
  readonly valuesOf: (instance: object) => unknown[];
  /** An instance from members read by name, upgraded if they are an earlier shape. Throws an `UnpackError`. */
  readonly revive: (Class: object, members: Fields) => object;
}

export const SHAPE: unique symbol = Symbol("shape");

/** Undefined for anything but a struct class. */
export function shapeOf(Class: unknown): StructShape | undefined {
  return (Class as { [SHAPE]?: StructShape } | undefined)?.[SHAPE];
}
