import { PackError } from "../core/errors.js";
import { InvalidValue } from "../core/failures.js";
import { type CalendarDate, dateOfJulianDay, julianDayOf, pad, UNIX_EPOCH_DAY } from "./calendar-date.js";
import { INSPECT } from "./inspect.js";

export const DAY = 86_400;
/** The reach of `Date`, on each side of 1970. */
const MAX_MILLISECONDS = 8.64e15;

/**
 * Ruby's Time: a `Date` that also has nanoseconds and an offset from UTC.
 *
 * @example
 * ```ts
 * import { Time } from "packrail/ruby";
 *
 * const time = Time.at(1709210096, 500, 3600);
 * [time.seconds, time.nanoseconds, time.utcOffset]; // => [1709210096, 500, 3600]
 * ```
 */
export class Time extends Date {
  /** Seconds east of UTC. */
  readonly utcOffset: number = 0;
  /** What `Date` cannot hold. The rest is derived from the `Date`, so its setters keep working. */
  private readonly extraNanoseconds: number = 0;

  static at(seconds: number, nanoseconds = 0, utcOffset = 0): Time {
    return new Time(millisecondsOf(seconds, nanoseconds)).complete(nanoseconds, utcOffset);
  }

  /** Whole seconds since 1970, rounded down. */
  get seconds(): number {
    return Math.floor(this.getTime() / 1000);
  }

  /** From 0 to 999,999,999. */
  get nanoseconds(): number {
    return (this.getTime() - this.seconds * 1000) * 1e6 + this.extraNanoseconds;
  }

  /** @internal */
  complete(nanoseconds: number, utcOffset: number): this {
    if (!Number.isInteger(utcOffset) || Math.abs(utcOffset) >= DAY) {
      throw new InvalidValue("A UTC offset is whole seconds, less than a day");
    }
    const fields = this as unknown as { utcOffset: number; extraNanoseconds: number };
    fields.utcOffset = utcOffset | 0;
    fields.extraNanoseconds = (nanoseconds % 1e6) | 0;
    return this;
  }

  /** ISO 8601, with the offset and every digit. */
  override toJSON(): string {
    const local = new Date((this.seconds + this.utcOffset) * 1000);
    if (Number.isNaN(local.getTime())) return super.toJSON();
    const fraction = pad(this.nanoseconds, 9).replace(/(000){1,2}$/, "");
    return `${local.toISOString().slice(0, -4)}${fraction}${offsetText(this.utcOffset)}`;
  }

  /** @internal */
  [INSPECT](): string {
    return `Time(${this.toJSON()})`;
  }
}

/**
 * Ruby's DateTime.
 *
 * @example
 * ```ts
 * import { DateTime } from "packrail/ruby";
 *
 * DateTime.at(1709210096).toISOString(); // => "2024-02-29T12:34:56.000Z"
 * ```
 */
export class DateTime extends Time {
  static override at(seconds: number, nanoseconds = 0, utcOffset = 0): DateTime {
    return new DateTime(millisecondsOf(seconds, nanoseconds)).complete(nanoseconds, utcOffset);
  }

  /** @internal */
  override [INSPECT](): string {
    return `DateTime(${this.toJSON()})`;
  }
}

export function millisecondsOf(seconds: number, nanoseconds: number): number {
  if (!Number.isInteger(nanoseconds) || nanoseconds < 0 || nanoseconds > 999_999_999) {
    throw new InvalidValue("Nanoseconds are an integer from 0 to 999,999,999");
  }
  const milliseconds = Number.isInteger(seconds) ? seconds * 1000 + Math.floor(nanoseconds / 1e6) : Infinity;
  if (Math.abs(milliseconds) > MAX_MILLISECONDS) {
    throw new InvalidValue("A time's seconds are an integer within the range of Date");
  }
  return milliseconds;
}

export interface TimeParts {
  readonly seconds: number;
  readonly nanoseconds: number;
  readonly utcOffset: number;
}

/** What a format writes of any `Date`. A plain one is a UTC time, and an invalid one a `PackError`. */
export function timeParts(date: Date): TimeParts {
  const milliseconds = date.getTime();
  if (Number.isNaN(milliseconds)) throw new PackError("The date is invalid");
  if (date instanceof Time) return date;
  const seconds = Math.floor(milliseconds / 1000);
  return { seconds, nanoseconds: (milliseconds - seconds * 1000) * 1e6, utcOffset: 0 };
}

/** `Z`, `+05:30`, or `+09:18:59` where the offset has seconds. */
export function offsetText(utcOffset: number): string {
  if (utcOffset === 0) return "Z";
  const size = Math.abs(utcOffset);
  const seconds = size % 60 ? `:${pad(size % 60)}` : "";
  return `${utcOffset < 0 ? "-" : "+"}${pad(Math.floor(size / 3600))}:${pad(Math.floor(size / 60) % 60)}${seconds}`;
}

/** A wall clock in the calendar of Ruby's DateTime, which is Julian before 1582. Ruby's Time is always Gregorian. */
export interface WallClock {
  readonly date: CalendarDate;
  readonly hour: number;
  readonly minute: number;
  readonly second: number;
}

export function wallClockOf({ seconds, utcOffset }: TimeParts): WallClock {
  const days = Math.floor((seconds + utcOffset) / DAY);
  const clock = seconds + utcOffset - days * DAY;
  const date = dateOfJulianDay(days + UNIX_EPOCH_DAY);
  return { date, hour: Math.floor(clock / 3600), minute: Math.floor(clock / 60) % 60, second: clock % 60 };
}

export function dateTimeOf(
  { date, hour, minute, second }: WallClock,
  nanoseconds: number,
  utcOffset: number,
): DateTime {
  const below = (value: number, limit: number): boolean => Number.isInteger(value) && value >= 0 && value < limit;
  if (!below(hour, 24) || !below(minute, 60) || !below(second, 60)) throw new InvalidValue("No such time of day");
  const local = (julianDayOf(date) - UNIX_EPOCH_DAY) * DAY + hour * 3600 + minute * 60 + second;
  return DateTime.at(local - utcOffset, nanoseconds, utcOffset);
}
