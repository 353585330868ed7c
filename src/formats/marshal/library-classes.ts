import { decodeUtf8 } from "#platform";
import { InvalidValue } from "../../core/failures.js";
import { noteLoss } from "../../core/load-notes.js";
import {
  CalendarDate,
  dateOfJulianDay,
  GREGORIAN_START,
  julianDayOf,
  UNIX_EPOCH_DAY,
} from "../../values/calendar-date.js";
import { Complex, type Real } from "../../values/complex.js";
import { Float } from "../../values/float.js";
import { type Integer, isInteger } from "../../values/integer.js";
import { Rational } from "../../values/rational.js";
import { traitsOf, withTraits } from "../../values/ruby-traits.js";
import { DAY, DateTime, Time, timeParts } from "../../values/time.js";
import { TimeWithZone } from "../../values/time-with-zone.js";
import { TIME_WITH_ZONE } from "../shared/rails-names.js";
import { joinNanoseconds, type Meter, notesOf, splitNanoseconds, withNotes } from "./time-notes.js";
import { RubyUserMarshal } from "./values.js";

// The classes of Ruby and Rails that have a `marshal_dump` and a counterpart in the value model.

/** Ruby splits a Julian day into periods of this many days and a rest. */
const PERIOD = 213_447_717;

/** Undefined where the value model has no place for the data, which then stays a placeholder. */
type Loader = (parts: unknown[], exact: boolean, meter: Meter) => object | undefined;

export function libraryLoader(className: string): Loader | undefined {
  switch (className) {
    case "Rational":
      return loadRational;
    case "Complex":
      return loadComplex;
    case "Date":
      return loadDate;
    case "DateTime":
      return loadDateTime;
    case TIME_WITH_ZONE:
      return loadTimeWithZone;
    default:
      return undefined;
  }
}

/** Ruby copies an object's instance variables to the array that its `marshal_dump` returns. */
export function loadLibraryData(load: Loader, data: unknown, exact: boolean, meter: Meter): object | undefined {
  if (!Array.isArray(data) || Object.getPrototypeOf(data) !== Array.prototype) return undefined;
  const traits = traitsOf(data);
  if (traits?.extendedBy) return undefined;
  const value = load(data, exact, meter);
  return value && traits ? withTraits(value, traits) : value;
}

const loadRational: Loader = (parts, _, meter) => {
  if (parts.length !== 2 || !parts.every(isInteger)) throw new InvalidValue("A Rational needs two integers");
  parts.forEach(meter);
  return new Rational(parts[0], parts[1]);
};

const loadComplex: Loader = (parts) => {
  if (parts.length !== 2) throw new InvalidValue("A Complex needs two real numbers");
  return new Complex(parts[0] as Real, parts[1] as Real);
};

const loadTimeWithZone: Loader = ([utc, name, local, ...more], exact) => {
  const zone = name instanceof Uint8Array && name.length < 256 ? decodeUtf8(name, 0, name.length) : name;
  if (!(utc instanceof Time) || !(local instanceof Time) || typeof zone !== "string") return undefined;
  if (more.length > 0 || traitsOf(utc) || traitsOf(local)) {
    if (exact) return undefined;
    noteLoss("what a TimeWithZone holds besides its time and zone");
  }
  const time = TimeWithZone.at(utc.seconds, utc.nanoseconds, local.seconds - utc.seconds, zone);
  return withNotes(time, { fraction: notesOf(utc).fraction });
};

/** `[periods, day, seconds, nanoseconds, offset, reform]`, in UTC. Ruby 1.9.2 and earlier had other layouts. */
function dayOf(parts: unknown[], exact: boolean): { julianDay: number; reform?: number } | undefined {
  if (parts.length !== 6) return undefined;
  const [periods, day, seconds, , offset, start] = parts;
  const reform = start instanceof Float ? start.value : start;
  if (![periods, day, seconds, offset].every(isInteger) || typeof reform !== "number") {
    throw new InvalidValue("A date's parts are not numbers");
  }
  const julianDay = Number(periods) * PERIOD + Number(day);
  const localDay = julianDay + Math.floor((Number(seconds) + Number(offset)) / DAY);
  // In another calendar, the same day has another name.
  if (localDay >= reform !== localDay >= GREGORIAN_START) return undefined;
  return { julianDay, reform: exact && reform !== GREGORIAN_START ? reform : undefined };
}

const loadDate: Loader = (parts, exact) => {
  const day = dayOf(parts, exact);
  if (!day || parts[2] !== 0 || parts[3] !== 0 || parts[4] !== 0) return undefined;
  return withNotes(dateOfJulianDay(day.julianDay), { reform: day.reform });
};

const loadDateTime: Loader = (parts, exact, meter) => {
  const day = dayOf(parts, exact);
  const [, , seconds, part, offset] = parts;
  if (!day || !(isInteger(part) || part instanceof Rational)) return undefined;
  const [top, bottom] = part instanceof Rational ? [part.numerator, part.denominator] : [part, 1];
  const [nanoseconds, fraction] = splitNanoseconds(top, bottom, meter);
  const time = DateTime.at((day.julianDay - UNIX_EPOCH_DAY) * DAY + Number(seconds), nanoseconds, Number(offset));
  return withNotes(time, { fraction, reform: day.reform });
};

function dateParts(date: object, day: number, seconds = 0, nanoseconds: Integer | Rational = 0, offset = 0): unknown[] {
  const periods = Math.floor(day / PERIOD);
  const reform = new Float(notesOf(date).reform ?? GREGORIAN_START);
  return [periods, day - periods * PERIOD, seconds, nanoseconds, offset, reform];
}

function dateTimeParts(time: DateTime): unknown[] {
  const { seconds, nanoseconds, utcOffset } = timeParts(time);
  const { fraction } = notesOf(time);
  const days = Math.floor(seconds / DAY);
  const part = fraction ? new Rational(joinNanoseconds(nanoseconds, fraction), fraction.denominator) : nanoseconds;
  return dateParts(time, days + UNIX_EPOCH_DAY, seconds - days * DAY, part, utcOffset);
}

function timeWithZoneParts(time: TimeWithZone): unknown[] {
  const { seconds, nanoseconds, utcOffset } = timeParts(time);
  const clock = (offset: number): Time => withNotes(Time.at(seconds + offset, nanoseconds), notesOf(time));
  return [clock(0), time.zone, clock(utcOffset)];
}

/** What Ruby's `marshal_dump` gives for a value; undefined for a value of any other class. */
export function libraryForm(value: object): RubyUserMarshal | undefined {
  switch (Object.getPrototypeOf(value)) {
    case Rational.prototype:
      return new RubyUserMarshal("Rational", [(value as Rational).numerator, (value as Rational).denominator]);
    case Complex.prototype:
      return new RubyUserMarshal("Complex", [(value as Complex).real, (value as Complex).imaginary]);
    case CalendarDate.prototype:
      return new RubyUserMarshal("Date", dateParts(value, julianDayOf(value as CalendarDate)));
    case DateTime.prototype:
      return new RubyUserMarshal("DateTime", dateTimeParts(value as DateTime));
    case TimeWithZone.prototype:
      return new RubyUserMarshal(TIME_WITH_ZONE, timeWithZoneParts(value as TimeWithZone));
    default:
      return undefined;
  }
}
