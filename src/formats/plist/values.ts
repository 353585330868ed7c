import { InvalidValue } from "../../core/failures.js";
import { type Integer, isInteger, narrowInteger } from "../../values/integer.js";

export function isUidValue(value: unknown): value is Integer {
  return isInteger(value) && value >= 0 && value < 2 ** 64;
}

/**
 * A reference within a keyed archive: an index into its `$objects`.
 *
 * @example
 * ```ts
 * import { Plist, Uid } from "packrail/plist";
 *
 * Plist.load(Plist.dump({ root: new Uid(1) })); // => { root: new Uid(1) }
 * ```
 */
export class Uid {
  /** A number while safe, else a bigint. */
  readonly value: number | bigint;

  constructor(value: number | bigint) {
    if (!isUidValue(value)) throw new InvalidValue("A UID is an unsigned 64-bit integer");
    this.value = typeof value === "bigint" ? narrowInteger(value) : value;
  }

  toString(): string {
    return String(this.value);
  }

  toJSON(): { CF$UID: number | string } {
    return { CF$UID: typeof this.value === "bigint" ? String(this.value) : this.value };
  }
}

/**
 * A UUID, which only a binary property list can hold.
 *
 * @example
 * ```ts
 * import { Uuid } from "packrail/plist";
 *
 * new Uuid("0123456789ABCDEF0123456789ABCDEF").value; // => "01234567-89ab-cdef-0123-456789abcdef"
 * ```
 */
export class Uuid {
  /** Lower case, with hyphens. */
  readonly value: string;

  /** Takes 32 hex digits, with or without the usual hyphens. */
  constructor(value: string) {
    const groups = /^([\da-f]{8})-?([\da-f]{4})-?([\da-f]{4})-?([\da-f]{4})-?([\da-f]{12})$/i.exec(value);
    if (!groups) throw new InvalidValue("A UUID is 32 hex digits");
    this.value = groups.slice(1).join("-").toLowerCase();
  }

  toString(): string {
    return this.value;
  }

  toJSON(): string {
    return this.value;
  }
}

/**
 * A URL as it was written. Unlike a `URL`, it may be relative and is not normalized.
 *
 * @example
 * ```ts
 * import { Plist, Url } from "packrail/plist";
 *
 * const url = new Url("notes.txt", new Url("https://example.com/"));
 * Plist.load(Plist.with({ format: "binary" }).dump(url)); // => url
 * ```
 */
export class Url {
  readonly value: string;
  /** What `value` is relative to. */
  readonly base: Url | null;

  constructor(value: string, base: Url | null = null) {
    if (typeof value !== "string") throw new TypeError("A Url holds a string");
    if (base !== null && !(base instanceof Url)) throw new TypeError("The base of a Url is a Url");
    this.value = value;
    this.base = base;
  }

  toString(): string {
    return this.value;
  }

  toJSON(): string | { value: string; base: Url } {
    return this.base ? { value: this.value, base: this.base } : this.value;
  }
}

/**
 * A set that is stored as an ordered one.
 *
 * @example
 * ```ts
 * import { OrderedSet, Plist } from "packrail/plist";
 *
 * Plist.load(Plist.with({ format: "binary" }).dump(new OrderedSet([2, 1]))); // => new OrderedSet([2, 1])
 * ```
 */
export class OrderedSet<Member = unknown> extends Set<Member> {
  toJSON(): Member[] {
    return [...this];
  }
}
