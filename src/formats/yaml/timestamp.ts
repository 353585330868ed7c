import { PackError } from "../../core/errors.js";
import { InvalidValue } from "../../core/failures.js";
import { CalendarDate, isCivilDate, pad } from "../../values/calendar-date.js";
import { DAY, type DateTime, dateTimeOf, offsetText, Time, type TimeParts, wallClockOf } from "../../values/time.js";
import { discard } from "../shared/discard.js";
import { hasZeroOffset, noteZeroOffset } from "./spelling.js";

const DATE = /^(\d{4})-(\d\d?)-(\d\d?)$/;
const TIME =
  /^(-?\d{4})-(\d\d?)-(\d\d?)(?:[Tt]|[ \t]+)(\d\d?):(\d\d):(\d\d)(?:\.(\d*))?(?:[ \t]*(?:Z|([-+])(\d\d?)(?::|:?(\d\d))?))?$/;

/** Undefined where Psych sees a string. */
export function parseDate(text: string): CalendarDate | undefined {
  const [year, month, day] = DATE.exec(text)?.slice(1).map(Number) ?? [];
  return isCivilDate(year, month, day) ? new CalendarDate(year, month, day) : undefined;
}

/** The year to the second, then the nanoseconds and the offset; undefined for what Ruby's `Time.new` refuses. */
function timeFields(text: string, exact: boolean): number[] | undefined {
  const match = TIME.exec(text);
  if (!match) return undefined;
  const [year, month, day, hour, minute, second] = match.slice(1, 7).map(Number);
  const [fraction = "", sign, hours = "0", minutes = "0"] = match.slice(7);
  const offset = Number(hours) * 3600 + Number(minutes) * 60;
  const isClock = hour === 24 ? minute + second === 0 : hour < 24 && minute < 60 && second <= 60;
  // Psych takes the first two of three digits as hours.
  const isOffset = offset < DAY && !/[-+]\d{3}$/.test(text);
  if (month < 1 || month > 12 || day < 1 || day > 31 || !isClock || !isOffset) return undefined;
  if (/[1-9]/.test(fraction.slice(9))) discard("a time's digits past its nanoseconds", exact);
  const nanoseconds = Number(fraction.slice(0, 9).padEnd(9, "0"));
  return [year, month, day, hour, minute, second, nanoseconds, sign === "-" ? -offset : offset];
}

/** Undefined where Psych sees a string. As in Ruby, February 30 is a day in March. */
export function parseTime(text: string, exact: boolean): Time | undefined {
  const fields = timeFields(text, exact);
  if (!fields) return undefined;
  const [year, month, day, hour, minute, second, nanoseconds, utcOffset] = fields;
  const midnight = new Date(0).setUTCFullYear(year, month - 1, day) / 1000;
  const time = Time.at(midnight + hour * 3600 + minute * 60 + second - utcOffset, nanoseconds, utcOffset);
  if (exact && /[-+]00?:?(?:00)?$/.test(text)) noteZeroOffset(time);
  return time;
}

export function parseDateTime(text: string, exact: boolean): DateTime {
  const fields = timeFields(text, exact);
  if (!fields) throw new InvalidValue("The text is not a DateTime");
  const [year, month, day, hour, minute, second, nanoseconds, utcOffset] = fields;
  return dateTimeOf({ date: new CalendarDate(year, month, day), hour, minute, second }, nanoseconds, utcOffset);
}

function unreadable(what: string): PackError {
  return new PackError(`Psych does not read back ${what}`);
}

export function dateText(date: CalendarDate): string {
  if (date.year < 0 || date.year > 9999) throw unreadable("a date outside the years 0 to 9999");
  return date.toString();
}

function stamp(year: number, monthToSecond: number[], time: TimeParts): string {
  const { nanoseconds, utcOffset } = time;
  if (!(Math.abs(year) <= 9999)) throw unreadable("a year of more than four digits");
  if (utcOffset % 60 !== 0) throw unreadable("a UTC offset that has seconds");
  if (utcOffset < 0 && utcOffset > -3600) throw unreadable("a UTC offset between -01:00 and zero");
  const [month, day, hour, minute, second] = monthToSecond.map((field) => pad(field));
  const date = `${year < 0 ? "-" : ""}${pad(Math.abs(year), 4)}-${month}-${day}`;
  const offset = hasZeroOffset(time) ? "+00:00" : offsetText(utcOffset);
  return `${date} ${hour}:${minute}:${second}.${pad(nanoseconds, 9)} ${offset}`;
}

export function timeText(time: TimeParts): string {
  const local = new Date((time.seconds + time.utcOffset) * 1000);
  const clock = [local.getUTCHours(), local.getUTCMinutes(), local.getUTCSeconds()];
  return stamp(local.getUTCFullYear(), [local.getUTCMonth() + 1, local.getUTCDate(), ...clock], time);
}

export function dateTimeText(time: TimeParts): string {
  const { date, hour, minute, second } = wallClockOf(time);
  return stamp(date.year, [date.month, date.day, hour, minute, second], time);
}
