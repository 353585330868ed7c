import { UnpackError } from "../../core/errors.js";
import { noteLoss } from "../../core/load-notes.js";
import { loadString } from "../../core/text/decoding.js";

export interface ExpiryOptions {
  /** Seconds from each dump until its message stops loading. */
  readonly expiresIn?: number | undefined;
  /** When the messages stop loading, as a `Date` or in Unix seconds. */
  readonly expiresAt?: Date | number | undefined;
}

/** What a message says about itself. */
export interface Metadata {
  readonly expiresAt: Date | undefined;
  readonly purpose: string | undefined;
}

const ISO_TIME = /^\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d(\.\d+)?(Z|[+-]\d\d:\d\d)$/;
/** The first second of the year 10000, which ISO 8601 cannot spell in four digits. */
const END_OF_TIME = 253_402_300_800;

/** Returns the function that gives a new message's expiry. */
export function expiryOf({ expiresIn, expiresAt }: ExpiryOptions): () => Date | undefined {
  if (expiresIn !== undefined && expiresAt !== undefined) throw new TypeError("Give expiresIn or expiresAt, not both");
  const isTime = (seconds: number): boolean => seconds >= 0 && seconds < END_OF_TIME;
  if (expiresIn !== undefined) {
    if (typeof expiresIn !== "number" || !isTime(Date.now() / 1000 + expiresIn))
      throw new RangeError("expiresIn must be seconds from now");
    return () => new Date(Date.now() + Math.round(expiresIn * 1000));
  }
  if (expiresAt === undefined) return () => undefined;
  const seconds = typeof expiresAt === "number" ? expiresAt : expiresAt?.getTime?.() / 1000;
  if (!isTime(seconds)) throw new RangeError("expiresAt must be a Date or Unix seconds, before the year 10000");
  return () => new Date(Math.round(seconds * 1000));
}

export function checkExpiry(expiry: unknown): void {
  if (expiry === undefined || expiry === null) return;
  const isText = typeof expiry === "string" && ISO_TIME.test(expiry);
  const time = isText ? Date.parse(expiry) : expiry instanceof Date ? expiry.getTime() : Number.NaN;
  if (Number.isNaN(time)) throw new UnpackError("The message's expiry is not a time");
  if (Date.now() >= time)
    throw new UnpackError(`The message expired at ${new Date(time).toISOString()}`, { code: "EXPIRED" });
  // A sweep that wrote the value again would give the message a longer life.
  noteLoss("the message's expiry");
}

/** Purposes compare as Ruby's `to_s` of them, so none is the empty one. */
export function checkPurpose(purpose: unknown, accepted: readonly string[]): void {
  if (accepted.includes(purposeText(purpose) as string)) return;
  throw new UnpackError("The message was written for another purpose", { code: "WRONG_PURPOSE" });
}

function purposeText(purpose: unknown): unknown {
  if (typeof purpose === "symbol") return purpose.description;
  if (typeof purpose === "number") return String(purpose);
  return purpose instanceof Uint8Array ? loadString(purpose) : (purpose ?? "");
}
