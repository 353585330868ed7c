import { execFileSync, spawn } from "node:child_process";
import { createHash } from "node:crypto";
import { once } from "node:events";
import { existsSync, readdirSync, writeFileSync } from "node:fs";
import { basename, join, relative, resolve, sep } from "node:path";
import { setTimeout } from "node:timers/promises";
import { Marshal } from "packrail/marshal";
import { Cache } from "packrail/rails";
import { FileStore, MemcachedStore, MemoryStore, RedisStore } from "packrail/stores";
import { expect, test, vi } from "vitest";
import { projectRoot, scratchFolder } from "../support/folders.js";
import { fromHex, toHex, vectors } from "../support/vectors.js";

test.each<any>(vectors("cache-keys"))("keys are spelt as Rails spells them (%#)", async (row) => {
  const asked: string[] = [];
  const ask = (key, answer) => asked.push(String(key)) && answer;
  const files = new FileStore("cache");
  for (const store of [
    new RedisStore({ callBuffer: async (_, key) => ask(key, null) }),
    new MemcachedStore({ serializer: {}, get: async (key) => ask(key, { value: null }) } as any),
    { get: async (key) => ask(relative(resolve(), files.pathOf(key)).replaceAll(sep, "/"), undefined) } as any,
  ])
    await new Cache(store, { namespace: row.namespace }).read(row.key);
  expect(asked).toEqual([row.redis, row.memcached, row.file]);
});

test("from Rails 8.1 every store cuts keys at 250 bytes", async () => {
  const row = vectors("cache-keys").find(({ key, namespace }) => key.length === 300 && !namespace);
  let asked;
  await new RedisStore(
    {
      callBuffer: async (_, key) => {
        asked = String(key);
      },
    },
    { rails: 8.1 },
  ).get(row.key);
  expect(asked).toBe(row.memcached);
  expect(new FileStore("cache", { rails: 8.1 }).pathOf(row.key)).toBe(new FileStore("cache").pathOf(row.memcached));
});

test("MemoryStore drops the least recently used, and copies bytes", async () => {
  const store = new MemoryStore({ maxBytes: 4000 });
  const bytes = new Uint8Array(1000);
  for (const key of ["a", "b", "c"]) await store.set(key, bytes);
  bytes.fill(1);
  (await store.get("a"))?.fill(1);
  await store.set("d", bytes);
  await store.set("huge", new Uint8Array(5000));
  expect(await Promise.all(["a", "b", "c", "d", "huge"].map(async (key) => (await store.get(key))?.[0]))).toEqual([
    0,
    undefined,
    0,
    1,
    undefined,
  ]);
});

test("MemoryStore does not keep alive the text that a key was sliced from", () => {
  const script = `import { MemoryStore } from "packrail/stores";
    const store = new MemoryStore({ maxBytes: 1e6 });
    gc();
    const before = process.memoryUsage().heapUsed;
    for (let i = 0; i < 100; i++) await store.set(String(i).padEnd(500_000, "x").slice(0, 40), Uint8Array.of(1));
    gc();
    console.log(process.memoryUsage().heapUsed - before, (await store.get("7".padEnd(40, "x")))[0]);`;
  const flags = ["--expose-gc", "--input-type=module", "-e", script];
  const [grown, byte] = execFileSync(process.execPath, flags, { cwd: projectRoot, encoding: "utf8" }).split(" ");
  expect([Number(grown) < 5e6, Number(byte)]).toEqual([true, 1]);
});

test("no key leaves a FileStore's folder", async () => {
  const parent = scratchFolder();
  const store = new FileStore(join(parent, "cache"));
  const keys = [
    ".",
    "..",
    "../x",
    "/etc/x",
    "..\\x",
    "a\0b",
    `${"x".repeat(226)}..`,
    ".".repeat(454),
    "é".repeat(2000),
  ];
  for (const [i, key] of keys.entries()) await store.set(key, Uint8Array.of(i, 0xff, 0, 0x80));
  for (const [i, key] of keys.entries()) expect(toHex((await store.get(key)) as any)).toBe(`0${i}ff0080`);
  expect(readdirSync(parent)).toEqual(["cache"]);
  expect([await store.delete(".."), await store.delete(".."), await store.get("..")]).toEqual([true, false, undefined]);
});

test("FileStore: raw entries expire, expired files go, and a broken folder is an outage", async () => {
  const folder = scratchFolder();
  const store = new FileStore(folder);
  await new Cache(store).write("k", "5", { raw: true, expiresIn: 60 });
  expect(toHex((await store.get("k")) as any)).toMatch(/^001102/);
  await store.set("k", fromHex("0011010000000065cdcd41ffffffff0408692f"));
  expect([await new Cache(store).read("k"), existsSync(store.pathOf("k"))]).toEqual([undefined, false]);
  writeFileSync(join(folder, "file"), "");
  await expect(new Cache(new FileStore(join(folder, "file"))).read("k")).rejects.toThrow(/ENOTDIR/);
});

test("FileStore does one key's operations in the order of their calls", async () => {
  const store = new FileStore(scratchFolder());
  const cache = new Cache(store);
  for (let round = 0; round < 20; round++) {
    await store.set("k", fromHex("0011010000000065cdcd41ffffffff0408692f"));
    await Promise.all([cache.read("k"), cache.write("k", "new")]);
    expect(await cache.read("k")).toBe("new");
    await Promise.all([cache.write("k", "x".repeat(1e5)), cache.delete("k")]);
    expect(await cache.read("k")).toBeUndefined();
  }
});

test("a writer killed in mid-write leaves the old entry or the new one", async () => {
  const folder = scratchFolder();
  const size = 8_000_000;
  const script = `import { FileStore } from "packrail/stores";
    const store = new FileStore(process.argv[1]);
    const payloads = [1, 2].map((byte) => Buffer.alloc(${size}, byte));
    for (let i = 0; i < 1000; i++) { await store.set("k", payloads[i % 2]); if (i === 0) console.log("ready"); }`;
  const unfinished = () =>
    readdirSync(folder, { recursive: true }).filter((name) => basename(name).startsWith(".packrail")).length;
  // Until two kills have really landed inside a write.
  for (let round = 0; round < 40 && unfinished() < 2; round++) {
    const writer = spawn(process.execPath, ["--input-type=module", "-e", script, folder], { cwd: projectRoot });
    await once(writer.stdout, "data");
    await setTimeout(1 + (round % 7));
    writer.kill("SIGKILL");
    await once(writer, "exit");
    const stored = (await new FileStore(folder).get("k")) as Buffer;
    expect(stored.equals(Buffer.alloc(size, stored[0]))).toBe(true);
  }
  expect(unfinished()).toBe(2);
});

test.each([8.1, 8.2, 9])("Rails %s drops a character that the cut would split", async (rails) => {
  const key = `x${"日".repeat(120)}`;
  const callBuffer = vi.fn();
  await new RedisStore({ callBuffer }, { rails }).get(key);
  const digest = createHash("sha256").update(key).digest("hex").slice(0, 32);
  expect(callBuffer).toHaveBeenCalledWith("get", Buffer.from(`x${"日".repeat(70)}:hash:${digest}`));
});

test("a string goes into memcached as Marshal writes it", async () => {
  let stored;
  const set = async (_, value) => {
    stored = value;
  };
  const store = new MemcachedStore({
    serializer: {},
    set,
    get: async () => ({ value: stored, flags: Buffer.of(0, 0, 0, 1) }),
  } as any);
  for (const length of [0, 1, 122, 123, 255, 256, 65_535, 65_536]) {
    const bytes = Buffer.alloc(length, 0xff);
    await store.set("k", bytes);
    expect([stored.equals(Marshal.dump(bytes)), bytes.equals((await store.get("k")) as any)]).toEqual([true, true]);
    stored = Marshal.dump("é".repeat(length));
    expect(String(await store.get("k"))).toBe("é".repeat(length));
  }
});
