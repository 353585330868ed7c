import { MemoryStore } from "packrail/stores";
import { vi } from "vitest";

/** A compute that ends when the test says so. `started` resolves once it has been called. */
export function gated() {
  const gate: any = {};
  const result = new Promise((resolve, reject) => Object.assign(gate, { resolve, reject }));
  gate.started = new Promise((resolve) => {
    gate.compute = vi.fn(() => {
      resolve(undefined);
      return result;
    });
  });
  return gate;
}

/** A `MemoryStore` with `getEach`, which lists its requests, and awaits `state.before` ahead of each. */
export function watchedStore() {
  const inner: any = new MemoryStore();
  inner.getEach = (keys) => Promise.all(keys.map((key) => inner.get(key)));
  const state = { before: async (_method: string): Promise<unknown> => undefined, requests: [] as string[] };
  const methods = ["get", "getEach", "set", "delete", "swap", "setIfAbsent"].map((method) => [
    method,
    async (...parameters) => {
      state.requests.push(method);
      await state.before(method);
      return inner[method](...parameters);
    },
  ]);
  return { store: Object.fromEntries(methods), state, inner };
}

export async function keysIn(store): Promise<string[]> {
  const keys: string[] = [];
  for await (const { key } of store.sourceUnder("").rows) keys.push(key);
  return keys;
}

export const refused = () => Promise.reject(new Error("refused"));
export const never = () => new Promise<never>(() => {});

/** Each kind of fetch, as a fetch of one key. */
export const kindsOfFetch: [string, (cache, key, compute, options?) => Promise<any>][] = [
  ["fetch", (cache, key, compute, options) => cache.fetch(key, compute, options)],
  ["fetchMulti", async (cache, key, compute, options) => (await cache.fetchMulti([key], compute, options)).get(key)],
  [
    "fetchBatch",
    async (cache, key, compute, options) =>
      (await cache.fetchBatch([key], async () => new Map([[key, await compute()]]), options)).get(key),
  ],
  ["memoize", (cache, key, compute, options) => cache.memoize(key, compute, options)()],
];
