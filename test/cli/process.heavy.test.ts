// What needs the built command in a process of its own: pipes, and a user's module.

import { spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { cpSync, mkdirSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { MessagePack, Zlib } from "packrail";
import { expect, test } from "vitest";
import { projectRoot, scratchFolder } from "../support/folders.js";

const bin = join(projectRoot, "dist/cli/bin.js");

function packrail(args: string[], input = "") {
  const { status, stdout, stderr } = spawnSync(process.execPath, [bin, ...args], { input, encoding: "utf8" });
  return { status, out: stdout, error: stderr };
}

/** A module in a project that has its own copy of the package, as when the command is installed globally. */
function moduleInProject(code: string) {
  const project = scratchFolder();
  const copy = join(project, "node_modules/packrail");
  mkdirSync(copy, { recursive: true });
  for (const name of ["dist", "package.json"])
    cpSync(join(projectRoot, name), join(copy, name), {
      recursive: true,
      filter: (file) => !/\.(d\.ts|map)$/.test(file),
    });
  symlinkSync(join(projectRoot, "node_modules"), join(copy, "node_modules"));
  writeFileSync(join(project, "sweep.mjs"), code);
  return join(project, "sweep.mjs");
}

test("standard input", () => {
  expect(packrail(["convert", "--to", "yaml"], "[1]")).toEqual({ status: 0, out: "---\n- 1\n", error: "" });
  expect(packrail(["inspect"])).toEqual({ status: 1, out: "", error: "packrail: The input is empty\n" });
});

test("migrate is a dry run unless told to write", () => {
  const [folder, module] = [scratchFolder(), join(scratchFolder(), "coder.mjs")];
  writeFileSync(
    module,
    `import * as p from "${pathToFileURL(join(projectRoot, "dist/node/entries/index.js"))}";
    export const coder = new p.SingleBytePrefixVersion(1, { 0: p.Json, 1: p.MessagePack });
    setInterval(() => {}, 1000);`,
  );
  writeFileSync(join(folder, "a"), "\0[1]");
  expect(packrail(["migrate", module, "--folder", folder])).toMatchObject({
    status: 0,
    out: expect.stringMatching(/1 to rewrite[\s\S]*--write/),
  });
  expect(readFileSync(join(folder, "a"), "hex")).toBe("005b315d");
  writeFileSync(join(folder, "b"), "\0[");
  const written = packrail(["migrate", module, "--folder", folder, "--write", "--json"]);
  expect([written.status, JSON.parse(written.out), written.error]).toMatchObject([
    1,
    { rewritten: 1, unreadable: 1 },
    expect.stringMatching(/^packrail: b: Invalid JSON/),
  ]);
  expect(readFileSync(join(folder, "a"), "hex")).toBe("019101");
});

test("migrate --refresh rewrites an earlier dictionary, and leaves what a rewrite would lose", () => {
  const folder = scratchFolder();
  const module = moduleInProject(`import { chain, Yaml, Zlib } from "packrail";
    export const coder = chain(Yaml, Zlib.with({ dictionary: "new words", earlierDictionaries: ["old words"] }));`);
  const [earlier, current] = ["old words", "new words"].map((dictionary) => Zlib.with({ dictionary }));
  const lossy = earlier.dump("a: 1\na: 2\n");
  writeFileSync(join(folder, "whole"), earlier.dump("a: 1\n"));
  writeFileSync(join(folder, "lossy"), lossy);
  const args = ["migrate", module, "--folder", folder, "--write"];
  expect(packrail(args)).toMatchObject({ status: 1, error: expect.stringContaining("add --refresh") });
  expect(packrail([...args, "--refresh"])).toEqual({
    status: 1,
    out: expect.stringMatching(/1 rewritten.* 1 unwritable/),
    error: expect.stringMatching(/^packrail: lossy: Loading discards the earlier value of the key "a"/),
  });
  expect(String(current.load(readFileSync(join(folder, "whole"))))).toBe("---\na: 1\n");
  expect(readFileSync(join(folder, "lossy"))).toEqual(lossy);
});

test("migrate sweeps a cache's namespace", () => {
  const module = moduleInProject(`import { Json } from "packrail";
    import { Cache } from "packrail/cache";
    import { MemoryStore } from "packrail/stores";
    const store = new MemoryStore();
    for (const key of ["carts:1", "users:1"]) await store.set(key, Buffer.from("[7]"));
    export const cache = async () => new Cache(store, { namespace: "carts", legacy: Json });
    export const close = async () => console.error(await new Cache(store, { namespace: "carts" }).read(1));`);
  const { status, out, error } = packrail(["migrate", module, "--write", "--json"]);
  expect([status, JSON.parse(out), error]).toMatchObject([
    0,
    { scanned: 1, rewritten: 1 },
    expect.stringContaining("7"),
  ]);
});

test("a closed pipe ends it quietly", async () => {
  const child = spawn(process.execPath, [bin, "tokens", "--annotate"]);
  child.stdin.end(MessagePack.dump(Array(50_000).fill(1)));
  let error = "";
  child.stderr.on("data", (chunk) => {
    error += chunk;
  });
  child.stdout.once("data", () => child.stdout.destroy());
  expect([(await once(child, "close"))[0], error]).toEqual([0, ""]);
});
