import { PackError, UnpackError } from "../../core/errors.js";
import { pad } from "../../values/calendar-date.js";
import { offsetText, Time, timeParts } from "../../values/time.js";

/** 2001-01-01, from which binary lists count. */
const APPLE_EPOCH = 978_307_200;

function tooFine(flavourHolds: string): PackError {
  return new PackError(`${flavourHolds}; round the date, or set truncateDates: true`);
}

/** The roundest fraction that gives this float, so that a date in milliseconds comes back in milliseconds. */
function nanosecondsOf(interval: number): number {
  const whole = Math.floor(interval);
  for (let unit = 1e6; unit > 1; unit /= 1000) {
    const nanoseconds = Math.round(((interval - whole) * 1e9) / unit) * unit;
    if (whole + nanoseconds / 1e9 === interval) return nanoseconds;
  }
  return Math.min(Math.round((interval - whole) * 1e9), 999_999_999);
}

/** A binary list's date: seconds since 2001, as a float. */
export function timeOfInterval(interval: number): Time {
  return Time.at(Math.floor(interval) + APPLE_EPOCH, Number.isFinite(interval) ? nanosecondsOf(interval) : 0);
}

export function intervalOf(date: Date, truncate: boolean): number {
  const { seconds, nanoseconds } = timeParts(date);
  const whole = seconds - APPLE_EPOCH;
  const interval = whole + nanoseconds / 1e9;
  if (Math.floor(interval) === whole && nanosecondsOf(interval) === nanoseconds) return interval;
  if (!truncate) throw tooFine("A binary property list holds dates to about a microsecond");
  const microseconds = whole + Math.floor(nanoseconds / 1000) / 1e6;
  // Centuries away, a float has no microseconds either, and could round up to the next second.
  return Math.floor(microseconds) === whole ? microseconds : whole + 0.999;
}

/** `2024-02-29T12:34:56`, on the clock of an offset. As Apple writes it, a year may have a sign or more digits. */
function clockText(date: Date, utcOffset: number, truncate: boolean): string {
  const { seconds, nanoseconds } = timeParts(date);
  if (nanoseconds !== 0 && !truncate) throw tooFine("XML and ASCII property lists hold whole seconds");
  const clock = new Date((seconds + utcOffset) * 1000);
  const year = clock.getUTCFullYear();
  if (Number.isNaN(year)) throw new PackError("The date's own clock is past the range of Date");
  return `${year < 0 ? "-" : ""}${pad(Math.abs(year), 4)}${clock.toISOString().slice(-20, -5)}`;
}

export function xmlDateText(date: Date, truncate: boolean): string {
  return `${clockText(date, 0, truncate)}Z`;
}

/** `2024-02-29 12:34:56 +0530`. An offset that has seconds cannot be spelt, so that date is written in UTC. */
export function gnuDateText(date: Date, truncate: boolean): string {
  const { utcOffset } = timeParts(date);
  const offset = utcOffset % 60 === 0 ? utcOffset : 0;
  const zone = offset === 0 ? "+0000" : offsetText(offset).replace(":", "");
  const clock = clockText(date, offset, truncate);
  if (!/^\d{4}-/.test(clock)) throw new PackError("An ASCII property list holds the years 0 to 9999");
  return `${clock.replace("T", " ")} ${zone}`;
}

/** Apple's DTD lets the smaller units be left out. Others add a fraction or an offset, or do not pad the year. */
const DATE =
  /^(-?\d{1,6})(?:-(\d\d)(?:-(\d\d)(?:[T ](\d\d)(?::(\d\d)(?::(\d\d)(?:\.(\d{1,9})0*)?)?)?)?)?)? ?(?:Z|([+-])(\d\d):?([0-5]\d))$/;

/** Reads the dates of both text flavours. */
export function parseDate(text: string): Time {
  const parts = text.length < 64 && DATE.exec(text);
  if (!parts) throw new UnpackError("Expected a date such as 2024-02-29T12:34:56Z, with its zone");
  const [, year, month = "01", day = "01", hour = "00", minute = "00", second = "00", fraction = ""] = parts;
  const longYear = (Number(year) < 0 ? "-" : "+") + pad(Math.abs(Number(year)), 6);
  const clock = new Date(`${longYear}-${month}-${day}T${hour}:${minute}:${second}Z`);
  // `Date` carries February 30 over into March.
  if (clock.getUTCDate() !== Number(day)) throw new UnpackError("No such date");
  const offset = parts[8] ? Number(`${parts[8]}60`) * (Number(parts[9]) * 60 + Number(parts[10])) : 0;
  return Time.at(clock.getTime() / 1000 - offset, Number(fraction.padEnd(9, "0")), offset);
}
