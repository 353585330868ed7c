import { UnsupportedType } from "../../core/type-errors.js";
import { DURATION_FIELDS, temporalName } from "../../values/equality/temporal.js";
import { isPlainObject } from "../../values/hash.js";
import type { Listable } from "./codec-factory.js";
import { TEMPORAL } from "./codes.js";
import { construct } from "./javascript-types.js";
import type { Reader } from "./reader.js";
import { framed, listable, type Table } from "./table.js";
import type { Writer } from "./writer.js";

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

type Name = keyof TemporalNamespace;
type TemporalValue = Record<string, unknown>;

/** Text would balance a duration's small units, and tie a zoned time to the rules that its zone had that day. */
function partsOf(name: Name, value: TemporalValue): unknown[] {
  if (name === "Duration") return DURATION_FIELDS.map((field) => value[field]);
  return name === "ZonedDateTime"
    ? [String(value.epochNanoseconds), value.timeZoneId, value.calendarId]
    : [String(value)];
}

function writeBody(writer: Writer, value: TemporalValue): void {
  const name = temporalName(value) as Name;
  writer.number(TEMPORAL_NAMES.indexOf(name));
  for (const part of partsOf(name, value)) writer.value(part);
}

function readBody(reader: Reader, Temporal: TemporalNamespace): unknown {
  const name = TEMPORAL_NAMES[reader.safeInteger()];
  if (!name) throw reader.malformed("a known type of Temporal");
  const type = Temporal[name] as TemporalNamespace[Name] & (new (...parts: unknown[]) => unknown);
  if (name === "Duration") {
    const parts = DURATION_FIELDS.map(() => reader.value());
    if (parts.some((part) => typeof part !== "number")) throw reader.malformed("the numbers of a duration");
    return construct(name, () => new type(...parts));
  }
  const text = reader.name();
  if (name !== "ZonedDateTime") return construct(name, () => type.from(text));
  const [zone, calendar] = [reader.name(), reader.name()];
  return construct(name, () => new type(BigInt(text), zone, calendar));
}

/** Any implementation's values are written, and they load as this one's. A subclass would come back as its parent. */
export function isTemporal(value: object, prototype: object | null): boolean {
  return TEMPORAL_NAMES.includes(temporalName(value) as Name) && isPlainObject(prototype);
}

function install(table: Table, Temporal: TemporalNamespace): void {
  const write = framed(TEMPORAL, writeBody);
  table.fallbacks.push((writer, value, prototype) => {
    if (!isTemporal(value, prototype)) return false;
    write(writer, value as TemporalValue);
    return true;
  });
  table.readers[TEMPORAL] = (reader) => readBody(reader, Temporal);
}

/** The runtime's own Temporal, unless a polyfill's is listed. */
export function installNativeTemporal(table: Table): void {
  if (table.readers[TEMPORAL]) return;
  const { Temporal } = globalThis as { Temporal?: TemporalNamespace };
  if (Temporal) install(table, Temporal);
  else
    table.read(TEMPORAL, () => {
      throw new UnsupportedType("This runtime has no Temporal; add temporalTypes(Temporal) with a polyfill's");
    });
}

/** The types of a Temporal polyfill, to spread into `CodecFactory.build`. */
export function temporalTypes(Temporal: TemporalNamespace): readonly Listable[] {
  if (TEMPORAL_NAMES.some((name) => typeof Temporal?.[name]?.from !== "function")) {
    throw new TypeError("temporalTypes takes the Temporal namespace");
  }
  return [listable((table) => install(table, Temporal))];
}
