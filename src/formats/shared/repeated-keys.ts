import { quote } from "../../core/failures.js";
import type { Fields } from "../../values/hash.js";
import { discard } from "./discard.js";

/** Of a repeated key the last value wins, which loses nothing only if the earlier one is the same. */
export function replaceValue(key: unknown, earlier: unknown, later: unknown, exact: boolean): void {
  if (Object.is(earlier, later)) return;
  const name = typeof key === "symbol" ? key.description : key;
  discard(`a value of ${typeof name === "string" ? `the repeated key ${quote(name)}` : "a repeated key"}`, exact);
}

/** Returns the hash that was built of these keys and values, once any value that it lacks is accounted for. */
export function checkRepeatedKeys<Hash extends Fields | Map<unknown, unknown>>(
  hash: Hash,
  keys: readonly unknown[],
  values: readonly unknown[],
  exact: boolean,
): Hash {
  if (keys.length < 2 || (hash instanceof Map ? hash.size : Object.keys(hash).length) === keys.length) return hash;
  const met = new Map<unknown, unknown>();
  for (const [i, key] of keys.entries()) {
    if (met.has(key)) replaceValue(key, met.get(key), values[i], exact);
    met.set(key, values[i]);
  }
  return hash;
}
