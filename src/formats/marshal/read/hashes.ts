import { UnpackError } from "../../../core/errors.js";
import { MAX_ENTRIES } from "../../../core/limits.js";
import { Float } from "../../../values/float.js";
import type { Fields } from "../../../values/hash.js";
import { RubySubclass } from "../../../values/inert.js";
import { withTraits } from "../../../values/ruby-traits.js";
import { countCollisions } from "../../shared/collisions.js";
import {
  buildHash,
  buildIndifferentHash,
  type HashRules,
  objectWouldReorder,
  unmergedKey,
} from "../../shared/hash-mapping.js";
import type { Reader } from "./reader.js";

/** What a hash loads as. `members` is the hash inside a Set. The `identity` forms compare their keys by identity. */
export type HashForm = "auto" | "map" | "indifferent" | "members" | "identity" | "identity map";

/** Reads the entries that `Reader.readHash` has left, and returns the whole hash. */
export function readOtherEntries(
  reader: Reader,
  begun: Fields,
  symbolic: boolean,
  done: number,
  count: number,
  loadAs: HashForm,
): object {
  const { settings } = reader;
  if (count > MAX_ENTRIES) throw new UnpackError("A hash has more entries than a Map holds", { code: "TOO_LARGE" });
  const keys: unknown[] = symbolic ? Object.keys(begun).map((name) => Symbol.for(name)) : Object.keys(begun);
  const values = Object.values(begun);
  if (reader.mayHaveMergedText && keys.length < done) throw merged();
  for (let i = done; i < count; i++) {
    keys.push(reader.read());
    values.push(reader.read());
  }
  // Links let many hashes have the same colliding keys at little cost.
  for (const key of keys) if (typeof key === "bigint") reader.spend(countCollisions(keys, key, UnpackError) >> 4);
  if (settings.exact) wrapNaNs(keys);
  if (loadAs === "identity" || loadAs === "identity map") wrapRepeats(keys);
  if (reader.mayHaveMergedText && new Set(keys).size < keys.length) throw merged();
  const hash = hashOf(keys, values, loadAs, settings);
  reader.checkNoRepeats(hash, count);
  return hash;
}

function hashOf(keys: unknown[], values: unknown[], loadAs: HashForm, settings: HashRules): object {
  if (loadAs === "auto" || loadAs === "identity") return buildHash(keys, values, settings);
  const map = new Map<unknown, unknown>();
  for (let i = 0; i < keys.length; i++) map.set(unmergedKey(map, keys[i], settings), values[i]);
  if (loadAs !== "indifferent" || !keys.every((key) => typeof key === "string")) return map;
  return settings.exact && objectWouldReorder(keys) ? map : (buildIndifferentHash(map) ?? map);
}

/** To Ruby, no two NaNs are the same key. */
function wrapNaNs(keys: unknown[]): void {
  if (keys.findIndex(Number.isNaN) === keys.findLastIndex(Number.isNaN)) return;
  for (let i = 0; i < keys.length; i++) if (Number.isNaN(keys[i])) keys[i] = new Float(Number.NaN);
}

/** Under identity, equal strings are different keys. */
function wrapRepeats(keys: unknown[]): void {
  const seen = new Set<unknown>();
  keys.forEach((key, i) => {
    if (typeof key === "string" && seen.has(key)) keys[i] = new RubySubclass("String", key);
    else if (seen.has(key)) throw new UnpackError("Two keys differ only in their identity", { code: "INVALID_VALUE" });
    seen.add(key);
  });
}

function merged(): UnpackError {
  return new UnpackError("Two keys differ only in their encoding; load with exact: true", { code: "INVALID_VALUE" });
}

export function readDefault(reader: Reader, hash: object, loadAs: HashForm): void {
  const defaultValue = reader.read();
  // Every Set has this default.
  if (loadAs !== "members" || defaultValue !== false) withTraits(hash, { defaultValue });
}
