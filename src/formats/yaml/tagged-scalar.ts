import { copyBytes } from "../../core/bytes/arrays.js";
import { InvalidValue, quote } from "../../core/failures.js";
import { noteLoss } from "../../core/load-notes.js";
import { parseBase64 } from "../../core/text/base64.js";
import { Complex, type Real } from "../../values/complex.js";
import { Decimal } from "../../values/decimal.js";
import { Float, loadFloat } from "../../values/float.js";
import { RubyClass, RubyModule, RubyObject, RubySubclass } from "../../values/inert.js";
import { parseInteger } from "../../values/integer.js";
import { Range } from "../../values/range.js";
import { Rational } from "../../values/rational.js";
import {
  EXTENDED,
  encodingOption,
  IGNORE_CASE,
  loadRegexp,
  MULTILINE,
  NO_ENCODING,
  RubyRegexp,
  unescapeSlashes,
} from "../../values/regexp.js";
import { parseDecimal } from "../shared/rounding.js";
import type { YamlSettings } from "./options.js";
import { resolvePlain } from "./plain-scalar.js";
import { isRubyTag, isUnderstood, permitTag, splitTag, YamlTagged } from "./tags.js";
import { parseDateTime } from "./timestamp.js";

/** Whether a tag that has no type is kept. If not, the node is read as Psych reads it, and the loss is noted. */
export function keepsTag(tag: string, settings: YamlSettings): boolean {
  permitTag(tag, settings.permitLoad);
  if (settings.exact || isRubyTag(tag)) return true;
  noteLoss(`the tag ${quote(tag)}`);
  return false;
}

/** The value of a scalar with a tag. Where the tag has no say, even quoted text is read as if plain. */
export function resolveTagged(tag: string, text: string, settings: YamlSettings): unknown {
  if (!isUnderstood(tag, "scalar"))
    return keepsTag(tag, settings) ? new YamlTagged(tag, text) : resolvePlain(text, settings);
  const [kind, className] = splitTag(tag);
  const permit = settings.permitLoad;
  switch (kind === "ruby/object" ? `#${className}` : kind) {
    case "binary":
      return copyBytes(parseBase64(text));
    case "str":
    case "ruby/string":
      if (className === "" || className === "String") return text;
      permit(className);
      return new RubySubclass(className, text);
    case "float":
      return loadFloat(floatIn(text, settings), settings.exact);
    case "ruby/sym":
    case "ruby/symbol":
      permit("Symbol");
      return Symbol.for(text);
    case "ruby/regexp":
      permit("Regexp");
      return parseRegexp(text);
    case "ruby/range":
      permit("Range");
      return parseRange(text, settings);
    case "ruby/class":
      permit(text);
      return new RubyClass(text);
    case "ruby/module":
      permit(text);
      return new RubyModule(text);
    case "ruby/encoding":
      permit("Encoding");
      return new RubyObject("Encoding", { name: text });
    case "#BigDecimal":
      permit(className);
      return Decimal.fromRuby(text);
    case "#DateTime":
      permit(className);
      return parseDateTime(text, settings.exact);
    case "#Rational":
      permit(className);
      return parseRational(text);
    case "#Complex":
      permit(className);
      return parseComplex(text, settings.exact);
    default:
      return resolvePlain(text, settings);
  }
}

function floatIn(text: string, settings: YamlSettings): number {
  const value = resolvePlain(text, settings);
  if (typeof value === "bigint") return parseDecimal(`${value}`);
  if (typeof value === "number" || value instanceof Float) return Number(value);
  return Number(parseReal(text, false));
}

function parseRational(text: string): Rational {
  const [, whole, fraction = "", denominator = "1"] = /^([-+]?\d+)(?:\.(\d+))?(?:\/(\d+))?$/.exec(text) ?? [];
  if (whole === undefined) throw new InvalidValue("The text is not a Rational");
  return new Rational(parseInteger(whole + fraction), parseInteger(denominator + "0".repeat(fraction.length)));
}

/** A number as Ruby's `to_s` spells it. */
export function parseReal(text: string, exact: boolean): Real {
  if (/^[-+]?\d+$/.test(text)) return parseInteger(text);
  if (text.includes("/")) return parseRational(text);
  if (/^(?:[-+]?(?:\d+(?:\.\d+)?(?:[eE][-+]?\d+)?|Infinity)|NaN)$/.test(text))
    return loadFloat(parseDecimal(text), exact);
  throw new InvalidValue("The text is not a number");
}

function parseComplex(text: string, exact: boolean): Complex {
  if (!text.endsWith("i")) return new Complex(parseReal(text, exact));
  const sign = Math.max(text.search(/(?<=\d)[-+]/), 0);
  const imaginary = text.slice(sign, -1).replace(/^[-+]?$/, "$&1");
  return new Complex(sign ? parseReal(text.slice(0, sign), exact) : 0, parseReal(imaginary, exact));
}

function parseRange(text: string, settings: YamlSettings): Range {
  const dots = /\.{2,3}/.exec(text);
  if (!dots) throw new InvalidValue("The text is not a Range");
  const begin = resolvePlain(text.slice(0, dots.index), settings);
  return new Range(begin, resolvePlain(text.slice(dots.index + dots[0].length), settings), dots[0] === "...");
}

function parseRegexp(text: string): RegExp | RubyRegexp {
  const [, source, flags] = /^\/(.*)\/([mixn]*)$/s.exec(text) ?? [];
  if (source === undefined) throw new InvalidValue("The text is not a Regexp");
  const bit = (flag: string, value: number): number => (flags.includes(flag) ? value : 0);
  const options =
    bit("i", IGNORE_CASE) | bit("x", EXTENDED) | bit("m", MULTILINE) | bit("n", NO_ENCODING) | encodingOption(source);
  // Psych writes `inspect`, which escapes slashes.
  const regexp = loadRegexp(unescapeSlashes(source), options);
  return regexp instanceof RegExp ? regexp : new RubyRegexp(source, options);
}
