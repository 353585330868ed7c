import { tagOf } from "../../core/realm.js";

/** In the order that `Temporal.Duration`'s constructor takes them. */
export const DURATION_FIELDS = [
  "years",
  "months",
  "weeks",
  "days",
  "hours",
  "minutes",
  "seconds",
  "milliseconds",
  "microseconds",
  "nanoseconds",
] as const;

/** `PlainDate` and so on for a value of Temporal, whether the runtime's or a polyfill's. */
export function temporalName(value: object): string | undefined {
  const tag = tagOf(value);
  return tag.startsWith("Temporal.") ? tag.slice(9) : undefined;
}
