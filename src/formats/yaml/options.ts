import { PackError } from "../../core/errors.js";
import { quote } from "../../core/failures.js";
import { checkChoice } from "../../core/options.js";
import { UnsupportedType } from "../../core/type-errors.js";
import { CalendarDate } from "../../values/calendar-date.js";
import { Complex } from "../../values/complex.js";
import { Decimal } from "../../values/decimal.js";
import { Float } from "../../values/float.js";
import { IndifferentHash, StringHash, SymbolHash } from "../../values/hash.js";
import { RubyClass, RubyDataStruct, RubyModule, RubyObject, RubyStruct, RubySubclass } from "../../values/inert.js";
import { Range } from "../../values/range.js";
import { Rational } from "../../values/rational.js";
import { RubyRegexp } from "../../values/regexp.js";
import { DateTime, Time } from "../../values/time.js";
import { TimeWithZone } from "../../values/time-with-zone.js";
import { conversionOf } from "../shared/conversion.js";
import { INDIFFERENT_HASH, TIME_WITH_ZONE } from "../shared/rails-names.js";
import {
  type Class,
  RUBY_OPTION_NAMES,
  type RubyOptions,
  type RubySettings,
  resolveRubyOptions,
} from "../shared/ruby-options.js";
import { TIME_ZONE } from "./names.js";
import { YamlTagged } from "./tags.js";

/** A Ruby class's name, or the constructor that stands for it. */
type NamedClass = string | Class | SymbolConstructor | BigIntConstructor;

export interface YamlOptions extends RubyOptions {
  /** The only classes that are dumped and loaded, besides those of JSON. Without it, all are. */
  readonly permittedClasses?: readonly NamedClass[];
  /** Classes that are still loaded, but no longer dumped. */
  readonly deprecatedClasses?: readonly NamedClass[];
  /** With `false`, shared references are written out in full, and a payload with an alias is refused. */
  readonly aliases?: boolean;
}

export const YAML_OPTION_NAMES = [...RUBY_OPTION_NAMES, "permittedClasses", "deprecatedClasses", "aliases"] as const;

export interface YamlSettings extends RubySettings {
  readonly aliases: boolean;
  /** Throws unless the class may be loaded. */
  readonly permitLoad: (className: string) => void;
  /** Throws unless the class may be dumped. */
  readonly permitDump: (className: string) => void;
}

const ALWAYS_PERMITTED = ["NilClass", "TrueClass", "FalseClass", "Integer", "Float", "String", "Array", "Hash"];

/** Ruby's names for the value model's constructors. */
function builtInNames(): Map<unknown, readonly string[]> {
  const plain = [Object, Array, Map, String, Number, Boolean, BigInt, Uint8Array, Float, SymbolHash, StringHash];
  return new Map<unknown, readonly string[]>([
    ...plain.map((type) => [type, []] as const),
    [Symbol, ["Symbol"]],
    [Set, ["Set"]],
    [Date, ["Time"]],
    [Time, ["Time"]],
    [DateTime, ["DateTime"]],
    [TimeWithZone, [TIME_WITH_ZONE, TIME_ZONE, "Time"]],
    [CalendarDate, ["Date"]],
    [Decimal, ["BigDecimal"]],
    [Rational, ["Rational"]],
    [Complex, ["Complex"]],
    [Range, ["Range"]],
    [RegExp, ["Regexp"]],
    [RubyRegexp, ["Regexp"]],
    [IndifferentHash, [INDIFFERENT_HASH]],
  ]);
}

function checkList(option: string, list: readonly NamedClass[] = []): readonly NamedClass[] {
  const inert: unknown[] = [RubyObject, RubyStruct, RubyDataStruct, YamlTagged, RubySubclass, RubyClass, RubyModule];
  const namesOneClass = (entry: unknown): boolean =>
    typeof entry === "string" ? entry !== "" : typeof entry === "function" && !inert.includes(entry);
  if (Array.isArray(list) && list.every(namesOneClass)) return list;
  throw new TypeError(`${option} takes a list of Ruby class names, or constructors that stand for one class`);
}

export function resolveYamlOptions(options: YamlOptions): YamlSettings {
  const permittedList = checkList("permittedClasses", options.permittedClasses);
  const deprecatedList = checkList("deprecatedClasses", options.deprecatedClasses);
  const builtIn = builtInNames();
  const listed: unknown[] = Object.values(options.classes ?? []).map((entry) =>
    typeof entry === "function" ? entry : entry?.type,
  );
  const isUnlisted = (entry: NamedClass): entry is Class =>
    typeof entry !== "string" && !builtIn.has(entry) && !listed.includes(entry);
  const settings = resolveRubyOptions(options, [...permittedList, ...deprecatedList].filter(isUnlisted));
  const namesOf = (entry: NamedClass): readonly string[] =>
    typeof entry === "string"
      ? [entry]
      : (builtIn.get(entry) ??
        [...settings.classByName]
          .filter(([, type]) => (conversionOf(type)?.type ?? type) === entry)
          .map(([name]) => name));

  const open = options.permittedClasses === undefined;
  const permitted = new Set([...ALWAYS_PERMITTED, ...permittedList.flatMap(namesOf)]);
  const loadable = new Set([...permitted, ...deprecatedList.flatMap(namesOf)]);
  // A constructor's own class comes first. Retiring it does not retire the classes that it is written with.
  const deprecated = new Set(deprecatedList.map((entry) => namesOf(entry)[0]));
  const details = { code: "CLASS_NOT_PERMITTED" } as const;
  return {
    ...settings,
    aliases: checkChoice("aliases", options.aliases ?? true, [true, false]),
    permitLoad(name) {
      if (open || loadable.has(name)) return;
      throw new UnsupportedType(`The class ${quote(name)} is not in permittedClasses`, details);
    },
    permitDump(name) {
      if (permitted.has(name) || (open && !deprecated.has(name))) return;
      const reason = deprecated.has(name) ? "is deprecated, so it is only loaded" : "is not in permittedClasses";
      throw new PackError(`The class ${quote(name)} ${reason}`, details);
    },
  };
}
