import { chmodSync, mkdirSync, readdirSync, readFileSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { setImmediate } from "node:timers/promises";
import {
  CodecFactory,
  CommentPrefixVersion,
  Json,
  migrate,
  PackError,
  SingleBytePrefixVersion,
  UnpackError,
  Yaml,
} from "packrail";
import { FileStore, MemoryStore } from "packrail/stores";
import { expect, test, vi } from "vitest";
import { scratchFolder } from "../support/folders.js";

const coder = new SingleBytePrefixVersion(1, { 0: Json, 1: CodecFactory.build() });
const old = (value) => Buffer.from(`\0${JSON.stringify(value)}`);
const rowsOf = (count) => Array.from({ length: count }, (_, id) => ({ id, payload: old(id) }));

test("rewrites what is old, leaves the rest alone, and reports by version", async () => {
  const store = new MemoryStore();
  const payloads = {
    old: old({ a: 1 }),
    current: coder.dump(1),
    damaged: Buffer.from("\0{"),
    future: Buffer.of(9, 9),
    empty: Buffer.of(),
    wide: Buffer.from(`\0${"9".repeat(30)}`),
  };
  for (const [key, payload] of Object.entries(payloads)) await store.set(key, payload);
  const problems = {};
  const dry = await migrate(store, coder, { dryRun: true });
  expect(await store.get("old")).toEqual(payloads.old);
  const report = await migrate(store, coder, {
    onProblem: (row, error) => {
      problems[row.key] = error;
    },
  });
  expect(report).toEqual({
    dryRun: false,
    complete: true,
    scanned: 6,
    skipped: 1,
    rewritten: 1,
    conflicts: 0,
    unreadable: 3,
    unwritable: 1,
    notLoaded: 1,
    advice: expect.stringContaining("refresh: true"),
    layers: [{ name: "SingleBytePrefixVersion", currentVersion: 1, versions: report.versions }],
    bytesBefore: 45,
    bytesAfter: 42,
    versions: {
      0: { before: 3, after: 2, bytesBefore: 41, bytesAfter: 33 },
      1: { before: 1, after: 2, bytesBefore: 2, bytesAfter: 7 },
      9: { before: 1, after: 1, bytesBefore: 2, bytesAfter: 2 },
    },
  });
  expect(dry).toEqual({ ...report, dryRun: true });
  expect(problems).toEqual({
    damaged: expect.any(UnpackError),
    future: expect.any(UnpackError),
    empty: expect.any(UnpackError),
    wide: expect.any(PackError),
  });
  for (const [key, payload] of Object.entries({ ...payloads, old: Buffer.from("0181a16101", "hex") }))
    expect(await store.get(key)).toEqual(payload);
  expect(await migrate(store, coder)).toMatchObject({ rewritten: 0, skipped: 2 });
});

test("a value that would come back changed is not written", async () => {
  const write = vi.fn(() => true);
  const rows = ["---\n:a: 1\n", "--- 2020-01-02\n", "--- [1]\n", null].map((payload) => ({ payload }));
  expect(await migrate({ rows, write }, new CommentPrefixVersion(1, { 0: Yaml, 1: JSON }))).toMatchObject({
    unwritable: 2,
    rewritten: 1,
    skipped: 1,
  });
  expect(write).toHaveBeenCalledExactlyOnceWith(rows[2], "#☠1☢\n[1]");
});

test.each([
  ["memory", () => new MemoryStore()],
  ["files", () => new FileStore(scratchFolder())],
])("%s: another writer's value wins, and is then migrated", async (_, create) => {
  const store = create();
  await store.set("k", old("first"));
  const source = store.source();
  const write = vi
    .fn(source.write)
    .mockImplementationOnce((row, payload) => store.set("k", old("second")).then(() => source.write(row, payload)));
  expect(await migrate({ ...source, write }, coder)).toMatchObject({ rewritten: 1, conflicts: 0 });
  expect(await store.get("k")).toEqual(coder.dump("second"));
});

test("conflicts are counted, and a write that does not answer is refused", async () => {
  for (const reread of [undefined, (row) => row])
    expect(await migrate({ rows: rowsOf(2), write: () => false, reread }, coder)).toMatchObject({ conflicts: 2 });
  await expect(migrate({ rows: rowsOf(1), write: (() => {}) as any }, coder)).rejects.toThrow(TypeError);
  await expect(migrate(new MemoryStore(), Json as any)).rejects.toThrow(/versioned/);
});

test("reads no further ahead than its concurrency, and stops on abort", async () => {
  const stop = new AbortController();
  let [read, written, furthest] = [0, 0, 0];
  async function* rows() {
    for (;;) {
      furthest = Math.max(furthest, ++read - written);
      yield { payload: old(read) };
    }
  }
  async function write() {
    await setImmediate();
    if (++written === 500) stop.abort();
    return true;
  }
  const onProgress = vi.fn();
  const report = await migrate({ rows: rows(), write }, coder, { concurrency: 4, signal: stop.signal, onProgress });
  expect([furthest, report.complete, report.rewritten]).toEqual([4, false, written]);
  expect(onProgress).toHaveBeenLastCalledWith(report);
});

test("a full MemoryStore keeps an entry that would grow", async () => {
  const store = new MemoryStore({ maxBytes: 300 });
  await store.set("k", old(Array(10).fill(0.5)));
  expect(await migrate(store, coder)).toMatchObject({ rewritten: 0, conflicts: 1 });
  expect(await store.get("k")).toEqual(old(Array(10).fill(0.5)));
});

test("an outage rejects", async () => {
  await expect(migrate({ rows: rowsOf(100), write: () => Promise.reject(new Error("down")) }, coder)).rejects.toThrow(
    "down",
  );
  await expect(migrate(new FileStore(join(scratchFolder(), "absent")), coder)).rejects.toThrow(/ENOENT/);
});

test("any folder: permissions stay, and hidden folders are left out", async () => {
  const folder = scratchFolder();
  for (const name of ["a", ".git"]) {
    mkdirSync(join(folder, name));
    writeFileSync(join(folder, name, "file"), old(1));
  }
  chmodSync(join(folder, "a/file"), 0o600);
  expect(await migrate(new FileStore(folder), coder)).toMatchObject({ scanned: 1, rewritten: 1 });
  expect([
    readFileSync(join(folder, "a/file")),
    statSync(join(folder, "a/file")).mode & 0o777,
    readdirSync(join(folder, "a")),
  ]).toEqual([Buffer.of(1, 1), 0o600, ["file"]]);
});
