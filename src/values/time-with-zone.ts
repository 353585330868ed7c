import { InvalidValue, quote } from "../core/failures.js";
import { INSPECT } from "./inspect.js";
import { millisecondsOf, Time } from "./time.js";
import { ianaName } from "./zone-names.js";

/**
 * Rails' ActiveSupport::TimeWithZone.
 *
 * @example
 * ```ts
 * import { TimeWithZone } from "packrail/ruby";
 *
 * TimeWithZone.at(1709210096, 0, "Asia/Tokyo").utcOffset; // => 9 * 3600
 * ```
 */
export class TimeWithZone extends Time {
  /** An IANA name such as `Asia/Tokyo`, or one of Rails' names such as `Tokyo`. */
  readonly zone: string = "UTC";

  /** The offset comes from the runtime's zone rules, unless it is given before the zone. */
  static override at(seconds: number, nanoseconds: number, zone: string): TimeWithZone;
  static override at(seconds: number, nanoseconds?: number, utcOffset?: number, zone?: string): TimeWithZone;
  static override at(seconds: number, nanoseconds = 0, place: number | string = 0, named = "UTC"): TimeWithZone {
    const time = new TimeWithZone(millisecondsOf(seconds, nanoseconds));
    const zone = typeof place === "string" ? place : named;
    if (typeof zone !== "string") throw new InvalidValue("A time zone is named by a string");
    Object.assign(time, { zone });
    return time.complete(nanoseconds, typeof place === "string" ? zoneOffset(zone, seconds) : place);
  }

  /** @internal The zone to write where the offset is not stored: one that a reader will know. */
  knownZone(): string {
    if (this.zone !== "UTC") formatterFor(this.zone);
    return this.zone;
  }

  /** @internal */
  override [INSPECT](): string {
    return `TimeWithZone(${this.toJSON()} ${this.zone})`;
  }
}

const formatters = /* @__PURE__ */ new Map<string, Intl.DateTimeFormat>();

function formatterFor(zone: string): Intl.DateTimeFormat {
  // Intl ignores case, so this also bounds the cache by the number of real zones.
  const timeZone = ianaName(zone).toLowerCase();
  let formatter = formatters.get(timeZone);
  if (formatter) return formatter;
  try {
    formatter = new Intl.DateTimeFormat("en-US", { timeZone, year: "numeric", timeZoneName: "longOffset" });
  } catch {
    throw new InvalidValue(`Unknown time zone ${quote(zone)}`);
  }
  formatters.set(timeZone, formatter);
  return formatter;
}

/** Seconds east of UTC in a zone at an instant. */
function zoneOffset(zone: string, seconds: number): number {
  if (zone === "UTC" || zone === "Etc/UTC") return 0;
  const parts = /GMT([+\-−])(\d+):(\d+)(?::(\d+))?/.exec(formatterFor(zone).format(seconds * 1000));
  if (!parts) return 0;
  return (parts[1] === "+" ? 1 : -1) * (Number(parts[2]) * 3600 + Number(parts[3]) * 60 + Number(parts[4] ?? 0));
}
