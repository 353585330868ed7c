import { CalendarDate, isCivilDate } from "../../values/calendar-date.js";
import { Decimal } from "../../values/decimal.js";
import { Float } from "../../values/float.js";
import { RubyObject } from "../../values/inert.js";
import { parseInteger } from "../../values/integer.js";
import { Time } from "../../values/time.js";
import { delegateOf } from "./column-values.js";

const FALSE_VALUES: readonly unknown[] = [false, 0, "0", "f", "F", "false", "FALSE", "off", "OFF"];
const NUMBER = /^[+-]?\d+(\.\d+)?(e[+-]?\d{1,4})?$/i;

function castTime(text: string): Time | undefined {
  const parts = /^(\d{4}-\d\d-\d\d)[ T](\d\d:\d\d:\d\d)(?:\.(\d{1,9}))?(?:Z| UTC|([+-]\d\d)(?::?(\d\d))?)?$/.exec(text);
  if (!parts) return undefined;
  // Rails stores times in UTC unless the app says otherwise.
  const [, date, clock, fraction = "", hours = "+00", minutes = "00"] = parts;
  const milliseconds = Date.parse(`${date}T${clock}${hours}:${minutes}`);
  return Number.isNaN(milliseconds) ? undefined : Time.at(milliseconds / 1000, Number(fraction.padEnd(9, "0")));
}

function castDate(text: string): CalendarDate | undefined {
  const [year, month, day] = /^(\d{4})-(\d\d)-(\d\d)$/.exec(text)?.slice(1).map(Number) ?? [];
  return isCivilDate(year, month, day) ? new CalendarDate(year, month, day) : undefined;
}

/** The type's class name, without its namespace. */
function shortNameOf(type: unknown): string {
  // Time zone support wraps the real type in a delegator.
  const inner = delegateOf(type) ?? type;
  return inner instanceof RubyObject ? inner.className.slice(inner.className.lastIndexOf(":") + 1) : "";
}

/** What Rails would make of a raw database value. Where the type is not a basic one, the value stays as it is. */
export function castAttribute(raw: unknown, type: unknown): unknown {
  const value = raw instanceof Float ? raw.value : raw;
  if (typeof value !== "string" && typeof value !== "number") return raw;
  const typeName = shortNameOf(type);
  const text = String(value);
  if (typeName === "Boolean") return value === "" ? null : !FALSE_VALUES.includes(value);
  if (typeName === "DateTime" || typeName === "Timestamp") return castTime(text) ?? raw;
  // A time of day is on the first of January 2000, which only SQLite spells out.
  if (typeName === "Time") return castTime(text.replace(/^(\d{4}-\d\d-\d\d[ T])?/, "2000-01-01 ")) ?? raw;
  if (typeName === "Date") return castDate(text) ?? raw;
  if (!NUMBER.test(text)) return raw;
  if (typeName === "Decimal") return new Decimal(text);
  if (typeName === "Float") return typeof raw === "string" ? Number(raw) : raw;
  return typeName.endsWith("Integer") && /^[+-]?\d+$/.test(text) ? parseInteger(text) : raw;
}
