import { InvalidValue, quote } from "../../core/failures.js";
import { type Fields, isHash } from "../../values/hash.js";
import { RubyObject } from "../../values/inert.js";
import { DateTime, Time } from "../../values/time.js";
import { TimeWithZone } from "../../values/time-with-zone.js";
import { takeFields } from "./fields.js";
import { TIME_ZONE } from "./names.js";
import type { Reader } from "./reader.js";
import { hasZeroOffset, noteZeroOffset, withWrapper } from "./spelling.js";

function zoneName(reader: Reader, zone: unknown): unknown {
  if (!(zone instanceof Object)) return zone;
  if (zone instanceof RubyObject && zone.className !== TIME_ZONE) reader.discard(`the class ${quote(zone.className)}`);
  // A listed class stands for Rails' own.
  if (!(zone instanceof RubyObject) && !isHash(zone)) return (zone as Fields).name;
  return takeFields(reader, zone instanceof RubyObject ? zone.fields : zone, ["name"]).name;
}

export function timeWithZoneOf(reader: Reader, fields: Fields): TimeWithZone {
  const { utc, zone, time } = takeFields(reader, fields, ["utc", "zone", "time"]);
  const name = zoneName(reader, zone);
  if (!(utc instanceof Time) || typeof name !== "string") throw new InvalidValue("A TimeWithZone needs utc and zone");
  if (!(time instanceof Time)) return TimeWithZone.at(utc.seconds, utc.nanoseconds, name);
  // `time` is the wall clock, so the offset is the one that Ruby had, whatever this runtime's zone rules say.
  return TimeWithZone.at(utc.seconds, utc.nanoseconds, time.seconds + time.utcOffset - utc.seconds, name);
}

/** The time inside Active Record's wrapper for a `time` column. Undefined for fields that Rails does not write. */
export function timeValueOf(reader: Reader, fields: Fields): Time | undefined {
  const names = Object.keys(fields).join();
  // The wrapper of a TimeWithZone lets that write its fields.
  if (names === "utc,zone,time" && fields.utc instanceof Time)
    return withWrapper(timeWithZoneOf(reader, fields), "fields");
  const time = fields.delegate_dc_obj;
  return names === "delegate_dc_obj" && time instanceof Time ? withWrapper(copyOf(time), "delegate") : undefined;
}

/** An alias elsewhere may name the bare time. */
export function copyOf(time: Time): Time {
  const { seconds, nanoseconds, utcOffset } = time;
  if (time instanceof TimeWithZone) return TimeWithZone.at(seconds, nanoseconds, utcOffset, time.zone);
  const copy = (time instanceof DateTime ? DateTime : Time).at(seconds, nanoseconds, utcOffset);
  if (hasZeroOffset(time)) noteZeroOffset(copy);
  return copy;
}
