// This folder holds the machinery that several formats use: hash mapping, writers, and checks against bombs.

import { PackError, UnpackError } from "../../core/errors.js";
import { Float } from "../../values/float.js";
import { type Fields, IndifferentHash, isPlainObject, StringHash, SymbolHash, setOwn } from "../../values/hash.js";
import { symbolProperties } from "../../values/symbol.js";
import { checkCollisions, countCollisions } from "./collisions.js";

export interface HashRules {
  readonly exact: boolean;
  /** `keys: "symbol"`. */
  readonly symbolKeys: boolean;
}

/** The empty object that holds a hash whose keys are all strings, or all symbols. */
export function emptyHash(keysAreSymbols: boolean, rules: HashRules): Fields {
  if (keysAreSymbols === rules.symbolKeys) return {};
  return keysAreSymbols ? new SymbolHash() : new StringHash();
}

/** Whether an object's own string properties dump as symbols. */
export function hasSymbolKeys(hash: Fields, rules: HashRules): boolean {
  return hash instanceof SymbolHash || (rules.symbolKeys && isPlainObject(hash));
}

/** Whether an object would list these names in another order: it puts array indexes first, ascending. */
export function objectWouldReorder(names: readonly string[]): boolean {
  let previous = -1;
  for (const name of names) {
    const isIndex = name.charCodeAt(0) <= 57 && /^(0|[1-9]\d{0,9})$/.test(name) && Number(name) < 2 ** 32 - 1;
    if (isIndex && Number(name) < previous) return true;
    previous = isIndex ? Number(name) : Infinity;
  }
  return false;
}

/** The value of a Ruby Hash with these keys and values. Of a repeated key, the last value wins. */
export function buildHash(
  keys: readonly unknown[],
  values: readonly unknown[],
  rules: HashRules,
): Fields | Map<unknown, unknown> {
  if (keys.length === 0) return {};
  const type = typeof keys[0];
  if ((type === "string" || type === "symbol") && keys.every((key) => typeof key === type)) {
    const names = (type === "string" ? keys : keys.map((key) => (key as symbol).description)) as string[];
    if (!rules.exact || !objectWouldReorder([...new Set(names)])) {
      const hash = emptyHash(type === "symbol", rules);
      for (let i = 0; i < names.length; i++) setOwn(hash, names[i], values[i]);
      return hash;
    }
  }
  const map = new Map<unknown, unknown>();
  for (let i = 0; i < keys.length; i++) map.set(unmergedKey(map, keys[i], rules), values[i]);
  return map;
}

/** A HashWithIndifferentAccess with the entries of a loaded hash. Rails leaves keys such as integers as they are. */
export function buildIndifferentHash(hash: Fields | Map<unknown, unknown>): IndifferentHash | undefined {
  const result = new IndifferentHash();
  for (const [key, value] of hash instanceof Map ? hash : Object.entries(hash)) {
    const name = typeof key === "symbol" ? key.description : key;
    if (typeof name !== "string") return undefined;
    setOwn(result, name, value);
  }
  return result;
}

/** A loaded key or member on its way into a collection. Ruby tells 1 from 1.0; JavaScript would merge them. */
export function unmergedKey<Key>(collection: Set<unknown> | Map<unknown, unknown>, key: Key, rules: HashRules): Key {
  if (typeof key === "bigint") countCollisions(collection, key, UnpackError);
  if (rules.exact || typeof key !== "number" || !collection.has(key)) return key;
  throw new UnpackError("Two keys are the same number in JavaScript; load with exact: true", { code: "INVALID_VALUE" });
}

const floatKeys = /* @__PURE__ */ new WeakMap<object, Map<number, Float>>();

/** Remembers the `Float` keys that it has met, since searching for each one's twin would take quadratic time. */
function hasOtherFloat(collection: Set<unknown> | Map<unknown, unknown>, key: Float): boolean {
  const met = floatKeys.get(collection) ?? new Map<number, Float>();
  const other = met.get(key.value) ?? key;
  floatKeys.set(collection, met.set(key.value, key));
  return other !== key && collection.has(other);
}

/** A key or member on its way out of a collection. Two that would load as one are refused. */
export function distinctKey<Key>(collection: Set<unknown> | Map<unknown, unknown>, key: Key, rules: HashRules): Key {
  let twin: unknown;
  if (key === undefined) twin = null;
  else if (typeof key === "bigint" && Number.isSafeInteger(Number(key))) twin = Number(key);
  else if (key instanceof Float && !(rules.exact && Number.isInteger(key.value))) twin = key.value;
  else return key;
  if (collection.has(twin) || (key instanceof Float && hasOtherFloat(collection, key)))
    throw new PackError("Two keys would load as the same key");
  return key;
}

/** The Ruby keys and values of any hash, for a format that has symbols. Undefined properties are left out. */
export function hashEntries(hash: Fields | Map<unknown, unknown>, rules: HashRules): [key: unknown, value: unknown][] {
  if (hash instanceof Map) {
    checkCollisions(hash);
    return Array.from(hash, ([key, value]) => [distinctKey(hash, key, rules), value]);
  }
  const symbolic = hasSymbolKeys(hash, rules);
  const entries: [unknown, unknown][] = [];
  for (const name of Object.keys(hash)) {
    const value = hash[name];
    if (value !== undefined) entries.push([symbolic ? Symbol.for(name) : name, value]);
  }
  for (const symbol of symbolProperties(hash)) {
    if ((symbolic || hash instanceof IndifferentHash) && Object.hasOwn(hash, symbol.description as string)) {
      throw new PackError("A property and a symbol property would be the same key");
    }
    entries.push([symbol, (hash as Record<symbol, unknown>)[symbol]]);
  }
  return entries;
}

/** The step of an error's path for an entry: its name, or else its index. */
export function keyStep(key: unknown, index: number): string | number {
  return typeof key === "string" ? key : typeof key === "symbol" ? (key.description ?? index) : index;
}

/** An object with more keys than this is a dictionary, not a record. */
export const RECORD_SIZE = 48;

/**
 * The values of a record's names, in one call; undefined for a dictionary, where look-ups are quicker. Writers use this
 * in place of a for-in loop, which one dictionary would make slow for good.
 */
export function recordValues(hash: Fields, names: readonly string[]): unknown[] | undefined {
  if (names.length > RECORD_SIZE) return undefined;
  const values = Object.values(hash);
  if (values.length !== names.length) throw new PackError("An object changed while it was being dumped");
  return values;
}
