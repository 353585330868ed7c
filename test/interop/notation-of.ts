import {
  CalendarDate,
  DateTime,
  Decimal,
  IndifferentHash,
  RubyObject,
  RubyStruct,
  SymbolHash,
  Time,
  TimeWithZone,
} from "packrail";
import { toHex } from "../support/vectors.js";

/** The fixtures' notation, with floats as their bits, so that Ruby builds the value without Marshal or Psych. */
export function notationOf(value: any): unknown {
  const pairs = (key) => Object.entries(value).map(([name, item]) => [key(name), notationOf(item)]);
  if (typeof value === "bigint") return { $int: String(value) };
  if (typeof value === "symbol") return { $sym: value.description };
  if (typeof value === "number" && (!Number.isSafeInteger(value) || Object.is(value, -0))) {
    return { $float: toHex(new Uint8Array(Float64Array.of(value).buffer).reverse()) };
  }
  if (typeof value !== "object" || value === null) return value;
  if (Array.isArray(value)) return value.map(notationOf);
  if (value instanceof Uint8Array) return { $bin: toHex(value) };
  if (value instanceof Decimal) return { $decimal: String(value) };
  if (value instanceof CalendarDate) return { $date: [value.year, value.month, value.day] };
  if (value instanceof RubyStruct) return { $struct: [value.className, notationOf(Object.values(value.fields))] };
  if (value instanceof RubyObject) return { $object: [value.className, notationOf(Object.entries(value.fields))] };
  if (value instanceof Set) return { $set: notationOf([...value]) };
  if (value instanceof Map) return { $hash: notationOf([...value]) };
  if (value instanceof Time) {
    const parts = [value.seconds, value.nanoseconds, value.utcOffset];
    if (value instanceof TimeWithZone) return { $timeWithZone: [...parts, value.zone] };
    return value instanceof DateTime ? { $dateTime: parts } : { $time: parts };
  }
  if (value instanceof IndifferentHash) return { $indifferent: pairs(String) };
  return { $hash: pairs(value instanceof SymbolHash ? (name) => ({ $sym: name }) : String) };
}
