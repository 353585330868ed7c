import type { TypeDefinition } from "./definition.js";

/**
 * The key under which an entry that is no class has what it adds to a list of types. That is a list of definitions or,
 * for a type that only MessagePack has, a function that installs it there.
 */
export const INSTALL: unique symbol = Symbol("install");

/** An entry in a list of types that is no class, as `ActiveRecordCoder` is. */
export interface Listable {
  readonly [INSTALL]: unknown;
}

export function listable(types: readonly TypeDefinition[]): Listable {
  return { [INSTALL]: types };
}

export function definitionsIn(entry: object): readonly TypeDefinition[] | undefined {
  const types = (entry as Partial<Listable>)[INSTALL];
  return Array.isArray(types) ? types : undefined;
}
