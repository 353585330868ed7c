import type { Class } from "../ruby-options.js";

export interface PackableClass {
  readonly prototype: { asPack(): unknown };
  fromPack(packed: unknown): unknown;
}

/** Whether a class has hooks of its own, as every struct does. */
export function isPackable(type: unknown): type is Class & PackableClass {
  const { fromPack, prototype } = type as Partial<PackableClass>;
  return typeof fromPack === "function" && typeof prototype?.asPack === "function";
}
