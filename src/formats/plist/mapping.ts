import { viewBytes } from "../../core/bytes/arrays.js";
import { PackError } from "../../core/errors.js";
import { cannotDump, typeName, within } from "../../core/failures.js";
import { isA, isExactly } from "../../core/realm.js";
import { detached } from "../../core/text/long-text.js";
import { CalendarDate, julianDayOf, UNIX_EPOCH_DAY } from "../../values/calendar-date.js";
import { decodeAs, EncodedString } from "../../values/encoded-string.js";
import type { Fields } from "../../values/hash.js";
import { symbolName } from "../../values/symbol.js";
import { DAY, DateTime, Time } from "../../values/time.js";
import { TimeWithZone } from "../../values/time-with-zone.js";
import { buildHash, keyStep } from "../shared/hash-mapping.js";
import { checkRepeatedKeys } from "../shared/repeated-keys.js";
import type { Settings } from "./options.js";
import { isUidValue, Uid } from "./values.js";

/** The text flavours have no UID, and spell one as a dictionary with this key alone. */
export const UID_KEY = "CF$UID";

export interface Dictionary {
  readonly keys: readonly string[];
  readonly values: readonly unknown[];
}

/** The text of anything that is stored as a string; undefined for the rest. */
export function textOf(value: unknown): string | undefined {
  if (typeof value === "string") return value;
  if (typeof value === "symbol") return symbolName(value);
  return value instanceof EncodedString ? decodeAs(value.encoding, value.bytes) : undefined;
}

/** What is written for a value that has no type of its own in any flavour. */
export function standIn(value: unknown): string | Date | Uint8Array {
  if (value instanceof CalendarDate) return new Date((julianDayOf(value) - UNIX_EPOCH_DAY) * DAY * 1000);
  // Dates and bytes of another realm fail `instanceof`.
  if (isA(value, Date)) return new Date(refuseSubclass(value, Date).getTime());
  const other = textOf(value) ?? viewBytes(value);
  if (other === undefined) throw cannotDump("A property list", value, "; dump its data as a plain object or a string");
  return typeof other === "string" ? other : new Uint8Array(other.buffer, other.byteOffset, other.length);
}

/** A subclass would come back as its parent. */
export function refuseSubclass<Value extends object>(value: Value, BuiltIn: Parameters<typeof isExactly>[1]): Value {
  if (isExactly(value, BuiltIn)) return value;
  throw cannotDump("A property list", value);
}

/** Lets through a `Date`, or one of the value model's times. */
export function refuseUnknownDate(date: Date): Date {
  const prototype = Object.getPrototypeOf(date);
  const isTime =
    prototype === Time.prototype || prototype === DateTime.prototype || prototype === TimeWithZone.prototype;
  return isTime ? date : refuseSubclass(date, Date);
}

/** The entries to write, in order. Undefined properties are left out. */
export function dictionaryOf(source: Fields | Map<unknown, unknown>, { sortKeys }: Settings): Dictionary {
  const named = isA(source, Map) ? withTextKeys(refuseSubclass(source, Map)) : undefined;
  const keys = named ? [...named.keys()] : Object.keys(source);
  if (sortKeys) keys.sort();
  if (named) return { keys, values: keys.map((key) => named.get(key)) };
  const values: unknown[] = [];
  for (let i = 0; i < keys.length; i++) {
    const value = (source as Fields)[keys[i]];
    if (value === undefined) continue;
    keys[values.length] = keys[i];
    values.push(value);
  }
  if (keys.length > values.length) keys.length = values.length;
  return { keys, values };
}

function withTextKeys(map: Map<unknown, unknown>): Map<string, unknown> {
  const named = new Map<string, unknown>();
  for (const [key, value] of map) {
    const name = textOf(key);
    if (name === undefined) {
      const problem = `A property list's keys are strings, not ${typeName(key)}`;
      throw within(new PackError(problem, { code: "UNSUPPORTED_TYPE" }), keyStep(key, named.size));
    }
    if (named.has(name)) throw within(new PackError("Two keys would load as the same key"), name);
    named.set(name, value);
  }
  return named;
}

export function spellsUid(keys: readonly string[], values: readonly unknown[]): boolean {
  return keys.length === 1 && keys[0] === UID_KEY && isUidValue(values[0]);
}

export function buildDictionary(keys: string[], values: unknown[], settings: Settings): Fields | Map<unknown, unknown> {
  return checkRepeatedKeys(buildHash(keys, values, settings.dictionaryRules), keys, values, settings.exact);
}

/** The value of a dictionary in a text flavour. `lastIsInteger` tells an integer from a whole real. */
export function loadTextDictionary(
  keys: string[],
  values: unknown[],
  lastIsInteger: boolean,
  settings: Settings,
): unknown {
  if (lastIsInteger && spellsUid(keys, values)) return new Uid(values[0] as number | bigint);
  // Only under `exact` may it be a Map, which would keep these slices. An object makes its own copies of its keys.
  return buildDictionary(settings.dictionaryRules.exact ? keys.map(detached) : keys, values, settings);
}
