// `unlisted: "plain"`: an instance that the coder has no type for is stored as JSON would see it.

import { isA, localPrototype, RealDate } from "../../../core/realm.js";
import { type Fields, setOwn } from "../../../values/hash.js";
import { emptyArray } from "./collections.js";
import type { StandIn, TypeDefinition } from "./definition.js";
import { asBuiltInError } from "./errors.js";

/** What `JSON.stringify` leaves out of an object, and no coder can keep. */
export function isCode(value: unknown): boolean {
  return typeof value === "function" || (typeof value === "symbol" && Symbol.keyFor(value) === undefined);
}

export function instead<Value>(pack: (value: Value) => unknown): StandIn {
  return { form: "instead", pack: pack as StandIn["pack"] };
}

export function plainArray(items: readonly unknown[]): unknown[] {
  const keys = Object.keys(items);
  const copy = keys.length < items.length ? emptyArray(items.length) : [];
  for (const key of keys) setOwn(copy, key, items[key as never]);
  return copy;
}

function plainObject(instance: Fields): Fields {
  const copy: Fields = {};
  for (const name of Object.keys(instance)) {
    const value = instance[name];
    if (!isCode(value)) setOwn(copy, name, value);
  }
  return copy;
}

/** The built-ins whose content JSON would lose, and how to copy that of a subclass's instance. */
const COPIES: readonly [type: { name: string; prototype: object }, copy: (value: never) => unknown][] = [
  [Map, (map) => new Map(map)],
  [Set, (set) => new Set(set)],
  [RealDate, (date: Date) => new Date(date.getTime())],
  [RegExp, (pattern) => new RegExp(pattern)],
  [URL, (url: URL) => new URL(url.href)],
  [URLSearchParams, (query) => new URLSearchParams(query)],
  [Boolean, (box: object) => box.valueOf()],
  [Number, (box: object) => box.valueOf()],
  [String, (box: object) => box.valueOf()],
];

type Treatment = TypeDefinition | StandIn | undefined;

/** Without a call to `toJSON`, which JSON does not make on another's result. */
function contentOf(value: object, builtIns: readonly TypeDefinition[]): Treatment {
  const [type, copy] = COPIES.find(([type]) => isA(value, type)) ?? [];
  // The built-in itself is here only if it is not listed, and JSON would show it as empty.
  if (copy) return localPrototype(value) === type?.prototype ? undefined : instead(copy);
  if (Array.isArray(value)) return instead(plainArray);
  return (isA(value, Error) && asBuiltInError(value, builtIns)) || instead(plainObject);
}

/** How to store this one value, as `builtIns` can. Undefined if it must be refused all the same. */
export function unlistedType(value: object, builtIns: readonly TypeDefinition[]): Treatment {
  const { toJSON } = value as Fields;
  // These two are only text for a value that the coder can keep.
  if (typeof toJSON !== "function" || toJSON === Date.prototype.toJSON || toJSON === URL.prototype.toJSON)
    return contentOf(value, builtIns);
  const result = toJSON.call(value, "");
  if (result?.toJSON !== toJSON) return instead(() => result);
  const content = contentOf(result, builtIns);
  return content && { ...content, pack: () => content.pack(result) };
}
