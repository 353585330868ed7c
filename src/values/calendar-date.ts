import { InvalidValue } from "../core/failures.js";
import { INSPECT } from "./inspect.js";

/** 1582-10-15. Ruby's Date and DateTime count earlier days in the Julian calendar. */
export const GREGORIAN_START = 2_299_161;
/** The Julian day of 1970-01-01. */
export const UNIX_EPOCH_DAY = 2_440_588;
const MAX_YEAR = 1e9;

/**
 * Ruby's Date: a day, with no time and no zone.
 *
 * @example
 * ```ts
 * import { CalendarDate } from "packrail/ruby";
 *
 * new CalendarDate(2024, 2, 29).toString(); // => "2024-02-29"
 * ```
 */
export class CalendarDate {
  readonly year: number;
  /** From 1 to 12. */
  readonly month: number;
  readonly day: number;

  constructor(year: number, month: number, day: number) {
    if (!isCivilDate(year, month, day)) throw new InvalidValue("No such day in the calendar");
    this.year = year;
    this.month = month;
    this.day = day;
  }

  toString(): string {
    return `${this.year < 0 ? "-" : ""}${pad(Math.abs(this.year), 4)}-${pad(this.month)}-${pad(this.day)}`;
  }

  toJSON(): string {
    return this.toString();
  }

  /** @internal */
  [INSPECT](): string {
    return `CalendarDate(${this})`;
  }
}

export function pad(value: number, width = 2): string {
  return String(value).padStart(width, "0");
}

export function isCivilDate(year: number, month: number, day: number): boolean {
  if (!Number.isInteger(year) || !Number.isInteger(month) || !Number.isInteger(day)) return false;
  const civil = civilOf(julianDayOf({ year, month, day }));
  return Math.abs(year) <= MAX_YEAR && civil[0] === year && civil[1] === month && civil[2] === day;
}

export function julianDayOf({ year, month, day }: Pick<CalendarDate, "year" | "month" | "day">): number {
  // Years start in March here, which puts the leap day last.
  const years = year + 4800 - (month <= 2 ? 1 : 0);
  const days = day + Math.floor((153 * ((month + 9) % 12) + 2) / 5) + 365 * years + Math.floor(years / 4);
  const gregorian = days - Math.floor(years / 100) + Math.floor(years / 400) - 32_045;
  return gregorian >= GREGORIAN_START ? gregorian : days - 32_083;
}

export function dateOfJulianDay(julianDay: number): CalendarDate {
  if (!Number.isSafeInteger(julianDay)) throw new InvalidValue("No such day in the calendar");
  return new CalendarDate(...civilOf(julianDay));
}

export function civilOf(julianDay: number): [year: number, month: number, day: number] {
  let centuries = 0;
  let days = julianDay + 32_082;
  if (julianDay >= GREGORIAN_START) {
    centuries = Math.floor((4 * (julianDay + 32_044) + 3) / 146_097);
    days = julianDay + 32_044 - Math.floor((146_097 * centuries) / 4);
  }
  const years = Math.floor((4 * days + 3) / 1461);
  const dayOfYear = days - Math.floor((1461 * years) / 4);
  const months = Math.floor((5 * dayOfYear + 2) / 153);
  const day = dayOfYear - Math.floor((153 * months + 2) / 5) + 1;
  return [100 * centuries + years - 4800 + (months >= 10 ? 1 : 0), ((months + 2) % 12) + 1, day];
}
