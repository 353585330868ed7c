import { execFileSync } from "node:child_process";
import { Cache } from "packrail/cache";
import { FileStore, MemoryStore } from "packrail/stores";
import { afterEach, expect, test, vi } from "vitest";
import { guardOf } from "../../src/cache/store-guard.js";
import { projectRoot, scratchFolder } from "../support/folders.js";

afterEach(() => {
  vi.restoreAllMocks();
  vi.useRealTimers();
});

const after = (milliseconds: number) => () => new Promise((resolve) => setTimeout(resolve, milliseconds, "answer"));
const never = () => new Promise(() => {});

/** Each call's outcome, and when it came. */
async function outcomes(calls: Promise<unknown>[]) {
  const start = Date.now();
  const all = Promise.all(calls.map(async (call) => [await call.catch(({ code }) => code), Date.now() - start]));
  await vi.runAllTimersAsync();
  return all;
}

test("calls share one timer", async () => {
  vi.useFakeTimers();
  const timers = vi.spyOn(globalThis, "setTimeout");
  const guard = guardOf(new MemoryStore(), 1);
  for (let i = 0; i < 100; i++) await guard.run(async () => i);
  expect(timers).toHaveBeenCalledTimes(1);
  vi.advanceTimersByTime(1000);
  expect(vi.getTimerCount()).toBe(0);
});

test("each call has the whole timeout, and no more", async () => {
  vi.useFakeTimers();
  const guard = guardOf(new MemoryStore(), 1);
  await guard.run(async () => {});
  const later = (delay: number, call) => after(delay)().then(() => guard.run(call));
  expect(await outcomes([later(300, never), later(400, after(990)), later(700, never), later(5000, never)])).toEqual([
    ["STORE_TIMEOUT", 1300],
    ["answer", 1390],
    ["STORE_TIMEOUT", 1700],
    ["STORE_TIMEOUT", 6000],
  ]);
});

test("the timer keeps a process alive while a call waits, and only then", () => {
  const script = `import { Cache } from "packrail/cache";
    const store = { get: (key) => (key === "hung" ? new Promise(() => {}) : Promise.resolve()) };
    const brief = new Cache(store, { timeout: 0.2, onError: (error) => console.log(error.code) });
    await brief.read("k");
    await brief.read("hung");
    await new Cache(store, { timeout: 3600 }).read("k");`;
  const options = { cwd: projectRoot, encoding: "utf8", timeout: 20_000 } as const;
  expect(execFileSync(process.execPath, ["--input-type=module", "-e", script], options)).toBe("STORE_TIMEOUT\n");
});

test("time in a store's own queue does not count, but a call that hangs among answered ones times out", async () => {
  vi.useFakeTimers();
  const guard = guardOf({ queuesCalls: true } as any, 1);
  const calls = [after(900), after(1800), never, after(2700), after(3000), never].map((call) => guard.run(call));
  expect(await outcomes(calls)).toEqual([
    ["answer", 900],
    ["answer", 1800],
    ["STORE_TIMEOUT", 2800],
    ["answer", 2700],
    ["answer", 3000],
    ["STORE_TIMEOUT", 4000],
  ]);
});

test("500 increments at once on a FileStore all succeed", async () => {
  const cache = new Cache(new FileStore(scratchFolder()));
  const sums = await Promise.all(Array.from({ length: 500 }, () => cache.increment("n")));
  expect(sums).toEqual(Array.from({ length: 500 }, (_, i) => i + 1));
}, 60_000);

test("a server that is down keeps only its own keys away", async () => {
  vi.useFakeTimers();
  const guard = guardOf({ serverOf: (key) => key[0] } as any, 1);
  const calls = ["a1", "b1", "a2", "b2", "a3"].map((key) => guard.run(key < "b" ? never : after(10), key));
  const next = (key: string) => after(1100)().then(() => guard.run(after(10), key));
  expect((await outcomes([...calls, next("a4"), next("b3")])).slice(-2)).toEqual([
    ["STORE_UNAVAILABLE", 1100],
    ["answer", 1110],
  ]);
  const [a1, b1, a2] = ["a1", "b1", "a2"].map((key) => ({ key }));
  expect(guard.byServer([a1, b1, a2])).toEqual([[a1, a2], [b1]]);
});
