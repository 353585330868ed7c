// The built-in types that hold other values.

import { UnpackError } from "../../../core/errors.js";
import { within } from "../../../core/failures.js";
import { noteLoss } from "../../../core/load-notes.js";
import { Float } from "../../../values/float.js";
import { type Fields, isHash, SymbolHash, setOwn } from "../../../values/hash.js";
import { symbolProperties } from "../../../values/symbol.js";
import { checkCollisions, countCollisions } from "../collisions.js";
import { distinctKey } from "../hash-mapping.js";
import { Code } from "./codes.js";
import { listOf, malformed, type TypeDefinition } from "./definition.js";

const MAX_INDEX = 2 ** 32 - 2;

function entriesOf(name: string, packed: unknown): readonly unknown[] {
  const entries = listOf(name, packed);
  if (entries.length % 2 === 0) return entries;
  throw malformed(name, "a value for each key");
}

export function fieldsOf(name: string, packed: unknown): Fields {
  if (isHash(packed)) return packed;
  throw malformed(name, "its properties");
}

/** No setter runs, and `__proto__` is a name like any other. */
export function withFields<Target extends object>(target: Target, fields: Fields): Target {
  for (const name of Object.keys(fields)) setOwn(target, name, fields[name]);
  return target;
}

/** A loaded key or member on its way into a collection. */
function admitted(collection: Set<unknown> | Map<unknown, unknown>, key: unknown): unknown {
  if (typeof key === "bigint") countCollisions(collection, key, UnpackError);
  return key;
}

/** A `Float` is written as its number, so it must not be a key or member beside that number. */
function checkKeys(collection: Set<unknown> | Map<unknown, unknown>): void {
  checkCollisions(collection);
  let index = 0;
  try {
    for (const key of collection.keys()) {
      if (key instanceof Float) distinctKey(collection, key, { exact: false, symbolKeys: false });
      index++;
    }
  } catch (error) {
    throw within(error, index);
  }
}

export const SET: TypeDefinition = {
  code: Code.set,
  name: "Set",
  form: "items",
  type: Set,
  shell: "Set",
  pack(set: Set<unknown>) {
    checkKeys(set);
    return [...set];
  },
  unpack(members) {
    const set = new Set();
    for (const member of listOf("Set", members)) set.add(admitted(set, member));
    return set;
  },
};

export const MAP: TypeDefinition = {
  code: Code.map,
  name: "Map",
  form: "entries",
  type: Map,
  shell: "Map",
  pack(map: Map<unknown, unknown>) {
    checkKeys(map);
    const entries: unknown[] = [];
    for (const [key, value] of map) entries.push(key, value);
    return entries;
  },
  unpack(packed) {
    const entries = entriesOf("Map", packed);
    const map = new Map();
    for (let i = 0; i < entries.length; i += 2) map.set(admitted(map, entries[i]), entries[i + 1]);
    if (map.size * 2 < entries.length) noteLoss("a value of a repeated key");
    return map;
  },
};

/** An object with no prototype. */
export const BARE_OBJECT: TypeDefinition = {
  code: Code.bareObject,
  name: "BareObject",
  form: "fields",
  shell: "Object",
  pack: (object) => object,
  unpack: (fields) => withFields(Object.create(null), fieldsOf("object", fields)),
};

export const SYMBOL_HASH: TypeDefinition = /* @__PURE__ */ (() => ({
  code: Code.symbolHash,
  name: "SymbolHash",
  form: "fields",
  shell: "Object",
  pack: (hash) => hash,
  unpack: (fields) => withFields(new SymbolHash(), fieldsOf("SymbolHash", fields)),
}))();

function symbolKeyedType(code: number, name: string, blank: () => object): TypeDefinition {
  return {
    code,
    name,
    form: "entries",
    shell: "Object",
    pack(object: Record<PropertyKey, unknown>) {
      const entries = [...Object.keys(object), ...symbolProperties(object)].map((key) => [key, object[key]]);
      return entries.filter(([, value]) => value !== undefined).flat();
    },
    unpack(packed) {
      const entries = entriesOf("object", packed);
      const object = blank();
      for (let i = 0; i < entries.length; i += 2) {
        const key = entries[i];
        if (typeof key !== "string" && typeof key !== "symbol") throw malformed("object", "a property's name");
        setOwn(object, key as string, entries[i + 1]);
      }
      return object;
    },
  };
}

/** A plain object that has `symbolProperties`. */
export const SYMBOL_KEYED: TypeDefinition = /* @__PURE__ */ (() =>
  symbolKeyedType(Code.symbolKeyed, "SymbolKeyedObject", () => ({})))();

/** The same with no prototype. */
export const BARE_SYMBOL_KEYED: TypeDefinition = /* @__PURE__ */ (() =>
  symbolKeyedType(Code.bareSymbolKeyed, "SymbolKeyedBareObject", () => Object.create(null)))();

/** The native search rules holes out at once for nearly all arrays. */
export function hasHoles(items: readonly unknown[]): boolean {
  return items.includes(undefined) && items.findIndex((_, i) => !(i in items)) >= 0;
}

/** Named properties count too. Looking for them is slow, so only `references` pays for it. */
export function isIrregular(items: readonly unknown[]): boolean {
  const keys = Object.keys(items);
  return keys.length !== items.length || (keys.length > 0 && keys[keys.length - 1] !== String(keys.length - 1));
}

/** An array of holes. The far index makes engines keep it as a dictionary, so a claimed length takes no memory. */
export function emptyArray(length: number, items: unknown[] = []): unknown[] {
  if (length > 64) items[MAX_INDEX] = null;
  delete items[MAX_INDEX];
  items.length = length;
  return items;
}

/** An array with holes or named properties. Its first entry is its length. */
export const IRREGULAR_ARRAY: TypeDefinition = {
  code: Code.irregularArray,
  name: "IrregularArray",
  form: "entries",
  shell: "Array",
  pack(items: readonly unknown[]) {
    const entries: unknown[] = ["length", items.length];
    for (const key of Object.keys(items))
      entries.push(String(+key >>> 0) === key && +key <= MAX_INDEX ? +key : key, items[key as never]);
    return entries;
  },
  unpack(packed) {
    const entries = entriesOf("array", packed);
    const [first, length] = entries;
    if (first !== "length" || typeof length !== "number" || length >>> 0 !== length)
      throw malformed("array", "its length");
    const items = emptyArray(length);
    for (let i = 2; i < entries.length; i += 2) {
      const key = entries[i];
      const isIndex = typeof key === "number" && key >>> 0 === key && key < length;
      if (!isIndex && (typeof key !== "string" || key === "length")) throw malformed("array", "an index or a name");
      setOwn(items, key as string, entries[i + 1]);
    }
    return items;
  },
};
