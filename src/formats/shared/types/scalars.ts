// The built-in types that hold no other objects.

import { PackError, UnpackError } from "../../../core/errors.js";
import { tooLarge } from "../../../core/failures.js";
import { MAX_INTEGER_DIGITS } from "../../../core/limits.js";
import { RealDate } from "../../../core/realm.js";
import { Float } from "../../../values/float.js";
import { symbolName } from "../../../values/symbol.js";
import { Code } from "./codes.js";
import { construct, listOf, malformed, type TypeDefinition, textOf } from "./definition.js";

const nothing = (): undefined => undefined;

export const UNDEFINED: TypeDefinition = {
  code: Code.undefined,
  name: "undefined",
  form: "nothing",
  pack: nothing,
  unpack: nothing,
};

export const SYMBOL: TypeDefinition = {
  code: Code.symbol,
  name: "Symbol",
  form: "text",
  type: Symbol,
  pack: symbolName,
  unpack: (name) => Symbol.for(textOf("Symbol", name)),
};

export const BIG_INT: TypeDefinition = {
  code: Code.bigInt,
  name: "BigInt",
  form: "text",
  type: BigInt,
  pack(value: bigint) {
    const digits = String(value);
    if (digits.length > MAX_INTEGER_DIGITS) throw tooLarge(PackError);
    return digits;
  },
  unpack(packed) {
    const digits = textOf("BigInt", packed);
    if (digits.length > MAX_INTEGER_DIGITS) throw tooLarge(UnpackError);
    if (!/^-?\d+$/.test(digits)) throw malformed("BigInt", "its digits");
    return BigInt(digits);
  },
};

export const DATE: TypeDefinition = {
  code: Code.date,
  name: "Date",
  form: "number",
  type: RealDate,
  pack: (date: Date) => date.getTime(),
  unpack(milliseconds) {
    if (Number.isInteger(milliseconds) && Math.abs(milliseconds as number) <= 8.64e15)
      return new Date(milliseconds as number);
    throw malformed("Date", "a time that a Date can hold");
  },
};

export const INVALID_DATE: TypeDefinition = {
  code: Code.invalidDate,
  name: "InvalidDate",
  form: "nothing",
  pack: nothing,
  unpack: () => new Date(Number.NaN),
};

export const REG_EXP: TypeDefinition = {
  code: Code.regExp,
  name: "RegExp",
  form: "parts",
  type: RegExp,
  pack: ({ source, flags }: RegExp) => [source, flags],
  unpack(parts) {
    const [source, flags] = listOf("RegExp", parts, 2);
    if (typeof source !== "string" || typeof flags !== "string") throw malformed("RegExp", "its pattern and flags");
    return construct("RegExp", () => new RegExp(source, flags));
  },
};

export const URL_TYPE: TypeDefinition = {
  code: Code.url,
  name: "URL",
  form: "text",
  type: URL,
  pack: (url: URL) => url.href,
  unpack(packed) {
    const text = textOf("URL", packed);
    return construct("URL", () => new URL(text));
  },
};

export const SEARCH_PARAMS: TypeDefinition = {
  code: Code.searchParams,
  name: "URLSearchParams",
  form: "text",
  type: URLSearchParams,
  pack: (query: URLSearchParams) => String(query),
  unpack: (text) => new URLSearchParams(textOf("URLSearchParams", text)),
};

/** A primitive in its box, such as `new Number(1)`. */
export const BOX: TypeDefinition = {
  code: Code.box,
  name: "Boxed",
  form: "value",
  accepts: (_, prototype) => [Boolean, Number, String, BigInt].some((type) => type.prototype === prototype),
  pack: (box: object) => box.valueOf(),
  unpack(packed) {
    const value = packed instanceof Float ? packed.value : packed;
    if (["boolean", "number", "string", "bigint"].includes(typeof value)) return Object(value);
    throw malformed("box", "a primitive");
  },
};
