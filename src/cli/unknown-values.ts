import type { TypeDefinition } from "../formats/shared/types/definition.js";
import { temporalTypesOf } from "../formats/shared/types/temporal.js";

export const HAS_TEMPORAL = "Temporal" in globalThis;

/** An object whose class the command does not have. No format takes it, so no conversion can misplace it. */
export class UnknownClass {
  constructor(
    readonly className: string,
    readonly packed: unknown,
  ) {}
}

export class UnknownExtension {
  constructor(
    readonly code: number,
    readonly bytes: Uint8Array,
  ) {}
}

/** For a runtime that has no Temporal. */
export function unknownTemporalTypes(): TypeDefinition[] {
  return temporalTypesOf(undefined).map((type) => ({ ...type, unpack: (parts) => new UnknownClass(type.name, parts) }));
}
