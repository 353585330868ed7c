/** Stored fields that a named struct does not know. A later version of the program wrote them, and wants them back. */
export interface Carried {
  readonly names: readonly string[];
  readonly values: readonly unknown[];
}

/** Beside the instances, so that the program cannot see them, and no stored name becomes a property. */
let carried: WeakMap<object, Carried> | undefined;

export function carriedBy(instance: object): Carried | undefined {
  return carried?.get(instance);
}

export function carry<Instance extends object>(instance: Instance, fields: Carried | undefined): Instance {
  if (!fields) return instance;
  carried ??= new WeakMap();
  carried.set(instance, fields);
  return instance;
}
