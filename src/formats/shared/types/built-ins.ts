import { unfaked } from "../../../core/realm.js";
import type { Conversion } from "../conversion.js";
import type { Class } from "../ruby-options.js";
import {
  ARRAY_BUFFER,
  BYTES,
  bufferType,
  DATA_VIEW,
  float16ArrayType,
  ILL_FORMED_TEXT,
  typedArrayTypes,
} from "./binary.js";
import { Code } from "./codes.js";
import { BARE_OBJECT, IRREGULAR_ARRAY, MAP, SET } from "./collections.js";
import type { TypeDefinition } from "./definition.js";
import { builtInErrorTypes } from "./errors.js";
import type { ExtensionType } from "./extension-types.js";
import { definitionsIn, type Listable, listable } from "./listable.js";
import { BIG_INT, BOX, DATE, INVALID_DATE, REG_EXP, SEARCH_PARAMS, SYMBOL, UNDEFINED, URL_TYPE } from "./scalars.js";
import { type TemporalNamespace, temporalTypesOf } from "./temporal.js";

export type CodecType = Class | SymbolConstructor | BigIntConstructor | ExtensionType | Conversion | Listable;

/** The types that can be listed. One whose class the runtime lacks is here too, and says so when a payload holds it. */
export const BUILT_IN_TYPES: readonly TypeDefinition[] = /* @__PURE__ */ (() => [
  ...[SYMBOL, SET, MAP, DATE, BIG_INT, REG_EXP, URL_TYPE, ARRAY_BUFFER, BYTES, ...typedArrayTypes()],
  ...[bufferType(), DATA_VIEW, SEARCH_PARAMS, float16ArrayType(), ...builtInErrorTypes()],
  ...[UNDEFINED, ILL_FORMED_TEXT, INVALID_DATE, BOX, BARE_OBJECT, IRREGULAR_ARRAY],
  ...temporalTypesOf((globalThis as { Temporal?: TemporalNamespace }).Temporal),
])();

/**
 * JavaScript's built-in types, for `CodecFactory.build`. `RichJson` and `Compact` always have them.
 *
 * @example
 * ```ts
 * import { CodecFactory, javascriptTypes } from "packrail";
 *
 * const codec = CodecFactory.build(javascriptTypes);
 * codec.load(codec.dump(new Set([1n]))); // => new Set([1n])
 * ```
 */
export const javascriptTypes: readonly CodecType[] = /* @__PURE__ */ (() =>
  Object.freeze([
    ...BUILT_IN_TYPES.flatMap(({ type }) => (type ? [type as CodecType] : [])),
    listable(BUILT_IN_TYPES.filter(({ type }) => !type)),
  ]))();

/** The types that an entry of a list stands for, if they are built in. Any one class of error lists them all. */
export function builtInsFor(entry: object): readonly TypeDefinition[] | undefined {
  const own = BUILT_IN_TYPES.find(({ type }) => type === unfaked(entry));
  if (!own) return definitionsIn(entry);
  return own.code === Code.error ? BUILT_IN_TYPES.filter(({ code }) => code === Code.error) : [own];
}

/** The built-in types in a list, in the table's order whatever the list's. A polyfill's replace the runtime's. */
export function listedBuiltIns(entries: readonly object[]): TypeDefinition[] {
  const listed = new Set(entries.flatMap((entry) => builtInsFor(entry) ?? []));
  const given = [...listed].filter((type) => !BUILT_IN_TYPES.includes(type));
  return BUILT_IN_TYPES.flatMap(
    (own) =>
      given.findLast(({ code, variant }) => code === own.code && variant === own.variant) ??
      (listed.has(own) ? own : []),
  );
}
