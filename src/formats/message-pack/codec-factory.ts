// This folder is MessagePack: one reader and one writer, and the tables that drive them.

import type { ExtensionCodec } from "@msgpack/msgpack";
import type { BinaryCoder } from "../../core/coder.js";
import { described } from "../../core/description.js";
import { cannotDump } from "../../core/failures.js";
import { checkChoice, checkOptionNames } from "../../core/options.js";
import { localPrototype } from "../../core/realm.js";
import { CalendarDate } from "../../values/calendar-date.js";
import { Decimal } from "../../values/decimal.js";
import { IndifferentHash, SymbolHash } from "../../values/hash.js";
import { DateTime, Time } from "../../values/time.js";
import { TimeWithZone } from "../../values/time-with-zone.js";
import type { Conversion } from "../shared/conversion.js";
import { type Class, RUBY_OPTION_NAMES, type RubyOptions, resolveRubyOptions } from "../shared/ruby-options.js";
import { builtInsFor, type CodecType, listedBuiltIns } from "../shared/types/built-ins.js";
import { classTypes } from "../shared/types/classes.js";
import { Code } from "../shared/types/codes.js";
import type { TypeDefinition } from "../shared/types/definition.js";
import { extensionTypes, isExtensionType } from "../shared/types/extension-types.js";
import { typeFacts } from "../shared/types/facts.js";
import { INSTALL } from "../shared/types/listable.js";
import { isPackable } from "../shared/types/packable.js";
import { refuseUnlisted, type Wording } from "../shared/types/refusal.js";
import { BOX } from "../shared/types/scalars.js";
import { isTemporal, POLYFILL } from "../shared/types/temporal.js";
import { decodesAny, type Extensions, toExtensionCodec, useExtensions } from "./bridges.js";
import { givesWay, installBuiltIns, needsExtension } from "./built-ins.js";
import { installErrors, installInstances } from "./classes.js";
import { coderOf } from "./coder.js";
import { installNamedStructs } from "./named-structs.js";
import { installUnlisted } from "./other-values.js";
import type { FormatVersion } from "./paquito-times.js";
import { PAQUITO_TYPES } from "./paquito-types.js";
import { referenceCoderOf } from "./references/index.js";
import { type Install, Table } from "./table.js";
import { readTimestampAsDate, TIMESTAMP } from "./timestamp.js";
import { installExtensionTypes, installPackables, type OnMissingClass } from "./user-types.js";

export { type CodecType, javascriptTypes } from "../shared/types/built-ins.js";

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

/**
 * The types that Ruby's Paquito shares.
 *
 * @example
 * ```ts
 * import { CodecFactory } from "packrail";
 * import { Decimal, rubyTypes } from "packrail/ruby";
 *
 * const codec = CodecFactory.build(rubyTypes);
 * codec.load(codec.dump(new Decimal("19.99"))); // => new Decimal("19.99")
 * ```
 */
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

const WORDING: Wording = {
  coder: "This codec",
  list: "the types of CodecFactory.build",
  add: (name) => `in CodecFactory.build, add ${name}`,
  setUnlisted: 'in CodecFactory.build, set unlisted: "plain"',
};

const isKnown = (entry: object): boolean => !!builtInsFor(entry) || PAQUITO_TYPES.some(({ type }) => type === entry);

/** Names the one change to `CodecFactory.build` that makes the value dump. */
function refuse(value: unknown): Error {
  const add = (name: string): Error => cannotDump(WORDING.coder, value, `; ${WORDING.add(name)}`);
  if (typeof value === "symbol" || value instanceof SymbolHash) return add("Symbol");
  if (typeof value === "bigint") return add("BigInt");
  if (typeof value !== "object" || value === null) return refuseUnlisted(value, WORDING);
  const prototype = localPrototype(value);
  if (BOX.accepts?.(value, prototype) || isTemporal(value, prototype))
    return add("javascriptTypes, or temporalTypes for a polyfill's values");
  const type = prototype?.constructor;
  const isListable = typeof type === "function" && type !== Symbol && (isKnown(type) || INSTALL in type);
  return isListable ? add(type.name) : refuseUnlisted(value, WORDING);
}

/** The built-in types that the codec writes in its own way. */
function builtInsOf(types: readonly CodecType[], extensions: Extensions | undefined): TypeDefinition[] {
  // Payloads in which an ExtensionCodec uses these codes must go on meaning what it says.
  const yields = extensions !== undefined && decodesAny(extensions, Code.undefined, Code.reference);
  return listedBuiltIns(types).filter((type) => {
    // A Time is a Date too, so it serves both.
    if (type.code === Code.date) return !types.includes(Time);
    return needsExtension(type) && !(yields && givesWay(type) && type.family !== POLYFILL);
  });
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
  const version = checkChoice("formatVersion", options.formatVersion ?? 1, [0, 1]);
  const builtIns = builtInsOf(types, extensions);
  const paquito = PAQUITO_TYPES.filter(({ type }) => types.includes(type as CodecType));
  const own = [...new Set<CodecType>(types)].filter((entry) => !isKnown(entry));
  const installers = own.flatMap((entry) => (INSTALL in entry && !isPackable(entry) ? [entry] : []));
  const ownCodes = extensionTypes(own);
  const byName = own.filter((entry) => !isExtensionType(entry) && !installers.includes(entry as never));

  const table = new Table(resolveRubyOptions(options, byName as (Class | Conversion)[]), refuse);
  const { classByName } = table.settings;
  const classes = new Map(Array.from(classByName, ([name, listed]) => [name, classTypes(name, listed, WORDING)]));
  table.freeze = checkChoice("freeze", options.freeze ?? false, [true, false]);
  table.types = [...builtIns, ...paquito, ...ownCodes];
  installBuiltIns(table, builtIns, version);
  for (const { install } of paquito) install?.(table, version);
  for (const entry of installers) (entry[INSTALL] as Install)(table);
  installExtensionTypes(table, ownCodes);
  if (table.settings.symbolKeys && !table.symbols) throw new TypeError('keys: "symbol" needs Symbol among the types');

  // Without classes, an ExtensionCodec may have its own use for their codes.
  if (!extensions || classes.size > 0) installPackables(table, classes, onMissingClass);
  installNamedStructs(table, onMissingClass, !extensions);
  installInstances(table, classes, !extensions, onMissingClass);
  const hasErrors = builtIns.some(({ code }) => code === Code.error);
  installErrors(table, classes, hasErrors, onMissingClass);
  table.readers[TIMESTAMP & 0xff] ??= readTimestampAsDate;
  if (extensions !== undefined) useExtensions(table, extensions, false);
  if (checkChoice("unlisted", options.unlisted ?? "refuse", ["refuse", "plain"]) === "plain")
    installUnlisted(table, builtIns);
  return table;
}

/**
 * Builds a MessagePack coder that keeps the types and classes that you list. Use it for data that programs in other
 * languages also read. For the types that Ruby's Paquito has, it writes the same bytes.
 *
 * @example
 * ```ts
 * import { CodecFactory, javascriptTypes } from "packrail";
 *
 * const codec = CodecFactory.build(javascriptTypes);
 * codec.load(codec.dump({ at: new Date(5) })); // => { at: new Date(5) }
 * ```
 */
export const CodecFactory = {
  build(types: readonly CodecType[] = [], options: CodecOptions = {}): BinaryCoder {
    const table = buildTable(types, options);
    const references = checkChoice("references", options.references ?? false, [true, false]);
    return described(references ? referenceCoderOf(table) : coderOf(table), () => {
      const types = references ? [...table.types, { name: "references" }] : table.types;
      return { name: "CodecFactory", ...typeFacts(types, table.settings, { positional: true }) };
    });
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
