import type { ExtensionCodec } from "@msgpack/msgpack";
import type { BinaryCoder } from "../../core/coder.js";
import { cannotDump, typeName } from "../../core/failures.js";
import { checkChoice, checkOptionNames } from "../../core/format.js";
import { CalendarDate } from "../../values/calendar-date.js";
import { Decimal } from "../../values/decimal.js";
import { IndifferentHash, SymbolHash } from "../../values/hash.js";
import { findKind } from "../../values/kind.js";
import { type Class, RUBY_OPTION_NAMES, type RubyOptions, resolveRubyOptions } from "../../values/ruby-options.js";
import { DateTime, Time } from "../../values/time.js";
import { TimeWithZone } from "../../values/time-with-zone.js";
import { readBigIntBody, writeBigIntBody } from "./big-int.js";
import { type Extensions, toExtensionCodec, useExtensions } from "./bridges.js";
import { coderOf } from "./coder.js";
import { javascriptInstallers, TYPED_ARRAYS } from "./javascript-types.js";
import {
  type FormatVersion,
  installCalendarDate,
  installDate,
  installDateTime,
  installTime,
  installTimeWithZone,
} from "./paquito-times.js";
import { installDecimal, installIndifferentHash, installSet, installSymbol } from "./ruby-types.js";
import { framed, INSTALL, type Install, Table } from "./table.js";
import { readTimestampAsDate, TIMESTAMP } from "./timestamp.js";
import { type ExtensionType, installExtensionType, installPackables, isPackable } from "./user-types.js";

/** A coder that `CodecFactory.build` can list, as `ActiveRecordCoder` is. */
export interface Listable {
  readonly [INSTALL]: unknown;
}

export type CodecType = Class | SymbolConstructor | BigIntConstructor | ExtensionType | Listable;

export interface CodecOptions extends RubyOptions {
  /** Freezes the arrays, objects and instances that it loads. */
  readonly freeze?: boolean;
  /** Which of Paquito's two layouts for times to write. Default 1; both are always read. */
  readonly formatVersion?: FormatVersion;
  /** An `ExtensionCodec` of @msgpack/msgpack, for the values and codes that no listed type has. */
  readonly extensions?: Extensions;
}

/** The types that Ruby's Paquito shares. */
export const rubyTypes: readonly CodecType[] = /* @__PURE__ */ Object.freeze([
  Symbol,
  Set,
  Time,
  DateTime,
  TimeWithZone,
  CalendarDate,
  Decimal,
  BigInt,
  IndifferentHash,
]);

/** JavaScript's built-in types. */
export const javascriptTypes: readonly CodecType[] = /* @__PURE__ */ Object.freeze([
  Symbol,
  Set,
  Map,
  Date,
  BigInt,
  RegExp,
  URL,
  ArrayBuffer,
  Uint8Array,
  ...TYPED_ARRAYS,
]);

/** A small bigint takes the extension too, which is how it comes back as a bigint. */
function installEveryBigInt(table: Table): void {
  const writeExtension = framed(10, writeBigIntBody);
  table.bigIntCode = 10;
  table.read(10, readBigIntBody);
  table.writers.set(BigInt.prototype, (writer, value: bigint) => {
    if (typeof value !== "bigint") throw cannotDump("This codec", value, " in its box");
    if (Number.isSafeInteger(Number(value))) writeExtension(writer, value);
    else writer.bigInt(value);
  });
}

function installers(version: FormatVersion, types: readonly object[]): Map<unknown, Install> {
  const zoned = findKind<typeof TimeWithZone>(types, "TimeWithZone");
  const decimal = findKind<typeof Decimal>(types, "Decimal");
  return new Map<unknown, Install>([
    [Symbol, installSymbol],
    [Set, (table) => installSet(table, 9)],
    [Time, (table) => installTime(table, version)],
    [Date, (table) => installDate(table, version)],
    [DateTime, (table) => installDateTime(table, version)],
    [CalendarDate, installCalendarDate],
    [decimal, (table) => decimal && installDecimal(table, 4, decimal)],
    [BigInt, installEveryBigInt],
    [IndifferentHash, (table) => installIndifferentHash(table, 7)],
    [zoned, (table) => zoned && installTimeWithZone(table, version, zoned)],
    ...javascriptInstallers(),
  ]);
}

function refuse(value: unknown): Error {
  const type = value instanceof SymbolHash ? Symbol : Object.getPrototypeOf(value)?.constructor;
  const listable =
    typeof type === "function" && (installers(1, [type]).has(type) || isPackable(type) || INSTALL in type);
  const advice = listable
    ? `add ${type.name}`
    : `add a type with asPack() and a static fromPack(), or a code of its own, for ${typeName(value)}`;
  return cannotDump("This codec", value, `; in CodecFactory.build, ${advice}`);
}

export function buildTable(
  types: readonly CodecType[],
  options: CodecOptions = {},
  onMissingClass?: (name: string, packed: unknown) => unknown,
): Table {
  if (!Array.isArray(types) || types.some((type) => Object(type) !== type))
    throw new TypeError("CodecFactory takes an array of types");
  checkOptionNames(options, [...RUBY_OPTION_NAMES, "freeze", "formatVersion", "extensions"]);
  const known = installers(checkChoice("formatVersion", options.formatVersion ?? 1, [0, 1]), types);
  const listed = new Set<CodecType>(types);
  // A Time is a Date too, so it serves both.
  if (listed.has(Time)) listed.delete(Date);
  const table = new Table(resolveRubyOptions(options, [...listed].filter(isPackable)), refuse);
  table.freeze = checkChoice("freeze", options.freeze ?? false, [true, false]);
  for (const type of listed) known.get(type)?.(table);
  for (const type of listed) {
    if (known.has(type) || isPackable(type)) continue;
    if (INSTALL in type) (type[INSTALL] as Install)(table);
    else if (typeof type === "object") installExtensionType(table, type);
    else throw new TypeError(`${type.name} needs asPack() and a static fromPack(), or a code of its own`);
  }
  if (table.settings.symbolKeys && !table.symbols) throw new TypeError('keys: "symbol" needs Symbol among the types');
  // Without classes, an ExtensionCodec may have its own use for their code.
  if (!options.extensions || table.settings.classByName.size > 0) installPackables(table, onMissingClass);
  table.readers[TIMESTAMP & 0xff] ??= readTimestampAsDate;
  if (options.extensions !== undefined) useExtensions(table, options.extensions, false);
  return table;
}

/** MessagePack with extension types, in the bytes of Ruby's Paquito. */
export const CodecFactory = {
  build: (types: readonly CodecType[] = [], options?: CodecOptions): BinaryCoder => coderOf(buildTable(types, options)),

  /** The same types as an `ExtensionCodec`, for code that calls @msgpack/msgpack directly. */
  extensionCodec: (types: readonly CodecType[], options?: Omit<CodecOptions, "extensions">): ExtensionCodec =>
    toExtensionCodec(buildTable(types, options)),
} as const;
