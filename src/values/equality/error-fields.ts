import type { Fields } from "../hash.js";

/** An error's data, enumerable or not. */
export function errorFields(error: Error): Fields {
  const names = ["name", "message", "stack", ...Object.getOwnPropertyNames(error)];
  const entries = names.map((name) => [name, (error as unknown as Fields)[name]]);
  return Object.fromEntries(entries.filter(([, value]) => typeof value !== "function"));
}
