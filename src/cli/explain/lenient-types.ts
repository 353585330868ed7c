import { UnsupportedType } from "../../core/type-errors.js";
import { Code } from "../../formats/shared/types/codes.js";
import type { TypeDefinition } from "../../formats/shared/types/definition.js";
import { listable } from "../../formats/shared/types/listable.js";
import { TypeTable } from "../../formats/shared/types/table.js";
import { unknownClassType } from "../../formats/shared/types/unknown-classes.js";
import { isPlainObject } from "../../values/hash.js";
import { TEMPORAL_POLYFILL } from "../code/codec.js";
import { type CodecNeeds, type MissingType, missingClass } from "../code/steps.js";
import { HAS_TEMPORAL, UnknownClass, unknownTemporalTypes } from "../unknown-values.js";

export const isUsersCode = (code: number): boolean => code >= 0 && code <= 127 && (code < 64 || code > 95);

/** An error's properties are stored in two objects, the hidden and the shown. */
const errorProperties = (parts: unknown): unknown =>
  Array.isArray(parts) && parts.every(isPlainObject) ? Object.fromEntries(parts.flatMap(Object.entries)) : parts;

/** The types of one load of Compact or RichJson. It reads classes that only the writer has, and lists them. */
export class LenientTypes extends TypeTable {
  private readonly missing: MissingType[] = [];
  private needsPolyfill = false;

  constructor(coder: string) {
    super(coder, { types: HAS_TEMPORAL ? [] : [listable(unknownTemporalTypes())] });
  }

  override find(code: number, variant?: string | number): TypeDefinition {
    const stored = typeof variant === "string" ? unknownClassType(code, variant) : undefined;
    if (stored) return this.unknownClass(stored);
    try {
      return this.used(super.find(code, variant));
    } catch (error) {
      if (error instanceof UnsupportedType && variant === undefined && isUsersCode(code)) return this.unknownCode(code);
      throw error;
    }
  }

  used(type: TypeDefinition): TypeDefinition {
    if (type.code === Code.temporal && !HAS_TEMPORAL) this.needsPolyfill = true;
    return type;
  }

  needs(references: boolean): CodecNeeds {
    return { types: this.needsPolyfill ? [TEMPORAL_POLYFILL] : [], missing: this.missing, references };
  }

  private unknownClass(stored: TypeDefinition): TypeDefinition {
    const { code, name } = stored;
    const unpack = (packed: unknown): UnknownClass => {
      this.missing.push(missingClass(code, name, packed));
      return new UnknownClass(name, code === Code.error ? errorProperties(packed) : packed);
    };
    return { ...stored, shell: "Object", unpack };
  }

  unknownCode(code: number): TypeDefinition {
    const name = `code ${code}`;
    const unpack = (packed: unknown): UnknownClass => {
      this.missing.push({ kind: "extension", code, raw: false });
      return new UnknownClass(name, packed);
    };
    return { code, name, form: "value", pack: ({ packed }: UnknownClass) => packed, unpack };
  }
}
