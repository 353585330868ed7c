// This folder is MessagePack: one reader and one writer, and the tables of types that drive them.

import type { ExtensionCodec } from "@msgpack/msgpack";
import type { BinaryCoder } from "../../core/coder.js";
import { cannotDump } from "../../core/failures.js";
import { checkChoice, checkOptionNames } from "../../core/options.js";
import { localPrototype, RealDate, unfaked } from "../../core/realm.js";
import { CalendarDate } from "../../values/calendar-date.js";
import { Decimal } from "../../values/decimal.js";
import { IndifferentHash, SymbolHash } from "../../values/hash.js";
import { DateTime, Time } from "../../values/time.js";
import { TimeWithZone } from "../../values/time-with-zone.js";
import type { Conversion } from "../shared/conversion.js";
import { conversionAdvice } from "../shared/instances.js";
import { type Class, RUBY_OPTION_NAMES, type RubyOptions, resolveRubyOptions } from "../shared/ruby-options.js";
import { addedInstallers } from "./added-types.js";
import { readBigIntBody, writeBigIntBody } from "./big-int.js";
import { decodesAny, type Extensions, toExtensionCodec, useExtensions } from "./bridges.js";
import { coderOf } from "./coder.js";
import { FIRST_ADDED, LAST_ADDED } from "./codes.js";
import { isExtra, javascriptExtras } from "./extras.js";
import { javascriptInstallers, TYPED_ARRAYS } from "./javascript-types.js";
import { installNamedStructs } from "./named-structs.js";
import {
  type FormatVersion,
  installCalendarDate,
  installDate,
  installDateTime,
  installTime,
  installTimeWithZone,
} from "./paquito-times.js";
import { installPlainClasses, TYPES, whyNotPlain } from "./plain-classes.js";
import { referenceCoderOf } from "./references/index.js";
import { installDecimal, installIndifferentHash, installSet, installSymbol } from "./ruby-types.js";
import { framed, INSTALL, type Install, Table } from "./table.js";
import { readTimestampAsDate, TIMESTAMP } from "./timestamp.js";
import { installUnlisted } from "./unlisted.js";
import {
  type ExtensionType,
  installExtensionType,
  installPackables,
  installSubclasses,
  isPackable,
  type OnMissingClass,
} from "./user-types.js";

/** A coder that `CodecFactory.build` can list, as `ActiveRecordCoder` is. */
export interface Listable {
  readonly [INSTALL]: unknown;
}

export type CodecType = Class | SymbolConstructor | BigIntConstructor | ExtensionType | Conversion | Listable;

export interface CodecOptions extends RubyOptions {
  /** Freezes the arrays, objects and instances that it loads. */
  readonly freeze?: boolean;
  /** Which of Paquito's two layouts for times to write. Default 1; both are always read. */
  readonly formatVersion?: FormatVersion;
  /** An `ExtensionCodec` of @msgpack/msgpack, for the values and codes that no listed type has. */
  readonly extensions?: Extensions;
  /** Brings shared objects and cycles back as such. */
  readonly references?: boolean;
  /** With `"plain"`, an instance of an unlisted class is stored as JSON would see it. Default `"refuse"`. */
  readonly unlisted?: "refuse" | "plain";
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
export const javascriptTypes: readonly CodecType[] = /* @__PURE__ */ (() =>
  Object.freeze([
    Symbol,
    Set,
    Map,
    RealDate,
    BigInt,
    RegExp,
    URL,
    ArrayBuffer,
    Uint8Array,
    ...TYPED_ARRAYS,
    ...(addedInstallers().keys() as Iterable<CodecType>),
    javascriptExtras,
  ]))();

/** A small bigint takes the extension too, which is how it comes back as a bigint. */
function installEveryBigInt(table: Table): void {
  const writeExtension = framed(10, writeBigIntBody);
  table.bigIntCode = 10;
  table.read(10, readBigIntBody);
  table.writers.set(BigInt.prototype, (writer, value: bigint) => {
    if (typeof value !== "bigint") throw table.refuse(value);
    if (Number.isSafeInteger(Number(value))) writeExtension(writer, value);
    else writer.bigInt(value);
  });
}

function installers(version: FormatVersion): Map<unknown, Install> {
  return new Map<unknown, Install>([
    [Symbol, installSymbol],
    [Set, (table) => installSet(table, 9)],
    [Time, (table) => installTime(table, version)],
    [RealDate, (table) => installDate(table, version)],
    [DateTime, (table) => installDateTime(table, version)],
    [CalendarDate, installCalendarDate],
    [Decimal, (table) => installDecimal(table, 4)],
    [BigInt, installEveryBigInt],
    [IndifferentHash, (table) => installIndifferentHash(table, 7)],
    [TimeWithZone, (table) => installTimeWithZone(table, version)],
    ...javascriptInstallers(),
  ]);
}

/** Names the one change to `CodecFactory.build` that makes the value dump. */
function refuse(value: unknown): Error {
  const advise = (advice: string): Error => cannotDump("This codec", value, advice);
  if (typeof value === "function") return advise('; remove it, or set unlisted: "plain" to leave functions out');
  const prototype = localPrototype(value as object);
  const type = value instanceof SymbolHash ? Symbol : (prototype?.constructor as Class | undefined);
  if (typeof value === "object" && type === Symbol && !(value instanceof SymbolHash)) return advise(" in its box");
  if (typeof value === "object" && isExtra(value as object, prototype))
    return advise("; in CodecFactory.build, add javascriptTypes, or temporalTypes for a polyfill's values");
  const isListable =
    typeof type === "function" &&
    (installers(1).has(type) || addedInstallers().has(type) || isPackable(type) || INSTALL in type);
  if (isListable) return advise(`; in CodecFactory.build, add ${type.name}`);
  const reason = whyNotPlain(value as object);
  if (reason) return advise(reason + conversionAdvice(value as object, TYPES));
  const hasNamedClass = type?.prototype === prototype && type.name;
  return advise(`; in CodecFactory.build, ${hasNamedClass ? `add ${type.name}` : 'set unlisted: "plain"'}`);
}

function isExtensionType(type: CodecType): type is ExtensionType {
  return typeof type === "object" && "code" in type;
}

export function buildTable(
  types: readonly CodecType[],
  options: CodecOptions = {},
  onMissingClass?: OnMissingClass,
): Table {
  if (!Array.isArray(types) || types.some((type) => Object(type) !== type))
    throw new TypeError("CodecFactory takes an array of types");
  checkOptionNames(options, [...RUBY_OPTION_NAMES, "freeze", "formatVersion", "extensions", "references", "unlisted"]);
  const { extensions } = options;
  const known = installers(checkChoice("formatVersion", options.formatVersion ?? 1, [0, 1]));
  const added = addedInstallers();
  const listed = new Set<CodecType>(types.map(unfaked));
  // A Time is a Date too, so it serves both.
  if (listed.has(Time)) listed.delete(RealDate);
  // Payloads in which an ExtensionCodec uses these codes must go on meaning what it says.
  const addedCodesAreTaken = extensions !== undefined && decodesAny(extensions, FIRST_ADDED, LAST_ADDED);
  if (addedCodesAreTaken) for (const type of added.keys()) listed.delete(type as CodecType);

  const others = [...listed].filter((type) => !known.has(type) && !added.has(type));
  const byName = others.filter((type) => isPackable(type) || !(INSTALL in type || isExtensionType(type)));
  const table = new Table(resolveRubyOptions(options, byName as (Class | Conversion)[]), refuse);
  table.addedCodesAreTaken = addedCodesAreTaken;
  table.freeze = checkChoice("freeze", options.freeze ?? false, [true, false]);
  for (const type of listed) (known.get(type) ?? added.get(type))?.(table);
  for (const type of others) if (INSTALL in type && !isPackable(type)) (type[INSTALL] as Install)(table);
  const ownCodes = others.filter(isExtensionType);
  for (const type of ownCodes) installExtensionType(table, type);
  installSubclasses(table, ownCodes);
  if (table.settings.symbolKeys && !table.symbols) throw new TypeError('keys: "symbol" needs Symbol among the types');

  // Without classes, an ExtensionCodec may have its own use for their codes.
  if (!extensions || table.settings.classByName.size > 0) installPackables(table, onMissingClass);
  installNamedStructs(table, onMissingClass, !extensions);
  installPlainClasses(table, onMissingClass, !extensions);
  table.readers[TIMESTAMP & 0xff] ??= readTimestampAsDate;
  if (extensions !== undefined) useExtensions(table, extensions, false);
  if (checkChoice("unlisted", options.unlisted ?? "refuse", ["refuse", "plain"]) === "plain") installUnlisted(table);
  return table;
}

/** MessagePack with extension types, in the bytes of Ruby's Paquito. */
export const CodecFactory = {
  build(types: readonly CodecType[] = [], options: CodecOptions = {}): BinaryCoder {
    const table = buildTable(types, options);
    return checkChoice("references", options.references ?? false, [true, false])
      ? referenceCoderOf(table)
      : coderOf(table);
  },

  /** The same types as an `ExtensionCodec`, for code that calls @msgpack/msgpack directly. */
  extensionCodec(
    types: readonly CodecType[],
    options: Omit<CodecOptions, "extensions" | "references" | "unlisted"> = {},
  ): ExtensionCodec {
    // That library walks arrays and objects itself.
    if ("references" in options || "unlisted" in options)
      throw new TypeError("references and unlisted need CodecFactory.build");
    return toExtensionCodec(buildTable(types, options));
  },
} as const;
