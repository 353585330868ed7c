import { InvalidValue } from "../../core/failures.js";
import type { Fields } from "../../values/hash.js";
import { Rational } from "../../values/rational.js";
import { Time, type TimeParts } from "../../values/time.js";
import { Cursor } from "./cursor.js";
import { parseBignum } from "./numbers.js";
import { joinNanoseconds, type Meter, splitNanoseconds, type TimeNotes, withNotes } from "./time-notes.js";

/** The variables that `Time#_dump` hangs on its string. */
export const TIME_VARIABLES: readonly string[] = ["offset", "zone", "nano_num", "nano_den", "submicro", "year"];

const FIRST_YEAR = 1900;
const LAST_YEAR = 67_435;
const SECONDS_IN_400_YEARS = 12_622_780_800;

/**
 * `Time#_dump` is two little-endian words of the UTC clock, then the distance of a year that they cannot hold:
 * a set bit, UTC mode, year (16 bits), month (4), day (5), hour (5); minute (6), second (6), microsecond (20).
 * Undefined for an offset with a fraction of a second.
 */
export function loadTime(
  bytes: Uint8Array,
  variable: (name: string) => unknown,
  exact: boolean,
  meter: Meter,
): Time | undefined {
  if (bytes.length < 8) throw new InvalidValue("A Time is shorter than 8 bytes");
  const cursor = new Cursor(bytes);
  const high = cursor.uint32(true);
  const low = cursor.uint32(true);
  // Before Ruby 1.8, the words were seconds and microseconds.
  if (high >>> 31 === 0) return Time.at(high, low * 1000);
  const isUtc = (high & 0x4000_0000) !== 0;
  const offset = isUtc ? 0 : (variable("offset") ?? 0);
  if (offset instanceof Rational) return undefined;
  const year = variable("year") ?? readYear(cursor, FIRST_YEAR + ((high >>> 14) & 0xffff));
  if (typeof year !== "number") throw new InvalidValue("A time's year is beyond the range of Date");
  // Date.UTC takes the years 0 to 99 for the 1900s, and the calendar repeats every 400 years.
  const cycles = year >= 0 && year < 100 ? 1 : 0;
  const clock = Date.UTC(year + cycles * 400, (high >>> 10) & 15, (high >>> 5) & 31, high & 31, low >>> 26);
  const seconds = clock / 1000 + ((low >>> 20) & 63) - cycles * SECONDS_IN_400_YEARS;
  const [nanoseconds, fraction] = splitNanoseconds(
    variable("nano_num") ?? parseSubmicro(variable("submicro")),
    variable("nano_den") ?? 1,
    meter,
  );
  const time = Time.at(seconds, (low & 0xf_ffff) * 1000 + nanoseconds, offset as number);
  const zone = variable("zone") ?? null;
  return withNotes(time, { fraction, zone: exact && !isUtc && (zone !== null || offset === 0) ? zone : undefined });
}

function readYear(cursor: Cursor, year: number): number {
  if (cursor.position === cursor.end) return year;
  const size = cursor.uint8() - 5;
  if (size < 1 || size !== cursor.end - cursor.position) throw new InvalidValue("A time's year has a wrong length");
  const distance = Number(parseBignum(cursor.bytes, cursor.position, cursor.end, false));
  return year === FIRST_YEAR ? year - distance : year + distance;
}

/** Ruby 1.9.1 wrote nanoseconds only as three decimal digits, four bits each. */
function parseSubmicro(digits: unknown): number {
  if (!(digits instanceof Uint8Array) && typeof digits !== "string") return 0;
  const byte = (at: number): number => (typeof digits === "string" ? digits.charCodeAt(at) : digits[at]);
  return (byte(0) >> 4) * 100 + (byte(0) & 15) * 10 + (byte(1) >> 4);
}

export function dumpTime(parts: TimeParts, notes: TimeNotes): { bytes: Uint8Array; variables: Fields } {
  const { seconds, nanoseconds, utcOffset } = parts;
  const clock = new Date(seconds * 1000);
  const year = clock.getUTCFullYear();
  const held = Math.min(Math.max(year, FIRST_YEAR), LAST_YEAR);
  const isUtc = utcOffset === 0 && notes.zone === undefined;
  const day = ((held - FIRST_YEAR) << 14) | (clock.getUTCMonth() << 10) | (clock.getUTCDate() << 5);
  const high = (isUtc ? 0xc000_0000 : 0x8000_0000) | day | clock.getUTCHours();
  const low = (clock.getUTCMinutes() << 26) | (clock.getUTCSeconds() << 20) | Math.floor(nanoseconds / 1000);
  const distance = Math.abs(year - held);
  const size = Math.ceil((32 - Math.clz32(distance)) / 8);
  const bytes = new Uint8Array(size === 0 ? 8 : 9 + size);
  for (let i = 0; i < 4; i++) {
    bytes[i] = high >>> (8 * i);
    bytes[4 + i] = low >>> (8 * i);
  }
  if (size > 0) bytes[8] = size + 5;
  for (let i = 0; i < size; i++) bytes[9 + i] = distance >>> (8 * i);

  const variables: Fields = isUtc ? { zone: "UTC" } : { offset: utcOffset, zone: notes.zone ?? null };
  if (nanoseconds % 1000 !== 0 || notes.fraction) {
    variables.nano_num = joinNanoseconds(nanoseconds % 1000, notes.fraction);
    variables.nano_den = notes.fraction?.denominator ?? 1;
  }
  return { bytes, variables };
}
