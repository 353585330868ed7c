import { execFileSync, fork } from "node:child_process";
import { once } from "node:events";
import { mkdirSync, readdirSync, rmSync, utimesSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { FileStore } from "packrail/stores";
import { expect, onTestFinished, test } from "vitest";
import { changeFile } from "../../src/stores/file-changes.js";
import { projectRoot, scratchFolder } from "../support/folders.js";

/** Processes with a FileStore each, which make the calls that they are sent. */
function startCallers(count: number, folder: string) {
  const script = `import { FileStore } from "packrail/stores";
    const store = new FileStore(${JSON.stringify(folder)});
    process.on("message", async ([method, key, ...texts]) =>
      process.send([await store[method](key, ...texts.map((text) => text === null ? undefined : Buffer.from(text)))]));`;
  return Array.from({ length: count }, () => {
    const child = fork("unused", { cwd: projectRoot, execArgv: ["--input-type=module", "-e", script] });
    onTestFinished(() => void child.kill());
    return async (...call: (string | null)[]) => {
      child.send(call);
      return (await once(child, "message"))[0][0];
    };
  });
}

test("one of four processes wins a key, whatever lock a crash left", async () => {
  const folder = scratchFolder();
  const store = new FileStore(folder);
  const callers = startCallers(4, folder);
  const keys = Array.from({ length: 20 }, (_, i) => "k".repeat(i + 1));
  for (const [i, key] of keys.entries()) {
    const lock = join(dirname(store.pathOf(key)), ".packrail lock");
    mkdirSync(i % 2 ? dirname(lock) : join(lock, "dead owner"), { recursive: true });
    writeFileSync(i % 2 ? lock : join(lock, "dead owner", "content"), "");
    utimesSync(lock, 0, 0);
  }
  expect(await store.source().rows[Symbol.asyncIterator]().next()).toMatchObject({ done: true });
  for (const key of keys) {
    const won = await Promise.all(callers.map((call, i) => call("swap", key, null, String(i))));
    expect([won.filter(Boolean).length, String(await store.get(key))]).toEqual([1, String(won.indexOf(true))]);
    expect(readdirSync(dirname(store.pathOf(key)))).toEqual([key]);
  }
}, 60_000);

test("a swap never undoes another process's write or delete", async () => {
  const folder = scratchFolder();
  const store = new FileStore(folder);
  const [one, other] = startCallers(2, folder);
  for (let round = 0; round < 100; round++) {
    await store.set("k", Buffer.from("lease"));
    await Promise.all([one("swap", "k", "lease", "old"), round % 2 ? other("set", "k", "new") : other("delete", "k")]);
    expect((await store.get("k"))?.toString()).toBe(round % 2 ? "new" : undefined);
  }
}, 60_000);

test.each([
  ["write", (file) => file.writeFile("stalled")],
  ["delete", undefined],
])("an owner that stalled and lost the lock does not %s", async (_, fill) => {
  const store = new FileStore(scratchFolder());
  const path = store.pathOf("k");
  await store.set("k", Buffer.from("first"));
  const onlyIf = (stored) => {
    rmSync(join(dirname(path), ".packrail lock"), { recursive: true });
    writeFileSync(path, "another's");
    return String(stored) === "first";
  };
  expect([await changeFile(path, { fill, onlyIf }), String(await store.get("k"))]).toEqual([false, "another's"]);
});

test("a call on more keys than the process may have files open works", () => {
  const script = `import { Cache } from "packrail/cache"; import { FileStore } from "packrail/stores";
    const cache = new Cache(new FileStore(process.argv[1]), { timeout: 60 });
    const ids = Array.from({ length: 400 }, (_, id) => id);
    console.log(await cache.writeMulti(ids.map((id) => [id, id])), (await cache.readMulti(ids)).size + "");`;
  const command = ["-c", 'ulimit -n 128 && exec "$@"', "sh", process.execPath, "--input-type=module", "-e", script];
  expect(execFileSync("sh", [...command, scratchFolder()], { cwd: projectRoot, encoding: "utf8" })).toBe("true 400\n");
}, 60_000);
