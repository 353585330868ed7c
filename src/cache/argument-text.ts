import { viewBytes } from "../core/bytes/arrays.js";
import { bytesToHex } from "../core/bytes/hex.js";
import { typeName } from "../core/failures.js";
import { isExactly } from "../core/realm.js";
import { isPlainObject } from "../values/hash.js";
import { isCacheable } from "./key.js";

// A function's arguments as text, which is the same only if they are. It has no braces of its own, since Redis Cluster
// would put all the keys with the same text between them on one server.

const MAX_DEPTH = 100;

function refusal(what: string): TypeError {
  return new TypeError(`memoize cannot tell ${what} from another; pass plain data, or give it a cacheKey() method`);
}

const hasOnlyItems = (list: readonly unknown[]): boolean => Reflect.ownKeys(list).length === list.length + 1;

function objectText(object: Record<string, unknown>, depth: number): string {
  const names = Object.keys(object);
  if (Reflect.ownKeys(object).length > names.length) throw refusal("an object with symbol or hidden properties");
  return `(${names.sort().map((name) => `${JSON.stringify(name)}:${textOf(object[name], depth)}`)})`;
}

function instanceText(value: object, depth: number): string {
  const list = (items: Iterable<unknown>): string => `[${Array.from(items, (item) => textOf(item, depth))}]`;
  if (isCacheable(value)) return `Key${list([value.cacheKey(), value.cacheVersion?.()])}`;
  if (Array.isArray(value) && isExactly(value, Array) && hasOnlyItems(value)) return list(value);
  if (isPlainObject(value)) return objectText(value, depth);
  if (isExactly(value, Date)) return `Date[${(value as Date).getTime()}]`;
  // Their order is kept, since a function can see it, and may well rely on it.
  if (isExactly(value, Map)) return `Map${list(value as Map<unknown, unknown>)}`;
  if (isExactly(value, Set)) return `Set${list(value as Set<unknown>)}`;
  if (isExactly(value, RegExp)) return `RegExp${list([String(value)])}`;
  if (isExactly(value, URL)) return `URL${list([String(value)])}`;
  const bytes = viewBytes(value);
  if (bytes) return `${typeName(value)}[${bytesToHex(bytes)}]`;
  throw refusal(`this ${typeName(value)}`);
}

function textOf(value: unknown, depth: number): string {
  if (depth > MAX_DEPTH) throw refusal("an argument that is circular, or nested this deep,");
  if (typeof value === "function" || typeof value === "symbol") throw refusal(`a ${typeof value}`);
  if (typeof value === "object" && value !== null) return instanceText(value, depth + 1);
  if (typeof value === "string") return JSON.stringify(value);
  if (typeof value === "bigint") return `${value}n`;
  return Object.is(value, -0) ? "-0" : String(value);
}

/** The key for one call of a memoized function, such as `search("shoes",("page":2))`. */
export function callKey(name: string, parameters: readonly unknown[]): string {
  return `${name}(${parameters.map((parameter) => textOf(parameter, 0))})`;
}
