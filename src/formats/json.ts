import type { Format, Refuses, TextCoder } from "../core/coder.js";
import { PackError, UnpackError } from "../core/errors.js";
import { asPackError, asUnpackError, cannotDump, tooDeep, tooLarge, within } from "../core/failures.js";
import { defineFormat } from "../core/format.js";
import { type LimitOptions, type Limits, resolveLimits } from "../core/limits.js";
import { payloadText, syntaxError } from "../core/text.js";
import { Float, floatText, loadFloat } from "../values/float.js";
import { type Fields, isHash, setOwn } from "../values/hash.js";
import { integerText, parseInteger } from "../values/integer.js";

export interface JsonOptions extends LimitOptions {
  /** Loads whole floats such as `1.0` as `Float`. */
  readonly exact?: boolean;
}

/** A number that the engine's JSON would not bring back as it is. */
const isFragile = (value: number): boolean => Math.abs(value) >= 2 ** 53 || Object.is(value, -0);

/** Refuses what JSON would lose, and tells whether the engine's own JSON handles all of the rest. */
function survey(
  root: unknown,
  { maxDepth, maxBytes }: Limits,
  Failure: typeof PackError | typeof UnpackError,
): boolean {
  // Sizes of large subtrees, so that shared references cannot make this walk exponential.
  const sizes = new Map<unknown, number>();
  let size = 0;
  let repeated = 0;
  let native = true;
  const walk = (value: unknown, depth: number): void => {
    size += typeof value === "string" ? value.length + 2 : 2;
    if (typeof value === "string" || typeof value === "boolean" || value === null || value === undefined) return;
    if (typeof value === "number" && !isFragile(value) && !Number.isNaN(value)) return;
    const list = Array.isArray(value) && value.constructor.name === "Array";
    if (!list && !isHash(value)) {
      native = false;
      const number = value instanceof Float ? value.value : value;
      if (Failure === UnpackError || typeof value === "bigint" || Number.isFinite(number)) return;
      throw cannotDump("Json", value, "; use CodecFactory");
    }
    if (depth >= maxDepth) throw tooDeep(Failure);
    const before = size;
    const known = sizes.get(value);
    let key: string | number = 0;
    try {
      if (known) {
        size += known;
        repeated += known;
      } else if (list) for (; key < value.length; key++) walk(value[key], depth + 1);
      else
        for (key in value) {
          size += key.length;
          walk((value as Fields)[key], depth + 1);
        }
    } catch (error) {
      throw within(error, key);
    }
    if (size - before > 4096) sizes.set(value, size - before);
    if (Failure === PackError && (size > maxBytes || repeated > maxBytes / 16)) throw tooLarge(Failure);
  };
  walk(root, 0);
  return native;
}

/** The slow way, for numbers that `JSON.stringify` would spell wrong. */
function write(value: unknown): string {
  if (typeof value === "bigint") return integerText(value);
  if (value instanceof Float || (typeof value === "number" && isFragile(value))) return floatText(+value);
  if (Array.isArray(value)) return `[${Array.from(value, write)}]`;
  if (!isHash(value)) return JSON.stringify(value ?? null);
  const entries = Object.entries(value).filter((entry) => entry[1] !== undefined);
  return `{${entries.map((entry) => entry.map(write).join(":"))}}`;
}

/** The slow way, for numbers that `JSON.parse` would round, and for errors, which it does not always locate. */
function read(text: string, exact: boolean, maxDepth: number): unknown {
  const pattern = /[ \t\r\n]*(-?(?:0|[1-9]\d*)(\.\d+)?([eE][+-]?\d+)?|true|false|null|.?)/sy;
  let start = 0;
  let token = "";
  const fail = (): never => {
    throw syntaxError("Invalid JSON", text, start);
  };
  const next = (): string => {
    token = (pattern.exec(text) as string[])[1];
    start = pattern.lastIndex - token.length;
    return token;
  };
  const value = (depth: number): unknown => {
    const close = token === "[" ? "]" : token === "{" ? "}" : "";
    if (close) {
      const result = close === "]" ? [] : {};
      if (depth >= maxDepth) throw tooDeep(UnpackError);
      if (next() === close) return result;
      for (; ; next()) {
        if (Array.isArray(result)) result.push(value(depth + 1));
        else {
          const key = token === '"' ? (value(depth) as string) : fail();
          if (next() !== ":") fail();
          next();
          setOwn(result, key, value(depth + 1));
        }
        if (next() !== ",") return token === close ? result : fail();
      }
    }
    if (/^-?\d+$/.test(token)) return token === "-0" ? -0 : parseInteger(token);
    if (token === '"') {
      let end = start + 1;
      while (end < text.length && text[end] !== '"') end += text[end] === "\\" ? 2 : 1;
      pattern.lastIndex = ++end;
      token = text.slice(start, end);
    }
    try {
      const scalar: unknown = JSON.parse(token);
      if (typeof scalar !== "number") return scalar;
      if (Number.isFinite(scalar)) return loadFloat(scalar, exact);
    } catch {}
    return fail();
  };
  next();
  const result = value(0);
  return next() ? fail() : result;
}

type JsonCoder = TextCoder & Refuses<Uint8Array | Date | Map<unknown, unknown> | Set<unknown>>;

/** JSON that refuses what `JSON.stringify` would silently lose, and keeps wide integers whole. */
export const Json: Format<JsonCoder, JsonOptions> = /* @__PURE__ */ defineFormat(
  ["exact", "limits"],
  ({ exact = false, limits: given }: JsonOptions): JsonCoder => {
    const limits = resolveLimits(given);
    return {
      dump(value) {
        try {
          return survey(value, limits, PackError) ? JSON.stringify(value ?? null) : write(value);
        } catch (error) {
          throw asPackError(error);
        }
      },
      load(payload) {
        const text = payloadText(payload);
        try {
          const value: unknown = JSON.parse(text);
          if (!exact && survey(value, limits, UnpackError)) return value;
        } catch {
          // The slow way says what is wrong, and where.
        }
        try {
          return read(text, exact, limits.maxDepth);
        } catch (error) {
          throw asUnpackError(error);
        }
      },
    };
  },
);
