import { PackError, UnpackError } from "../../core/errors.js";
import { RealDate } from "../../core/realm.js";
import { CalendarDate } from "../../values/calendar-date.js";
import { greatestCommonDivisor, type Integer } from "../../values/integer.js";
import { DAY, DateTime, dateTimeOf, millisecondsOf, Time, timeParts, wallClockOf } from "../../values/time.js";
import { TimeWithZone } from "../../values/time-with-zone.js";
import type { Reader } from "./reader.js";
import { framed, type Table, type WriteValue } from "./table.js";
import { readTimestamp, TIMESTAMP } from "./timestamp.js";
import type { Writer } from "./writer.js";

export type FormatVersion = 0 | 1;

const BILLION = 1_000_000_000n;

interface Fraction {
  readonly numerator: bigint;
  readonly denominator: bigint;
}

function reduced(numerator: bigint, denominator: bigint): Fraction {
  const divisor = greatestCommonDivisor(numerator, denominator);
  return { numerator: numerator / divisor, denominator: denominator / divisor };
}

function secondsFraction(seconds: number, nanoseconds: number): Fraction {
  return reduced(BigInt(seconds) * BILLION + BigInt(nanoseconds), BILLION);
}

/** Seconds and nanoseconds, rounded down. */
export function splitSeconds(numerator: Integer, denominator: Integer): [seconds: number, nanoseconds: number] {
  if (denominator <= 0) throw new UnpackError("A time's denominator is not positive");
  const scaled = BigInt(numerator) * BILLION;
  const total = scaled / BigInt(denominator) - (scaled % BigInt(denominator) < 0n ? 1n : 0n);
  const nanoseconds = ((total % BILLION) + BILLION) % BILLION;
  return [Number((total - nanoseconds) / BILLION), Number(nanoseconds)];
}

/** An offset in days, as seconds. */
export function offsetSeconds(numerator: Integer, denominator: Integer): number {
  return (Number(numerator) * DAY) / Number(denominator);
}

function fit(value: Integer, min: Integer, max: Integer, what: string): number {
  if (value < min || value > max) throw new PackError(`${what} does not fit this type's layout`);
  return Number(value);
}

function writeFraction(writer: Writer, { numerator, denominator }: Fraction): void {
  fit(numerator, -(2n ** 63n), 2n ** 63n - 1n, "A time with this precision");
  writer.uint64(numerator, true);
  writer.uint32(Number(denominator), true);
}

function writeDate(writer: Writer, { year, month, day }: CalendarDate): void {
  writer.uint16(fit(year, -0x8000, 0x7fff, "The year"), true);
  writer.uint8(month);
  writer.uint8(day);
}

const readDate = (reader: Reader): CalendarDate => new CalendarDate(reader.int16(true), reader.uint8(), reader.uint8());

export function writeTime(writer: Writer, date: Date): void {
  const { seconds, nanoseconds, utcOffset } = timeParts(date);
  writer.number(seconds);
  writer.number(nanoseconds);
  writer.number(utcOffset);
}

function writeTime0(writer: Writer, date: Date): void {
  const { seconds, nanoseconds, utcOffset } = timeParts(date);
  if (utcOffset !== 0) throw new PackError("Format version 0 cannot hold a time's UTC offset");
  writeFraction(writer, secondsFraction(seconds, nanoseconds));
}

export const readTime = (reader: Reader): Time =>
  Time.at(reader.safeInteger(), reader.safeInteger(), reader.safeInteger());

function dateWriter(table: Table, version: FormatVersion): WriteValue<Date> {
  const write = version ? framed(11, writeTime) : framed(1, writeTime0);
  return (writer, date) => {
    if (table.lookalikes && Number.isNaN(date.getTime())) table.lookalikes.invalidDate(writer, date);
    else write(writer, date);
  };
}

export function installTime(table: Table, version: FormatVersion): void {
  table.writers.set(RealDate.prototype, dateWriter(table, version));
  table
    .write<Date>(Time, version ? 11 : 1, version ? writeTime : writeTime0)
    .read(1, (reader) => Time.at(...splitSeconds(reader.int64(true), reader.uint32(true))))
    .read(11, readTime)
    .read(TIMESTAMP, readTimestamp);
}

/** The bytes of `Time`, loaded as a plain `Date`. */
export function installDate(table: Table, version: FormatVersion): void {
  const writeAsDate = dateWriter(table, version);
  table.writers.set(RealDate.prototype, writeAsDate);
  table.writers.set(Time.prototype, (writer, time: Time) => {
    if (time.utcOffset === 0 && time.nanoseconds % 1e6 === 0) writeAsDate(writer, time);
    else if (table.writeAsJson) table.writeAsJson(writer, time);
    else throw table.refuse(time);
  });
  table
    .read(1, (reader) => new Date(millisecondsOf(...splitSeconds(reader.int64(true), reader.uint32(true)))))
    .read(11, (reader) => {
      const milliseconds = millisecondsOf(reader.safeInteger(), reader.safeInteger());
      reader.safeInteger();
      return new Date(milliseconds);
    })
    .read(TIMESTAMP, (reader, length) => new Date(readTimestamp(reader, length).getTime()));
}

export function installCalendarDate(table: Table): void {
  table.write(CalendarDate, 3, writeDate).read(3, readDate);
}

export function installDateTime(table: Table, version: FormatVersion): void {
  table.write(DateTime, version ? 12 : 2, (writer, time) => {
    const { date, hour, minute, second } = wallClockOf(timeParts(time));
    const seconds = secondsFraction(second, time.nanoseconds);
    const offset = reduced(BigInt(time.utcOffset), BigInt(DAY));
    if (version) {
      for (const part of [date.year, date.month, date.day, hour, minute]) writer.number(part);
      for (const { numerator, denominator } of [seconds, offset]) {
        writer.bigInt(numerator);
        writer.bigInt(denominator);
      }
      return;
    }
    writeDate(writer, date);
    writer.raw([hour, minute]);
    writeFraction(writer, seconds);
    writer.raw([
      fit(offset.numerator, -0x80, 0x7f, "The UTC offset"),
      fit(offset.denominator, 1, 0xff, "The UTC offset"),
    ]);
  });
  table.read(2, (reader) => {
    const clock = { date: readDate(reader), hour: reader.uint8(), minute: reader.uint8() };
    const [second, nanoseconds] = splitSeconds(reader.int64(true), reader.uint32(true));
    return dateTimeOf({ ...clock, second }, nanoseconds, offsetSeconds(reader.int8(), reader.uint8()));
  });
  table.read(12, (reader) => {
    const [year, month, day, hour, minute] = Array.from({ length: 5 }, () => reader.safeInteger());
    const [second, nanoseconds] = splitSeconds(reader.integer(), reader.integer());
    const clock = { date: new CalendarDate(year, month, day), hour, minute, second };
    return dateTimeOf(clock, nanoseconds, offsetSeconds(reader.integer(), reader.integer()));
  });
}

export function installTimeWithZone(table: Table, version: FormatVersion): void {
  table.write(TimeWithZone, version ? 13 : 8, (writer, time) => {
    const { seconds, nanoseconds } = timeParts(time);
    if (version) {
      for (const part of [seconds, nanoseconds, time.knownZone()]) writer.value(part);
      return;
    }
    writer.uint64(seconds, true);
    writer.uint32(nanoseconds, true);
    writer.text(time.knownZone());
  });
  table
    .read(8, (reader, length) =>
      TimeWithZone.at(Number(reader.int64(true)), reader.uint32(true), reader.text(length - 12)),
    )
    .read(13, (reader) => TimeWithZone.at(reader.safeInteger(), reader.safeInteger(), reader.name()));
}
