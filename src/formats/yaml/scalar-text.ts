import { encodeBase64 } from "#platform";
import { viewBytes } from "../../core/bytes/arrays.js";
import { cannotDump } from "../../core/failures.js";
import { localPrototype, RealDate } from "../../core/realm.js";
import { CalendarDate } from "../../values/calendar-date.js";
import { Decimal } from "../../values/decimal.js";
import { decodeAs, EncodedString } from "../../values/encoded-string.js";
import { Float, floatText } from "../../values/float.js";
import { SymbolHash } from "../../values/hash.js";
import { RubyClass, RubyModule, RubyObject } from "../../values/inert.js";
import { integerText, isInteger } from "../../values/integer.js";
import { escapeSlashes, NO_ENCODING, RubyRegexp, toRubyRegexp } from "../../values/regexp.js";
import { symbolName } from "../../values/symbol.js";
import { DateTime, Time, timeParts } from "../../values/time.js";
import { conversionFor } from "../shared/ruby-options.js";
import type { YamlSettings } from "./options.js";
import { blockString, canBePlain, inlineString, singleQuoted, taggedText } from "./quoting.js";
import { wrapperOf } from "./spelling.js";
import { dateText, dateTimeText, timeText } from "./timestamp.js";

/** A float as Ruby spells it. Psych needs both the point and the exponent's sign. */
function rubyFloatText(value: number): string {
  if (!Number.isFinite(value)) return Number.isNaN(value) ? ".nan" : value > 0 ? ".inf" : "-.inf";
  const size = Math.abs(value);
  if (size === 0 || (size >= 1e-4 && size < (Number.isInteger(size) ? 1e15 : 1e16))) return floatText(value);
  const [digits, exponent] = value.toExponential().split("e");
  return `${digits.includes(".") ? digits : `${digits}.0`}e${exponent[0]}${exponent.slice(1).padStart(2, "0")}`;
}

function symbolText(name: string): string {
  // Psych strips quotes from the plain form.
  return canBePlain(`:${name}`) && !/^["']/.test(name) ? `:${name}` : `!ruby/symbol ${taggedText(name)}`;
}

/**
 * The text of a value that YAML holds as a scalar, or undefined for any other. With an `indent` it may take several
 * lines; without, it is fit to be a key.
 */
export function scalarText(value: unknown, settings: YamlSettings, indent?: string): string | undefined {
  switch (typeof value) {
    case "string":
      return indent === undefined ? inlineString(value) : blockString(value, indent);
    case "number":
      return isInteger(value) ? String(value) : rubyFloatText(value);
    case "boolean":
      return String(value);
    case "bigint":
      return integerText(value);
    case "symbol":
      settings.permitDump("Symbol");
      return symbolText(symbolName(value));
    case "function":
      throw cannotDump("Yaml", value);
  }
  if (value === null || value === undefined) return indent === undefined ? "! ''" : "";
  return objectText(value, settings, indent);
}

function objectText(value: object, settings: YamlSettings, indent?: string): string | undefined {
  const permit = settings.permitDump;
  const prototype = Object.getPrototypeOf(value);
  if (prototype === Object.prototype || prototype === Array.prototype || prototype === SymbolHash.prototype)
    return undefined;
  if (wrapperOf(value) || conversionFor(prototype, settings)) return undefined;
  switch (localPrototype(value)) {
    case Float.prototype:
      return rubyFloatText((value as Float).value);
    case RealDate.prototype:
    case Time.prototype:
      permit("Time");
      return timeText(timeParts(value as Date));
    case DateTime.prototype:
      permit("DateTime");
      return `!ruby/object:DateTime ${dateTimeText(timeParts(value as Date))}`;
    case CalendarDate.prototype:
      permit("Date");
      return dateText(value as CalendarDate);
    case Decimal.prototype:
      permit("BigDecimal");
      return `!ruby/object:BigDecimal ${(value as Decimal).toRuby()}`;
    case RegExp.prototype:
    case RubyRegexp.prototype: {
      permit("Regexp");
      const regexp = toRubyRegexp(value as RegExp);
      // A RubyRegexp is loaded with its slashes as they were written, and a RegExp without their escapes.
      const written = regexp === value ? regexp : new RubyRegexp(escapeSlashes(regexp.source), regexp.options);
      return `!ruby/regexp ${taggedText(`${written}${regexp.options & NO_ENCODING ? "n" : ""}`)}`;
    }
    case RubyClass.prototype:
    case RubyModule.prototype:
      permit(String(value));
      return `!ruby/${value instanceof RubyClass ? "class" : "module"} ${singleQuoted(String(value))}`;
    case RubyObject.prototype: {
      const { className, fields } = value as RubyObject;
      if (className !== "Encoding" || typeof fields.name !== "string" || Reflect.ownKeys(fields).length > 1)
        return undefined;
      permit(className);
      return `!ruby/encoding ${taggedText(fields.name)}`;
    }
    case EncodedString.prototype: {
      const { encoding, bytes } = value as EncodedString;
      const text = settings.exact ? undefined : decodeAs(encoding, bytes);
      if (text === undefined) throw cannotDump("Yaml", value, ", since YAML does not record an encoding");
      return scalarText(text, settings, indent);
    }
  }
  const bytes = viewBytes(value);
  if (!bytes) return undefined;
  const base64 = encodeBase64(bytes);
  return `!binary ${indent === undefined || base64 === "" ? `'${base64}'` : `|-\n${indent}${base64}`}`;
}
