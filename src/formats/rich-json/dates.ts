import { noteLoss } from "../../core/load-notes.js";
import { civilOf, julianDayOf, UNIX_EPOCH_DAY } from "../../values/calendar-date.js";
import { misfit } from "./notes.js";

/** What `toISOString` writes, and what SQL does for a time with a zone. */
const ISO_TIME = /^(\d{4}|[+-]\d{6})-(\d\d)-(\d\d)[T ]\d\d:\d\d:\d\d(?:\.\d{1,3}(\d*))?(?:Z|[+-]\d\d(?::?\d\d)?)$/;

/** The part of that which is worth a quick way: `toISOString` from the year 1900 to 9999. */
const USUAL_TIME = /^(?:19|[2-9]\d)\d\d-(?:0[1-9]|1[0-2])-[0-3]\dT(?:[01]\d|2[0-3]):[0-5]\d:[0-5]\d\.\d{3}Z$/;

const DAY = 86_400_000;
const YEAR_10000 = 253_402_300_800_000;
const ZERO = 0x30;
const DASH = 0x2d;
const COLON = 0x3a;
const POINT = 0x2e;
const T = 0x54;
const Z = 0x5a;

/** The character code of the digit that counts this unit. */
const digit = (number: number, unit: number, base = 10): number => ZERO + (((number / unit) | 0) % base);

/** The same text as `toISOString`, which is several times slower. So is joining pieces, which must then be copied. */
export function textOfMilliseconds(milliseconds: number): string {
  if (milliseconds < 0 || milliseconds >= YEAR_10000) return new Date(milliseconds).toISOString();
  const days = Math.floor(milliseconds / DAY);
  const [year, month, day] = civilOf(UNIX_EPOCH_DAY + days);
  const time = milliseconds - days * DAY;
  const hour = Math.floor(time / 3_600_000);
  // biome-ignore format: one part a line
  return String.fromCharCode(
    digit(year, 1000), digit(year, 100), digit(year, 10), digit(year, 1), DASH,
    digit(month, 10), digit(month, 1), DASH,
    digit(day, 10), digit(day, 1), T,
    digit(hour, 10), digit(hour, 1), COLON,
    digit(time, 600_000, 6), digit(time, 60_000), COLON,
    digit(time, 10_000, 6), digit(time, 1000), POINT,
    digit(time, 100), digit(time, 10), digit(time, 1), Z,
  );
}

function numberAt(text: string, start: number, end: number): number {
  let number = 0;
  for (let i = start; i < end; i++) number = number * 10 + text.charCodeAt(i) - ZERO;
  return number;
}

/** Undefined for any other text. */
function parseUsualTime(text: string): number | undefined {
  if (!USUAL_TIME.test(text)) return undefined;
  const date = { year: numberAt(text, 0, 4), month: numberAt(text, 5, 7), day: numberAt(text, 8, 10) };
  if (date.day < 1 || date.day > daysIn(date.year, date.month)) return undefined;
  const seconds = numberAt(text, 11, 13) * 3600 + numberAt(text, 14, 16) * 60 + numberAt(text, 17, 19);
  return (julianDayOf(date) - UNIX_EPOCH_DAY) * DAY + seconds * 1000 + numberAt(text, 20, 23);
}

function daysIn(year: number, month: number): number {
  if (month !== 2) return month === 4 || month === 6 || month === 9 || month === 11 ? 30 : 31;
  return year % 4 === 0 && (year % 100 !== 0 || year % 400 === 0) ? 29 : 28;
}

/** The one spelling that every engine must parse. */
function standardized(text: string): string {
  return text.replace(" ", "T").replace(/([+-]\d\d):?(\d\d)?$/, (_, hours, minutes = "00") => `${hours}:${minutes}`);
}

/** `Date.parse` alone would take "5" for a date, and 30 February for a day in March. */
function parseAnyTime(text: unknown): number {
  const parts = typeof text === "string" ? ISO_TIME.exec(text) : null;
  const isDay = parts && (parts[3] <= "28" || +parts[3] <= daysIn(+parts[1], +parts[2]));
  const milliseconds = isDay ? Date.parse(standardized(parts[0])) : Number.NaN;
  if (Number.isNaN(milliseconds)) throw misfit("an ISO 8601 time with its offset");
  if (parts?.[4] && Number(parts[4]) > 0) noteLoss("the part of a time below a millisecond");
  return milliseconds;
}

export function millisecondsOfText(text: unknown): number {
  return (typeof text === "string" ? parseUsualTime(text) : undefined) ?? parseAnyTime(text);
}
