import { copyBytes } from "../../core/bytes/arrays.js";
import { isExactly } from "../../core/realm.js";
import { type Fields, isHash, setOwn } from "../../values/hash.js";

/** A built-in that holds no other values, and can be changed in place. */
function copyOfLeaf(value: object): unknown {
  if (isExactly(value, Date)) return new Date(value as Date);
  if (isExactly(value, URL)) return new URL((value as URL).href);
  if (isExactly(value, URLSearchParams)) return new URLSearchParams(String(value));
  if (isExactly(value, ArrayBuffer)) return (value as ArrayBuffer).slice(0);
  if (!ArrayBuffer.isView(value)) return value;
  // A Buffer's own `slice` shares its memory.
  if ("length" in value) return Uint8Array.prototype.slice.call(value);
  return new DataView(copyBytes(new Uint8Array(value.buffer, value.byteOffset, value.byteLength)).buffer);
}

/** A deep copy that is not frozen. An instance of a class may have private state, so it is shared and not copied. */
export function copyOf<Value>(value: Value, copies = new Map<unknown, unknown>()): Value {
  if (typeof value !== "object" || value === null) return value;
  if (copies.has(value)) return copies.get(value) as Value;
  if (isExactly(value, Map)) {
    const map = new Map();
    copies.set(value, map);
    for (const [key, item] of value as unknown as typeof map) map.set(copyOf(key, copies), copyOf(item, copies));
    return map as Value;
  }
  if (isExactly(value, Set)) {
    const set = new Set();
    copies.set(value, set);
    for (const item of value as unknown as typeof set) set.add(copyOf(item, copies));
    return set as Value;
  }
  const isList = Array.isArray(value);
  if (isList ? !isExactly(value, Array) : !isHash(value)) return copyOfLeaf(value) as Value;
  const copy = isList ? new Array(value.length) : Object.create(Object.getPrototypeOf(value));
  copies.set(value, copy);
  // The spread has the symbols too.
  for (const key of Reflect.ownKeys({ ...value }) as string[])
    setOwn(copy, key, copyOf((value as Fields)[key], copies));
  return copy;
}
