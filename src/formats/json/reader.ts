import { UnpackError } from "../../core/errors.js";
import { tooDeep, tooLarge } from "../../core/failures.js";
import { MAX_INTEGER_DIGITS } from "../../core/limits.js";
import { syntaxError } from "../../core/text/decoding.js";
import { loadFloat } from "../../values/float.js";
import { checkRepeatedKeys } from "../shared/repeated-keys.js";
import { parseDecimal } from "../shared/rounding.js";

/** The slow way, for what `JSON.parse` hides, and for errors, which it does not always locate. */
export function read(text: string, exact: boolean, maxDepth: number): unknown {
  // The engine judges each scalar, so this only has to find its end.
  const pattern = /[ \t\r\n]*(".*?(?<!\\)(?:\\\\)*"|[\w.+-]+|.?)/sy;
  let token = "";
  const next = (): string => {
    token = (pattern.exec(text) as string[])[1];
    return token;
  };
  const fail = (): never => {
    const at = pattern.lastIndex - token.length;
    const isComment = /^(\/[/*]|#)/.test(text.slice(at, at + 2));
    throw syntaxError(isComment ? "JSON allows no comments, but one starts" : "Invalid JSON", text, at);
  };
  const scalar = (): unknown => {
    try {
      return JSON.parse(token);
    } catch {
      return fail();
    }
  };
  const key = (): string => {
    const name = token[0] === '"' ? (scalar() as string) : fail();
    next() === ":" ? next() : fail();
    return name;
  };
  const value = (depth: number): unknown => {
    const close = token === "[" ? "]" : token === "{" && "}";
    if (close) {
      if (depth >= maxDepth) throw tooDeep(UnpackError);
      const keys: string[] = [];
      const items: unknown[] = [];
      while (next() !== close) {
        if (items.length) token === "," ? next() : fail();
        if (close === "}") keys.push(key());
        items.push(value(depth + 1));
      }
      if (close === "]") return items;
      return checkRepeatedKeys(Object.fromEntries(keys.map((name, i) => [name, items[i]])), keys, items, exact);
    }
    const parsed = scalar();
    if (typeof parsed !== "number") return parsed;
    if (/[.e]|-0/i.test(token)) return Number.isFinite(parsed) ? loadFloat(parseDecimal(token), exact) : fail();
    if (token.length > MAX_INTEGER_DIGITS) throw tooLarge(UnpackError);
    return Number.isSafeInteger(parsed) ? parsed : BigInt(token);
  };
  next();
  const result = value(0);
  return next() ? fail() : result;
}
