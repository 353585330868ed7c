import {
  CalendarDate,
  Complex,
  DateTime,
  Decimal,
  EncodedString,
  Float,
  IndifferentHash,
  Range,
  Rational,
  RubyObject,
  RubyStruct,
  SymbolHash,
  Time,
  TimeWithZone,
} from "packrail";

export const fromHex = (hex: string) => Uint8Array.from(hex.match(/\w\w/g) ?? [], (byte) => Number.parseInt(byte, 16));
export const toHex = (bytes: Uint8Array) => Array.from(bytes, (byte) => byte.toString(16).padStart(2, "0")).join("");

/** The value that a fixture's tagged notation stands for. `classes` maps Ruby's names to struct classes. */
export function valueFrom(notation: any, options: { exact?: boolean; classes?: Record<string, any> } = {}): any {
  const { exact = true, classes = {} } = options;
  const from = (inner) => valueFrom(inner, options);
  const fields = (pairs) => Object.fromEntries(pairs.map(([name, value]) => [name.$sym ?? name, from(value)]));
  if (Array.isArray(notation)) return notation.map(from);
  if (notation === null || typeof notation !== "object") return notation;
  const [[tag, body]]: any = Object.entries(notation);
  switch (tag) {
    case "$int":
      return BigInt(body);
    case "$float":
      return exact && Number.isInteger(Number(body)) ? new Float(Number(body)) : Number(body);
    case "$decimal":
      return new Decimal(body);
    case "$sym":
      return Symbol.for(body);
    case "$bin":
      return fromHex(body);
    case "$str":
      return exact ? new EncodedString(body[0], fromHex(body[1])) : new TextDecoder(body[0]).decode(fromHex(body[1]));
    case "$indifferent":
      return IndifferentHash.from(fields(body));
    case "$set":
      return new Set(from(body));
    case "$time":
      return Time.at(body[0], body[1], body[2]);
    case "$dateTime":
      return DateTime.at(body[0], body[1], body[2]);
    case "$timeWithZone":
      return TimeWithZone.at(body[0], body[1], body[2], body[3]);
    case "$date":
      return new CalendarDate(body[0], body[1], body[2]);
    case "$rational":
      return new Rational(from(body[0]), from(body[1]));
    case "$complex":
      return new Complex(from(body[0]), from(body[1]));
    case "$range":
      return new Range(from(body[0]), from(body[1]), body[2]);
    case "$regexp":
      return new RegExp(body[0], (body[1] & 1 ? "i" : "") + (body[1] & 4 ? "s" : ""));
    case "$object":
      return new RubyObject(body[0], fields(body[1]));
    case "$struct":
      return classes[body[0]] ? new classes[body[0]](fields(body[1])) : new RubyStruct(body[0], fields(body[1]));
    case "$hash": {
      const strings = body.every(([key]) => typeof key === "string");
      if (strings || body.every(([key]) => key?.$sym !== undefined)) {
        const object = fields(body);
        const reordered = Object.keys(object).some((name, i) => name !== (body[i][0].$sym ?? body[i][0]));
        if (!exact || !reordered) return strings ? object : SymbolHash.from(object);
      }
      return new Map(from(body));
    }
    default:
      throw new Error(`Unknown tag ${tag}`);
  }
}
