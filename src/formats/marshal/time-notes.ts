import { InvalidValue } from "../../core/failures.js";
import { type Integer, isInteger, narrowInteger } from "../../values/integer.js";
import { Rational } from "../../values/rational.js";

/** What Ruby's times and dates hold beyond the value model. Marshal alone writes it back. */
export interface TimeNotes {
  /** The part of a nanosecond that arithmetic with floats leaves. Ruby compares it. */
  readonly fraction?: Rational;
  /** Set on a time that is not in UTC mode: its zone's abbreviation, or null. */
  readonly zone?: unknown;
  /** The Julian day of a date's calendar reform, where it is not Italy's. */
  readonly reform?: number;
}

let notes: WeakMap<object, TimeNotes> | undefined;

export function notesOf(value: object): TimeNotes {
  return notes?.get(value) ?? {};
}

export function withNotes<Value extends object>(value: Value, given: TimeNotes): Value {
  if (given.fraction === undefined && given.zone === undefined && given.reform === undefined) return value;
  notes ??= new WeakMap();
  notes.set(value, given);
  return value;
}

/** Told of each integer before arithmetic on it, since links can repeat a huge one for two bytes. */
export type Meter = (integer: Integer) => void;

export function splitNanoseconds(top: unknown, bottom: unknown, meter: Meter): [whole: number, fraction?: Rational] {
  if (!isInteger(top) || !isInteger(bottom) || top < 0 || bottom <= 0) {
    throw new InvalidValue("A time's nanoseconds are not a fraction");
  }
  if (bottom === 1) return [Number(top)];
  meter(top);
  meter(bottom);
  const rest = BigInt(top) % BigInt(bottom);
  return [Number(BigInt(top) / BigInt(bottom)), rest === 0n ? undefined : new Rational(rest, bottom)];
}

/** The numerator of `whole + fraction`, over the fraction's denominator. */
export function joinNanoseconds(whole: number, fraction: Rational | undefined): Integer {
  return fraction ? narrowInteger(BigInt(whole) * BigInt(fraction.denominator) + BigInt(fraction.numerator)) : whole;
}
