import { UnsupportedType } from "../../../core/type-errors.js";
import { DURATION_FIELDS, temporalName } from "../../../values/equality/temporal.js";
import { type Fields, isPlainObject } from "../../../values/hash.js";
import { Code } from "./codes.js";
import { construct, listOf, malformed, type TypeDefinition, textOf } from "./definition.js";
import { type Listable, listable } from "./listable.js";

/** A payload holds an index into this list, so it is append-only. */
export const TEMPORAL_NAMES = [
  "Instant",
  "ZonedDateTime",
  "PlainDate",
  "PlainTime",
  "PlainDateTime",
  "PlainYearMonth",
  "PlainMonthDay",
  "Duration",
] as const;

/** The `Temporal` namespace, of the runtime or of a polyfill. */
export type TemporalNamespace = { readonly [Name in (typeof TEMPORAL_NAMES)[number]]: { from(text: string): unknown } };

/** The family of the types that `temporalTypes` gives. */
export const POLYFILL = "Temporal polyfill";

type Name = keyof TemporalNamespace;

/** Text would balance a duration's small units, and tie a zoned time to the rules that its zone had that day. */
function partsOf(name: Name, value: Fields): unknown[] {
  if (name === "Duration") return DURATION_FIELDS.map((field) => value[field]);
  return name === "ZonedDateTime"
    ? [String(value.epochNanoseconds), value.timeZoneId, value.calendarId]
    : [String(value)];
}

function fromParts(Temporal: TemporalNamespace, name: Name, packed: unknown): unknown {
  const type = Temporal[name] as TemporalNamespace[Name] & (new (...parts: unknown[]) => unknown);
  // A layout that people read holds the ISO text, where that is exact. Its offset outranks today's rules for the zone.
  if (typeof packed === "string")
    return construct(name, () => (type.from as (text: string, options: object) => unknown)(packed, { offset: "use" }));
  if (name === "Duration") {
    const parts = listOf(name, packed, DURATION_FIELDS.length);
    if (parts.some((part) => typeof part !== "number")) throw malformed(name, "its numbers");
    return construct(name, () => new type(...parts));
  }
  const isZoned = name === "ZonedDateTime";
  const [text, zone, calendar] = listOf(name, packed, isZoned ? 3 : 1).map((part) => textOf(name, part));
  return construct(name, () => (isZoned ? new type(BigInt(text), zone, calendar) : type.from(text)));
}

/** Any implementation's values count. A subclass would come back as its parent. */
export function isTemporal(value: object, prototype: object | null): boolean {
  return TEMPORAL_NAMES.includes(temporalName(value) as Name) && isPlainObject(prototype);
}

/** Values load as this namespace's. Without one, they are neither written nor read. */
export function temporalTypesOf(Temporal: TemporalNamespace | undefined, family = "Temporal"): TypeDefinition[] {
  return TEMPORAL_NAMES.map((name, variant) => ({
    code: Code.temporal,
    variant,
    name: `Temporal.${name}`,
    family,
    form: "parts",
    accepts: Temporal && ((value, prototype) => temporalName(value) === name && isPlainObject(prototype)),
    pack: (value: Fields) => partsOf(name, value),
    unpack(parts) {
      if (Temporal) return fromParts(Temporal, name, parts);
      throw new UnsupportedType("This runtime has no Temporal; add temporalTypes(Temporal) with a polyfill's");
    },
  }));
}

/**
 * The types of a Temporal polyfill, to spread into a coder's types.
 *
 * @example
 * ```ts
 * import { CodecFactory, javascriptTypes, temporalTypes } from "packrail";
 * import { Temporal } from "temporal-polyfill";
 *
 * const codec = CodecFactory.build([...javascriptTypes, ...temporalTypes(Temporal)]);
 * codec.load(codec.dump(Temporal.PlainDate.from("2024-02-29"))) instanceof Temporal.PlainDate; // => true
 * ```
 */
export function temporalTypes(Temporal: TemporalNamespace): readonly Listable[] {
  if (TEMPORAL_NAMES.some((name) => typeof Temporal?.[name]?.from !== "function")) {
    throw new TypeError("temporalTypes takes the Temporal namespace");
  }
  return [listable(temporalTypesOf(Temporal, POLYFILL))];
}
