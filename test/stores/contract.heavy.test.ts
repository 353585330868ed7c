import { spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync, mkdirSync, utimesSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { Cache } from "packrail/cache";
import { FileStore, MemoryStore, SolidCacheStore } from "packrail/stores";
import { expect, test, vi } from "vitest";
import { projectRoot, scratchFolder } from "../support/folders.js";
import { storeContract } from "../support/store-contract.js";

storeContract("MemoryStore", () => new MemoryStore());
storeContract("FileStore", () => new FileStore(scratchFolder()));

const sqlite = process.getBuiltinModule("node:sqlite") as any;
async function solidStore() {
  const store = new SolidCacheStore(new sqlite.DatabaseSync(":memory:"));
  await store.createTable();
  return store;
}
if (sqlite) storeContract("SolidCacheStore on node:sqlite", solidStore);
else test.skip("SolidCacheStore on node:sqlite, which needs Node 22");

test.each<any>([
  ["MemoryStore", () => new MemoryStore()],
  ["FileStore", () => new FileStore(scratchFolder())],
  ...(sqlite ? [["SolidCacheStore", solidStore]] : []),
])("%s: cleanup, and the expiry of counters and locks", async (_, open) => {
  vi.useFakeTimers({ toFake: ["Date"] });
  const store = await open();
  const [cache, other] = ["a", "b"].map((namespace) => new Cache(store, { namespace, expiresIn: 10 }));
  for (const each of [cache, other]) await each.writeMulti({ one: 1, two: 2, lock: 0 });
  await cache.increment("n");
  vi.advanceTimersByTime(6000);
  await cache.write("late", 3);
  expect(await cache.increment("n")).toBe(2);
  vi.advanceTimersByTime(6000);
  expect([await cache.increment("n"), await cache.write("lock", 1, { unlessExist: true })]).toEqual([1, true]);
  expect([await cache.cleanup(), await cache.read("late"), await other.cleanup()]).toEqual([2, 3, 3]);
  vi.useRealTimers();
});

test("a FileStore clears only its entries, and has none before its folder exists", async () => {
  const folder = join(scratchFolder(), "cache");
  const cache = new Cache(new FileStore(folder));
  expect(await cache.clear()).toBe(0);
  await cache.writeMulti({ a: 1, "..": 2, ["k".repeat(1000)]: 3 });
  const notes = join(folder, "AAA/BBB/notes.txt");
  mkdirSync(dirname(notes), { recursive: true });
  writeFileSync(notes, "");
  expect([await cache.clear(), existsSync(notes)]).toEqual([3, true]);
});

test("processes that share a FileStore lose no step of a counter, even after one died with the lock", async () => {
  const folder = scratchFolder();
  const store = new FileStore(folder);
  await new Cache(store).increment("n", 0);
  const lock = join(dirname(store.pathOf("n")), ".packrail lock");
  writeFileSync(lock, "");
  utimesSync(lock, 0, 0);
  expect(await new Cache(store).increment("n", 0)).toBe(0);
  const script = `import { Cache } from "packrail/cache"; import { FileStore } from "packrail/stores";
    const cache = new Cache(new FileStore(process.argv[1]), { timeout: 30 });
    for (let i = 0; i < 100; i++) await cache.increment("n");`;
  const start = () => spawn(process.execPath, ["--input-type=module", "-e", script, folder], { cwd: projectRoot });
  await Promise.all([start(), start(), start()].map((child) => once(child, "exit")));
  expect(await new Cache(store).increment("n", 0)).toBe(300);
});
