import { PackError } from "../../core/errors.js";
import { Time, timeParts } from "../../values/time.js";
import type { Reader } from "./reader.js";
import type { Writer } from "./writer.js";

/** MessagePack's own extension for an instant. */
export const TIMESTAMP = -1;

export function writeTimestamp(writer: Writer, date: Date): void {
  const { seconds, nanoseconds, utcOffset } = timeParts(date);
  if (utcOffset !== 0) throw new PackError("A timestamp cannot hold a time's UTC offset; use CodecFactory");
  if (seconds < 0 || seconds >= 2 ** 34) {
    writer.uint32(nanoseconds);
    writer.uint64(seconds);
    return;
  }
  if (nanoseconds !== 0 || seconds >= 2 ** 32) writer.uint32(nanoseconds * 4 + Math.floor(seconds / 2 ** 32));
  writer.uint32(seconds >>> 0);
}

export function readTimestamp(reader: Reader, length: number): Time {
  if (length !== 4 && length !== 8 && length !== 12) throw reader.malformed("a timestamp of 4, 8 or 12 bytes");
  const first = reader.uint32();
  if (length === 4) return Time.at(first);
  return length === 8
    ? Time.at((first & 3) * 2 ** 32 + reader.uint32(), first >>> 2)
    : Time.at(Number(reader.int64()), first);
}

/** A plain `Date` where that loses nothing. */
export function readTimestampAsDate(reader: Reader, length: number): Date {
  const time = readTimestamp(reader, length);
  return time.nanoseconds % 1e6 === 0 ? new Date(time.getTime()) : time;
}
