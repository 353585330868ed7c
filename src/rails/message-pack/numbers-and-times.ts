import { RealDate } from "../../core/realm.js";
import { offsetSeconds, readTime, splitSeconds, writeTime } from "../../formats/message-pack/paquito-times.js";
import type { Reader } from "../../formats/message-pack/reader.js";
import type { Table } from "../../formats/message-pack/table.js";
import type { Writer } from "../../formats/message-pack/writer.js";
import { discard } from "../../formats/shared/discard.js";
import { CalendarDate, dateOfJulianDay, julianDayOf } from "../../values/calendar-date.js";
import { Complex, type Real } from "../../values/complex.js";
import { isHash, SymbolHash } from "../../values/hash.js";
import { RubyObject } from "../../values/inert.js";
import type { Integer } from "../../values/integer.js";
import { Rational } from "../../values/rational.js";
import { DAY, DateTime, dateTimeOf, Time, timeParts, wallClockOf } from "../../values/time.js";
import { TimeWithZone } from "../../values/time-with-zone.js";

function writeFraction(writer: Writer, { numerator, denominator }: Rational): void {
  writer.value(numerator);
  if (numerator !== 0) writer.value(denominator);
}

function readFraction(reader: Reader): [numerator: Integer, denominator: Integer] {
  const numerator = reader.integer();
  return [numerator, numerator === 0 ? 1 : reader.integer()];
}

export function installNumbers(table: Table): void {
  table.write(Rational, 3, writeFraction).read(3, (reader) => new Rational(...readFraction(reader)));
  table.write(Complex, 4, (writer, { real, imaginary }) => {
    writer.value(real);
    writer.value(imaginary);
  });
  table.read(4, (reader) => new Complex(reader.value() as Real, reader.value() as Real));
}

export function installTimes(table: Table): void {
  table.write(DateTime, 5, (writer, time) => {
    const { date, hour, minute, second } = wallClockOf(timeParts(time));
    for (const part of [julianDayOf(date), hour, minute, second]) writer.number(part);
    writeFraction(writer, new Rational(time.nanoseconds, 1e9));
    writeFraction(writer, new Rational(time.utcOffset, DAY));
  });
  table.read(5, (reader) => {
    const [day, hour, minute, second] = Array.from({ length: 4 }, () => reader.safeInteger());
    const [numerator, denominator] = readFraction(reader);
    const [whole, nanoseconds] = splitSeconds(numerator, denominator);
    if ((BigInt(numerator) * 1_000_000_000n) % BigInt(denominator) !== 0n)
      discard("a time's fraction of a nanosecond", table.settings.exact);
    const clock = { date: dateOfJulianDay(day), hour, minute, second: second + whole };
    return dateTimeOf(clock, nanoseconds, offsetSeconds(...readFraction(reader)));
  });

  table.write(CalendarDate, 6, (writer, date) => writer.number(julianDayOf(date)));
  table.read(6, (reader) => dateOfJulianDay(reader.safeInteger()));
  table.write(Time, 7, writeTime).write(RealDate, 7, writeTime).read(7, readTime);

  table.write(TimeWithZone, 8, (writer, time) => {
    const { seconds, nanoseconds } = timeParts(time);
    for (const part of [seconds, nanoseconds, 0, time.knownZone()]) writer.value(part);
  });
  table.read(8, (reader) => {
    const { seconds, nanoseconds } = readTime(reader);
    return TimeWithZone.at(seconds, nanoseconds, reader.name());
  });
}

const DURATION = "ActiveSupport::Duration";
const PARTS = ["years", "months", "weeks", "days", "hours", "minutes", "seconds"];

/** A duration loads as the same `RubyObject` that Marshal gives. */
export function installDuration(table: Table): void {
  table.writeInert(DURATION, 10, (writer, duration) => {
    // Rails works `variable` out from the parts.
    const { value, parts, variable: _, ...others } = duration.fields;
    if (Object.keys(others).length > 0) throw table.refuse(duration);
    if (!isHash(parts) || Object.keys(parts).some((name) => !PARTS.includes(name))) throw table.refuse(duration);
    writer.value(value);
    writer.value(PARTS.map((name) => parts[name]));
  });
  table.read(10, (reader) => {
    const value = reader.value();
    if (reader.arrayHeader() !== PARTS.length) throw reader.malformed("a duration's seven parts");
    const parts = PARTS.map((name) => [name, reader.value()]).filter(([, part]) => part !== null);
    return new RubyObject(DURATION, { value, parts: SymbolHash.from(Object.fromEntries(parts)) });
  });
}
