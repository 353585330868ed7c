import { execFileSync } from "node:child_process";
import { MemoryStore } from "packrail/stores";
import { storeContract } from "packrail/testing";
import { expect, test } from "vitest";
import { projectRoot } from "../support/folders.js";

/** A right store that has every method. */
function wholeStore() {
  const memory: any = new MemoryStore();
  const own = Object.getOwnPropertyNames(MemoryStore.prototype).filter((name) => name !== "constructor");
  return {
    ...Object.fromEntries(own.map((name) => [name, memory[name].bind(memory)])),
    getEach: (keys) => Promise.all(keys.map((key) => memory.get(key))),
    setEach: (items) => Promise.all(items.map((item) => memory.set(item.key, item.bytes, item))),
    deleteEach: async (keys) => (await Promise.all(keys.map((key) => memory.delete(key)))).filter(Boolean).length,
    discard: (key, expired) => memory.swap(key, expired, undefined),
    async updateAtomically(key, change) {
      for (;;) {
        const stored = await memory.get(key);
        const bytes = change(stored);
        if (!bytes || (await memory.swap(key, stored, bytes))) return Boolean(bytes);
      }
    },
  } as any;
}

const text = (bytes) => bytes && Buffer.from(bytes).toString();
const hex = (bytes) => bytes && Buffer.from(bytes).toString("hex");
const renaming = (rename) => (right) => ({
  get: (key) => right.get(rename(key)),
  set: (key, ...rest) => right.set(rename(key), ...rest),
});
const swapInSteps = (view) => (right) => ({
  async swap(key, expected, bytes, options) {
    if (view(await right.get(key)) !== view(expected)) return false;
    await (bytes ? right.set(key, bytes, options) : right.delete(key));
    return true;
  },
});
const withoutExpiry = (method: string, place: number) => (right) => ({
  [method]: (...parameters) => right[method](...parameters.slice(0, place)),
});

const FAULTS: [check: string, fault: string, spoil: (right) => object][] = [
  ["get gives", "null for a miss", (right) => ({ get: async (key) => (await right.get(key)) ?? null })],
  [
    "get gives",
    "bytes pass through text",
    (right) => ({ set: (key, bytes) => right.set(key, Buffer.from(text(bytes))) }),
  ],
  [
    "get gives",
    "a view's whole buffer",
    (right) => ({ set: (key, bytes) => right.set(key, Buffer.from(bytes.buffer)) }),
  ],
  [
    "get gives",
    "empty is a miss",
    (right) => ({ set: (key, bytes) => (bytes.length ? right.set(key, bytes) : right.delete(key)) }),
  ],
  ["delete tells", "always true", (right) => ({ delete: (key) => right.delete(key).then(() => true) })],
  ["keys of any", "case is ignored", renaming((key) => key.toLowerCase())],
  ["keys of any", "spaces are trimmed", renaming((key) => key.trim())],
  ["keys of any", "long keys are cut", renaming((key) => key.slice(0, 255))],
  ["a large value", "cut at 64 KiB", (right) => ({ set: (key, bytes) => right.set(key, bytes.subarray(0, 65_535)) })],
  [
    "concurrent writers",
    "a write in two steps",
    (right) => ({ set: (key, bytes) => right.set(key, bytes.subarray(0, 9)).then(() => right.set(key, bytes)) }),
  ],
  [
    "getEach",
    "misses are left out",
    (right) => ({ getEach: async (keys) => (await right.getEach(keys)).filter(Boolean) }),
  ],
  ["setEach", "the first wins", (right) => ({ setEach: (items) => right.setEach(items.toReversed()) })],
  [
    "deleteEach",
    "absent keys count",
    (right) => ({ deleteEach: (keys) => right.deleteEach(keys).then(() => keys.length) }),
  ],
  [
    "one of many writers wins setIfAbsent",
    "two steps",
    (right) => ({ setIfAbsent: (key, bytes) => swapInSteps(hex)(right).swap(key, undefined, bytes, {}) }),
  ],
  ["swap changes", "compares text", swapInSteps(text)],
  ["swap changes", "empty is absent", swapInSteps((bytes) => hex(bytes) ?? "")],
  ["swap compares", "only the start", swapInSteps((bytes) => hex(bytes?.subarray(0, 1000)))],
  ["one of many writers wins swap", "two steps", swapInSteps(hex)],
  ["swap never undoes", "two steps", swapInSteps(hex)],
  [
    "addToCounter loses",
    "two steps",
    (right) => ({
      async addToCounter(key, amount) {
        const sum = Number(text(await right.get(key)) ?? 0) + amount;
        return right.set(key, Buffer.from(String(sum))).then(() => sum);
      },
    }),
  ],
  [
    "addToCounter loses",
    "32 bits",
    (right) => ({ addToCounter: async (key, n) => (await right.addToCounter(key, n)) | 0 }),
  ],
  [
    "addToCounter refuses",
    "starts again",
    (right) => ({ addToCounter: (key, n) => right.addToCounter(key, n).catch(() => n) }),
  ],
  [
    "updateAtomically",
    "two steps",
    (right) => ({
      async updateAtomically(key, change) {
        const bytes = change(await right.get(key));
        return Boolean(bytes) && right.set(key, bytes).then(() => true);
      },
    }),
  ],
  ["discard", "deletes anything", (right) => ({ discard: right.delete })],
  [
    "deleteMatching",
    "ignores the prefix",
    (right) => ({ deleteMatching: (_, matches) => right.deleteMatching("", matches) }),
  ],
  [
    "deleteMatching",
    "ignores matches",
    (right) => ({ deleteMatching: (prefix) => right.deleteMatching(prefix, () => true) }),
  ],
  [
    "deleteExpired",
    "deletes all",
    (right) => ({ deleteExpired: (prefix) => right.deleteMatching(prefix, () => true) }),
  ],
  ["sourceUnder", "ignores the prefix", (right) => ({ sourceUnder: () => right.sourceUnder("") })],
  [
    "sourceUnder",
    "writes blindly",
    (right) => ({
      sourceUnder: (prefix) => ({
        ...right.sourceUnder(prefix),
        write: (row, bytes) => right.set(row.key, bytes).then(() => true),
      }),
    }),
  ],
  ["keys expire", "set ignores it", withoutExpiry("set", 2)],
  ["keys expire", "setIfAbsent ignores it", withoutExpiry("setIfAbsent", 2)],
  ["keys expire", "swap ignores it", withoutExpiry("swap", 3)],
  ["keys expire", "addToCounter ignores it", withoutExpiry("addToCounter", 2)],
  [
    "keys expire",
    "seconds are taken for milliseconds",
    (right) => ({
      set: (key, bytes, options) =>
        right.set(key, bytes, { expiresAt: options?.expiresAt && options.expiresAt / 1000 }),
    }),
  ],
];

const checksOf = (open) => storeContract(open, { expiryDelay: 0.05, largeBytes: 100_000 });

test.each(checksOf(wholeStore))("a right store passes: $name", ({ run }) => expect(run()).resolves.toBeUndefined());

test.each(FAULTS)("%s: fails for %s", async (check, _, spoil) => {
  const right = wholeStore();
  const found = checksOf(() => ({ ...right, ...spoil(right) })).filter(({ name }) => name.startsWith(check));
  expect(found).toHaveLength(1);
  await expect(found[0].run()).rejects.toThrow(/but should give|still there|none of them wrote/);
});

test("every check has a broken store that fails it", () => {
  expect(checksOf(wholeStore).filter(({ name }) => !FAULTS.some(([check]) => name.startsWith(check)))).toEqual([]);
});

test("the checks need only get, set and delete, and leave only the keys that they found", async () => {
  const { get, set, delete: remove, source } = wholeStore();
  await set("theirs", Uint8Array.of(1));
  for (const { run } of checksOf(() => ({ get, set, delete: remove }))) await run();
  const keys: string[] = [];
  for await (const { key } of source().rows) keys.push(key);
  expect(keys).toEqual(["theirs"]);
});

test("node:test runs the checks", () => {
  const script = `import { test } from "node:test";
    import { MemoryStore } from "packrail/stores"; import { storeContract } from "packrail/testing";
    for (const { name, run } of storeContract(() => new MemoryStore())) test(name, run);`;
  const flags = ["--test-reporter=tap", "--input-type=module", "-e", script];
  const output = execFileSync(process.execPath, flags, { cwd: projectRoot, encoding: "utf8" });
  expect(output).toContain(`# pass ${checksOf(wholeStore).length}\n# fail 0`);
});
