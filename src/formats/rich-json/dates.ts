import { noteLoss } from "../../core/load-notes.js";
import { misfit } from "./notes.js";

/** What `toISOString` writes, and what SQL does for a time with a zone. */
const ISO_TIME = /^(\d{4}|[+-]\d{6})-(\d\d)-(\d\d)[T ]\d\d:\d\d:\d\d(?:\.\d{1,3}(\d*))?(?:Z|[+-]\d\d(?::?\d\d)?)$/;

const two = (number: number): string => (number < 10 ? `0${number}` : `${number}`);

/** The same text as `toISOString`, which takes three times as long. */
export function textOfDate(date: Date): string {
  const year = date.getUTCFullYear();
  if (year < 1000 || year > 9999) return date.toISOString();
  const day = `${year}-${two(date.getUTCMonth() + 1)}-${two(date.getUTCDate())}`;
  const clock = `${two(date.getUTCHours())}:${two(date.getUTCMinutes())}:${two(date.getUTCSeconds())}`;
  const milliseconds = date.getUTCMilliseconds();
  return `${day}T${clock}.${milliseconds < 100 ? `0${two(milliseconds)}` : milliseconds}Z`;
}

function daysIn(year: number, month: number): number {
  if (month !== 2) return [4, 6, 9, 11].includes(month) ? 30 : 31;
  return year % 4 === 0 && (year % 100 !== 0 || year % 400 === 0) ? 29 : 28;
}

/** The one spelling that every engine must parse. */
function standardized(text: string): string {
  if (text.length === 24 && text[10] === "T" && text[23] === "Z") return text;
  return text.replace(" ", "T").replace(/([+-]\d\d):?(\d\d)?$/, (_, hours, minutes = "00") => `${hours}:${minutes}`);
}

/** `Date.parse` alone would take "5" for a date, and 30 February for a day in March. */
export function millisecondsOfText(text: unknown): number {
  const parts = typeof text === "string" ? ISO_TIME.exec(text) : null;
  const isDay = parts && (parts[3] <= "28" || +parts[3] <= daysIn(+parts[1], +parts[2]));
  const milliseconds = isDay ? Date.parse(standardized(parts[0])) : Number.NaN;
  if (Number.isNaN(milliseconds)) throw misfit("an ISO 8601 time with its offset");
  if (parts?.[4] && Number(parts[4]) > 0) noteLoss("the part of a time below a millisecond");
  return milliseconds;
}
