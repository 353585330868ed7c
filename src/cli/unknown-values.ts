import type { Reader } from "../formats/message-pack/reader.js";
import { TEMPORAL_NAMES } from "../formats/message-pack/temporal.js";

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
export function readTemporalParts(reader: Reader): UnknownClass {
  const name = TEMPORAL_NAMES[reader.safeInteger()];
  if (!name) throw reader.malformed("a known type of Temporal");
  const parts: unknown[] = [];
  while (reader.position < reader.end) parts.push(reader.value());
  return new UnknownClass(`Temporal.${name}`, parts);
}
