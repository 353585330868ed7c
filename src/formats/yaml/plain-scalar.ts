import { loadFloat } from "../../values/float.js";
import { narrowInteger, parseInteger } from "../../values/integer.js";
import { parseDecimal } from "../shared/rounding.js";
import type { YamlSettings } from "./options.js";
import { parseDate, parseTime } from "./timestamp.js";

const DECIMAL = /^[-+]?(?:0|[1-9][\d,_]*)$/;
const PREFIXED = /^([-+]?)0(b[01_,]+|x[\da-fA-F_,]+|[0-7_,]+)$/;
const FLOAT = /^[-+]?(?:\d[\d_,]*\.\d*|\.\d+)(?:[eE][-+]\d+)?$/;
const BASE_60 = /^([-+]?\d[\d_]*):([0-5]?\d)(?::([0-5]?\d))?(\.[\d_]*)?$/;

/** The value that Psych gives to text without quotes. Its rules are those of neither YAML 1.1 nor YAML 1.2. */
export function resolvePlain(text: string, settings: YamlSettings): unknown {
  const first = text.charCodeAt(0);
  // Only "+" to ":", the digits among them, can start anything but a word.
  if (!(first >= 0x2b && first <= 0x3a)) return text.length > 5 ? text : resolveWord(text);
  if (text.includes("\n")) return text;
  if (first === 0x3a) {
    if (text.length === 1) return text;
    settings.permitLoad("Symbol");
    return Symbol.for(symbolNameIn(text));
  }
  const number = resolveInteger(text) ?? resolveFloat(text, settings.exact);
  if (number !== undefined) return number;
  const moment = parseDate(text) ?? parseTime(text, settings.exact);
  if (moment) settings.permitLoad(moment instanceof Date ? "Time" : "Date");
  return moment ?? text;
}

export function resolveWord(text: string): string | boolean | null {
  switch (text.toLowerCase()) {
    case "":
    case "~":
    case "null":
      return null;
    case "yes":
    case "true":
    case "on":
      return true;
    case "no":
    case "false":
    case "off":
      return false;
    default:
      return text;
  }
}

function symbolNameIn(text: string): string {
  const end = text[1] === '"' || text[1] === "'" ? text.lastIndexOf(text[1]) : 0;
  return end > 1 ? text.slice(2, end).replace(/^:/, "") : text.slice(1);
}

const withoutSeparators = (text: string): string => text.replace(/[,_]/g, "");

/** Ruby's `to_i` and `to_f` stop at an underscore that no digit follows. */
const leadingDigits = (text: string): string => withoutSeparators(text.replace(/_(?!\d).*|\._.*/, ""));

function resolveInteger(text: string): number | bigint | undefined {
  if (DECIMAL.test(text)) {
    // Adding zero turns -0 into 0.
    const number = Number(text) + 0;
    if (Number.isSafeInteger(number)) return number;
    return /[,_](?!\d)/.test(text) ? undefined : parseInteger(withoutSeparators(text));
  }
  const prefixed = PREFIXED.exec(text);
  if (prefixed) {
    const digits = withoutSeparators(prefixed[2]);
    if (digits === "b" || digits === "x") return undefined;
    return parseInteger(`${prefixed[1]}${/^[bx]/.test(digits) ? "0" : "0o0"}${digits}`);
  }
  const [, hours, minutes, seconds = 0, fraction] = BASE_60.exec(text) ?? [];
  if (hours === undefined || fraction !== undefined) return undefined;
  // Psych reads two fields as hours and minutes, and gives the sign to the hours alone.
  const rest = Number(minutes) * 60 + Number(seconds);
  return narrowInteger(BigInt(parseInteger(leadingDigits(hours))) * 3600n + BigInt(rest));
}

function resolveFloat(text: string, exact: boolean): unknown {
  if (FLOAT.test(text)) return loadFloat(parseDecimal(withoutSeparators(text)), exact);
  if (/^[-+]?\.inf$/i.test(text)) return text[0] === "-" ? -Infinity : Infinity;
  if (/^\.nan$/i.test(text)) return Number.NaN;
  if (!BASE_60.test(text)) return undefined;
  const fields = text.split(":").map((field) => parseDecimal(leadingDigits(field)));
  return loadFloat(fields[0] * 3600 + fields[1] * 60 + (fields[2] ?? 0), exact);
}
