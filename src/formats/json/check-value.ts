import { PackError } from "../../core/errors.js";
import { cannotDump, tooDeep, tooLarge, USE_A_CODEC, within } from "../../core/failures.js";
import type { Limits } from "../../core/limits.js";
import { Float } from "../../values/float.js";
import { type Fields, isHash } from "../../values/hash.js";

/** The size of a larger part is remembered, so that shared references cannot make the walk exponential. */
const REMEMBERED_SIZE = 4096;

const isOwn = Object.prototype.hasOwnProperty;

/** A number that `JSON.stringify` would refuse, or spell so that it comes back as another. */
export function isFragile(value: unknown): boolean {
  if (typeof value === "number") return !(Math.abs(value) < 2 ** 53) || Object.is(value, -0);
  return typeof value === "bigint" || value instanceof Float;
}

/** Refuses what JSON would lose. Returns the arrays and objects that hold a fragile number, at any depth. */
export function checkValue(value: unknown, limits: Limits): ReadonlySet<unknown> | undefined {
  const check = new ValueCheck(limits);
  check.value(value, 0);
  check.checkSize();
  return check.holders;
}

class ValueCheck {
  holders: Set<unknown> | undefined;
  private sizes: Map<object, number> | undefined;
  private size = 0;
  private repeatedSize = 0;

  constructor(private readonly limits: Limits) {}

  /** Whether the value is a fragile number, or holds one. */
  value(value: unknown, depth: number): boolean {
    this.size += 2;
    if (typeof value === "string") {
      this.size += value.length;
      return false;
    }
    if (typeof value === "object") return value !== null && this.object(value, depth);
    if (typeof value === "number") return isFragile(value) && this.float(value);
    if (typeof value === "boolean" || value === undefined) return false;
    if (typeof value !== "bigint") throw cannotDump("Json", value, USE_A_CODEC);
    // Printing a wide integer takes more than linear time, so it weighs more than its digits.
    this.size += (value.toString(16).length >> 5) ** 2;
    this.checkSize();
    return true;
  }

  checkSize(): void {
    const { maxBytes } = this.limits;
    // Repeats have a lower limit, since a tiny value could fill the heap before it reaches `maxBytes`.
    if (this.size > maxBytes || this.repeatedSize > maxBytes / 4) throw tooLarge(PackError);
  }

  private float(value: number | Float): true {
    if (!Number.isFinite(+value)) throw cannotDump("Json", value, USE_A_CODEC);
    return true;
  }

  private object(value: object, depth: number): boolean {
    const isList = Array.isArray(value);
    if (isList ? value.constructor.name !== "Array" : !isHash(value)) {
      if (value instanceof Float) return this.float(value);
      throw cannotDump("Json", value, USE_A_CODEC);
    }
    if (depth >= this.limits.maxDepth) throw tooDeep(PackError);
    const known = this.sizes?.get(value);
    if (known) {
      this.size += known;
      this.repeatedSize += known;
      this.checkSize();
      return this.holders?.has(value) ?? false;
    }
    const before = this.size;
    const isHolder = isList ? this.items(value, depth + 1) : this.fields(value as Fields, depth + 1);
    this.checkSize();
    if (this.size - before > REMEMBERED_SIZE) {
      this.sizes ??= new Map();
      this.sizes.set(value, this.size - before);
    }
    if (isHolder) {
      this.holders ??= new Set();
      this.holders.add(value);
    }
    return isHolder;
  }

  private items(items: readonly unknown[], depth: number): boolean {
    // A sparse array can be very long at no cost.
    if (items.length > this.limits.maxBytes / 2) throw tooLarge(PackError);
    let isHolder = false;
    let i = 0;
    try {
      for (; i < items.length; i++) if (this.value(items[i], depth)) isHolder = true;
    } catch (error) {
      throw within(error, i);
    }
    return isHolder;
  }

  private fields(fields: Fields, depth: number): boolean {
    let isHolder = false;
    let key = "";
    try {
      // Engines know this pair of `for in` and `hasOwnProperty`, and run it with no lookup.
      for (key in fields) {
        if (!isOwn.call(fields, key)) continue;
        this.size += key.length;
        if (this.value(fields[key], depth)) isHolder = true;
      }
    } catch (error) {
      throw within(error, key);
    }
    return isHolder;
  }
}
