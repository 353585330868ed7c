import { PackError, PackrailError } from "packrail";
import { Cache } from "packrail/cache";
import { RailsCache, Cache as ReleasedCache } from "packrail/rails";
import { MemoryStore } from "packrail/stores";
import { afterEach, beforeEach, expect, test, vi } from "vitest";

beforeEach(() => void vi.useFakeTimers());
afterEach(() => {
  vi.runOnlyPendingTimers();
  expect(vi.getTimerCount()).toBe(0);
  vi.useRealTimers();
  vi.restoreAllMocks();
});

/** A store whose every call first awaits `state.before`. */
function troubledStore() {
  const inner: any = new MemoryStore();
  const state = { before: async (_method: string): Promise<unknown> => undefined, calls: 0 };
  const methods = ["get", "set", "delete", "addToCounter"].map((method) => [
    method,
    async (...parameters) => {
      state.calls++;
      await state.before(method);
      return inner[method](...parameters);
    },
  ]);
  return { store: Object.fromEntries(methods), state };
}

const refused = () => Promise.reject(new Error("refused"));
const never = () => new Promise(() => {});
const well = async () => {};

/** A call's result, and the milliseconds that it took. */
async function timed(call: Promise<unknown>) {
  const start = Date.now();
  let result;
  call.then(
    (value) => (result = [value, Date.now() - start]),
    (error) => (result = [error.code, Date.now() - start]),
  );
  await vi.advanceTimersByTimeAsync(0);
  while (!result) await vi.advanceTimersByTimeAsync(100);
  return result;
}

test.each([Cache, RailsCache])(
  "reads miss and writes give false, but deletes and counters reject (%#)",
  async (Kind: any) => {
    const { store, state } = troubledStore();
    const onError = vi.fn();
    const cache = new Kind(store, { namespace: "a", onError });
    state.before = refused;
    expect([await cache.read("k"), await cache.write("k", 1), await cache.fetch("k", () => 2)]).toEqual([
      undefined,
      false,
      2,
    ]);
    expect(onError.mock.calls).toEqual(
      ["read", "write", "read", "write"].map((operation) => [new Error("refused"), { operation, key: "a:k" }]),
    );
    expect([await cache.exists("k"), await cache.readMulti([1, 2]), await cache.writeMulti({ a: 1, b: 2 })]).toEqual([
      false,
      new Map(),
      false,
    ]);
    expect(await cache.fetchMulti([1], (id) => -id)).toEqual(new Map([[1, -1]]));
    for (const call of [cache.delete("k"), cache.deleteMulti(["k"]), cache.increment("k"), cache.decrement("k")])
      await expect(call).rejects.toThrow("refused");
    await expect(cache.fetch("k", () => Promise.reject(new Error("mine")))).rejects.toThrow("mine");
  },
);

test("a frozen store costs three calls the timeout, is asked ever less often, and is used again by itself", async () => {
  const { store, state } = troubledStore();
  const cache = new Cache(store, { onError() {} });
  await cache.write("k", "stored");
  state.before = never;
  const fetch = () => timed(cache.fetch("k", () => "computed"));
  for (const cost of [1000, 1000, 1000, 0, 0]) expect(await fetch()).toEqual(["computed", cost]);
  expect(await timed(new Cache(store).delete("k"))).toEqual(["STORE_UNAVAILABLE", 0]);
  state.calls = 0;
  for (let tenths = 0; tenths < 1200; tenths++) {
    cache.read("k");
    await vi.advanceTimersByTimeAsync(100);
  }
  expect(state.calls).toBeLessThan(10);
  state.before = well;
  await vi.advanceTimersByTimeAsync(31_000);
  for (const _ of [1, 2]) expect(await fetch()).toEqual(["stored", 0]);
});

test.each([
  ["answers late", () => new Promise((resolve) => setTimeout(resolve, 1500))],
  ["fails slowly", () => new Promise((_, reject) => setTimeout(reject, 200, new Error("retried")))],
])("a store that %s gets one call at a time", async (_, trouble) => {
  const { store, state } = troubledStore();
  const cache = new Cache(store, { onError() {} });
  state.before = trouble;
  for (let hundredths = 0; hundredths < 1200; hundredths++) {
    if (hundredths === 200) state.calls = 0;
    cache.read("k");
    await vi.advanceTimersByTimeAsync(10);
  }
  expect(state.calls).toBeLessThan(10);
  state.before = well;
  await vi.advanceTimersByTimeAsync(2000);
  expect(await cache.write("k", 1)).toBe(true);
});

test("a process that was busy does not blame the store", async () => {
  const { store, state } = troubledStore();
  const cache = new Cache(store);
  await cache.write("k", 1);
  state.before = () => new Promise((resolve) => setTimeout(resolve, 1010));
  const read = cache.read("k");
  vi.spyOn(performance, "now").mockReturnValue(performance.now() + 3000);
  expect((await timed(read))[0]).toBe(1);
});

test("a value that is not stored is reported, and takes the old one with it", async () => {
  const onError = vi.fn();
  const cache = new Cache(new MemoryStore({ maxBytes: 500 }), { onError });
  for (const value of [() => {}, undefined, "x".repeat(900)]) {
    await cache.write("k", "old");
    expect([await cache.write("k", value), await cache.read("k")]).toEqual([false, undefined]);
  }
  expect(await cache.fetch("k", () => Math.max)).toBe(Math.max);
  expect([await cache.writeMulti({ a: Math.max, b: 2 }), await cache.read("b")]).toEqual([false, 2]);
  expect(onError.mock.calls.map(([error]) => error instanceof PackError)).toEqual(Array(5).fill(true));
});

test("without onError, each outage and each kind of bad value is one warning", async () => {
  const warn = vi.spyOn(console, "warn").mockImplementation(() => {});
  const { store, state } = troubledStore();
  const cache = new Cache(store);
  const full = async (method) => method === "set" && refused();
  for (const [i, trouble] of [refused, full].entries()) {
    state.before = trouble;
    for (let id = 0; id < 20; id++) await cache.fetch(`\x1b${id}`, () => 1);
    expect(warn).toHaveBeenCalledTimes(i + 1);
    state.before = well;
    await cache.fetch("well", () => 1);
  }
  for (let id = 0; id < 20; id++) await cache.fetch(id, () => Math.max);
  expect(warn.mock.calls.map(([text]) => /could not (\w+)/.exec(text)?.[1])).toEqual(["read", "write", "write"]);
  expect(warn.mock.calls.join()).not.toContain("\x1b");
});

test("what the runtime lacks is never a miss", async () => {
  const lacking = () => {
    throw new PackrailError("needs a later Node", { code: "UNSUPPORTED_RUNTIME" });
  };
  const store = new MemoryStore();
  await new Cache(store).write("k", 1);
  const cache = new Cache(store, { coder: { dump: lacking, load: lacking } });
  for (const call of [cache.read("k"), cache.write("k", 1 as never)])
    await expect(call).rejects.toThrow("needs a later Node");
});

test("the deprecated Cache waits and rejects, unless it is told otherwise", async () => {
  const { store, state } = troubledStore();
  expect(new ReleasedCache(store)).toBeInstanceOf(RailsCache);
  expect([await new ReleasedCache(store).write("k", undefined), await new ReleasedCache(store).read("k")]).toEqual([
    undefined,
    null,
  ]);
  state.before = () => new Promise((resolve) => setTimeout(resolve, 5000));
  expect(await timed(new ReleasedCache(store).read("k"))).toEqual([null, 5000]);
  state.before = never;
  expect(await timed(new ReleasedCache(store, { timeout: 2 }).read("k"))).toEqual(["STORE_TIMEOUT", 2000]);
  state.before = refused;
  expect(await new ReleasedCache(store, { onError() {} }).read("k")).toBeUndefined();
});
