// This folder holds the values that JavaScript lacks and a user can hold, such as hashes with symbol keys.

export type Fields = Record<string, unknown>;

/** Assigns as `JSON.parse` does: `__proto__` is a key like any other. */
export function setOwn(target: object, key: string, value: unknown): void {
  // Inherited names go the slow way too: they are read-only where Object.prototype is frozen.
  if (key in target)
    Object.defineProperty(target, key, { value, writable: true, enumerable: true, configurable: true });
  else (target as Fields)[key] = value;
}

/** The base of the hashes whose prototype says how their keys dump. It has no methods, so any name can be a key. */
class KeyedHash {
  [key: string]: unknown;
}

function fill<Shape>(hash: KeyedHash, entries: object): Shape {
  if (!isHash(entries)) throw new TypeError("Expected a plain object");
  for (const key of Object.keys(entries)) setOwn(hash, key, entries[key]);
  return hash as Shape;
}

/**
 * A Ruby Hash whose keys are all symbols. Read it like any object: `hash.foo`.
 *
 * @example
 * ```ts
 * import { Yaml } from "packrail";
 * import { SymbolHash } from "packrail/ruby";
 *
 * Yaml.dump(SymbolHash.from({ id: 7 })); // => "---\n:id: 7\n"
 * ```
 */
export class SymbolHash extends KeyedHash {
  static from<Shape extends object>(entries: Shape): Shape & SymbolHash {
    return fill(new SymbolHash(), entries);
  }
}

/**
 * A Ruby Hash whose keys stay strings under `keys: "symbol"`.
 *
 * @example
 * ```ts
 * import { Yaml } from "packrail";
 * import { StringHash } from "packrail/ruby";
 *
 * Yaml.with({ keys: "symbol" }).load("id: 7"); // => StringHash.from({ id: 7 })
 * ```
 */
export class StringHash extends KeyedHash {
  static from<Shape extends object>(entries: Shape): Shape & StringHash {
    return fill(new StringHash(), entries);
  }
}

/**
 * Rails' ActiveSupport::HashWithIndifferentAccess.
 *
 * @example
 * ```ts
 * import { IndifferentHash } from "packrail/ruby";
 *
 * IndifferentHash.from({ id: 7 }).id; // => 7
 * ```
 */
export class IndifferentHash extends KeyedHash {
  static from<Shape extends object>(entries: Shape): Shape & IndifferentHash {
    return fill(new IndifferentHash(), entries);
  }
}

/** An object literal of any realm, or an object with no class. */
export function isPlainObject(value: unknown): value is Fields {
  if (typeof value !== "object" || !value) return false;
  const prototype = Object.getPrototypeOf(value);
  return !prototype || !Object.getPrototypeOf(prototype);
}

/** A plain object or one of the keyed hashes. */
export function isHash(value: unknown): value is Fields {
  return isPlainObject(value) || value instanceof KeyedHash;
}
