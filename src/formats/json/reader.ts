import { UnpackError } from "../../core/errors.js";
import { tooDeep, tooLarge } from "../../core/failures.js";
import { MAX_INTEGER_DIGITS } from "../../core/limits.js";
import { syntaxError } from "../../core/text/decoding.js";
import { loadFloat } from "../../values/float.js";

/** The slow way, for numbers that `JSON.parse` would round, and for errors, which it does not always locate. */
export function read(text: string, exact: boolean, maxDepth: number): unknown {
  // The engine judges each scalar, so this only has to find its end.
  const pattern = /[ \t\r\n]*(".*?(?<!\\)(?:\\\\)*"|[\w.+-]+|.?)/sy;
  let token = "";
  const next = (): string => {
    token = (pattern.exec(text) as string[])[1];
    return token;
  };
  const fail = (): never => {
    throw syntaxError("Invalid JSON", text, pattern.lastIndex - token.length);
  };
  const scalar = (): unknown => {
    try {
      return JSON.parse(token);
    } catch {
      return fail();
    }
  };
  const key = (): unknown => {
    const name = token[0] === '"' ? scalar() : fail();
    next() === ":" ? next() : fail();
    return name;
  };
  const value = (depth: number): unknown => {
    const close = token === "[" ? "]" : token === "{" && "}";
    if (close) {
      if (depth >= maxDepth) throw tooDeep(UnpackError);
      const items: unknown[] = [];
      while (next() !== close) {
        if (items.length) token === "," ? next() : fail();
        items.push(close === "]" ? value(depth + 1) : [key(), value(depth + 1)]);
      }
      return close === "]" ? items : Object.fromEntries(items as [string, unknown][]);
    }
    const parsed = scalar();
    if (typeof parsed !== "number") return parsed;
    if (/[.e]|-0/i.test(token)) return Number.isFinite(parsed) ? loadFloat(parsed, exact) : fail();
    if (token.length > MAX_INTEGER_DIGITS) throw tooLarge(UnpackError);
    return Number.isSafeInteger(parsed) ? parsed : BigInt(token);
  };
  next();
  const result = value(0);
  return next() ? fail() : result;
}
