import { PackError } from "../core/errors.js";
import { tooDeep, tooLarge, typeName } from "../core/failures.js";
import { isBox } from "../core/realm.js";
import { errorFields } from "../values/equality/error-fields.js";
import { Float } from "../values/float.js";
import { isHash } from "../values/hash.js";
import { Inert } from "../values/inert.js";

/** Shared references are written out, so a small value can be any size. This many parts beyond its own are allowed. */
const MAX_REPEATED = 1_000_000;

function keyText(key: unknown): string {
  return typeof key === "string" ? key : JSON.stringify(key);
}

/**
 * The nearest plain data to a value: what JSON can hold. `keeps` names the values that may stay as they are.
 * It loses types, and a cycle becomes the text `[Circular]`.
 */
export function simplify(root: unknown, keeps: (value: unknown) => boolean = () => false): unknown {
  const open = new Set<object>();
  const seen = new Set<object>();
  let repeated = 0;

  function container(value: object): unknown {
    const hashOf = (entries: [unknown, unknown][]): object =>
      Object.fromEntries(entries.map(([key, item]) => [keyText(plain(key, false)), plain(item)]));
    const size = Array.isArray(value) ? value.length : Object.keys(value).length;
    // Holes are written out too.
    if (Array.isArray(value) && size > 64) repeated += size - Object.keys(value).length;
    if (seen.has(value)) repeated += 1 + size + ((value as Set<unknown>).size || 0);
    if (repeated > MAX_REPEATED) throw tooLarge(PackError);
    seen.add(value);
    if (value instanceof Map) return hashOf([...value]);
    if (value instanceof Error) return hashOf(Object.entries(errorFields(value)));
    if (Symbol.iterator in value) return Array.from(value as Iterable<unknown>, (item) => plain(item));
    if (isHash(value)) return hashOf(Object.entries(value));
    const hasFields = !(value instanceof Inert) || Object.keys(value.fields).length > 0;
    return hashOf([
      ["className", typeName(value)],
      ...Object.entries(value).filter(([name]) => hasFields || name !== "fields"),
    ]);
  }

  function plain(value: unknown, mayKeep = true): unknown {
    const isLeaf =
      typeof value !== "object" ||
      value === null ||
      [Uint8Array, ArrayBuffer, DataView, RegExp, URLSearchParams].some((type) => value instanceof type) ||
      isBox(value) ||
      "toJSON" in (Object.getPrototypeOf(value) ?? {});
    if (isLeaf) return mayKeep && keeps(value) ? value : plainLeaf(value);
    if (open.has(value)) return "[Circular]";
    if (open.size > 500) throw tooDeep(PackError);
    open.add(value);
    const result = container(value);
    open.delete(value);
    return result;
  }

  function plainLeaf(value: unknown): unknown {
    if (typeof value === "symbol") return value.description;
    if (typeof value === "bigint" && Number.isSafeInteger(Number(value))) return Number(value);
    if (typeof value === "bigint" || value instanceof RegExp || (typeof value === "number" && !Number.isFinite(value)))
      return String(value);
    if (value instanceof Uint8Array) return Buffer.from(value).toString("base64");
    if (value instanceof ArrayBuffer) return plainLeaf(new Uint8Array(value));
    if (value instanceof DataView) return plainLeaf(value.buffer);
    if (value instanceof URLSearchParams) return String(value);
    if (isBox(value)) return plainLeaf(value.valueOf());
    if (value instanceof Float) return plainLeaf(value.value);
    return typeof value === "object" && value !== null
      ? plain((value as { toJSON(): unknown }).toJSON(), false)
      : (value ?? null);
  }

  return plain(root);
}
