/** Stored fields that a named struct does not know. A later version of the program wrote them, and wants them back. */
export interface UnknownFields {
  readonly names: readonly string[];
  readonly values: readonly unknown[];
}

/** Beside the instances, so that the program cannot see them, and no stored name becomes a property. */
let unknownFields: WeakMap<object, UnknownFields> | undefined;

export function unknownFieldsOf(instance: object): UnknownFields | undefined {
  return unknownFields?.get(instance);
}

export function keepUnknownFields<Instance extends object>(
  instance: Instance,
  fields: UnknownFields | undefined,
): Instance {
  if (!fields) return instance;
  unknownFields ??= new WeakMap();
  unknownFields.set(instance, fields);
  return instance;
}
