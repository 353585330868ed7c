// Each folder here holds one release's type tests, examples and payloads as they were. None of them is ever edited.
import { execFileSync, spawnSync } from "node:child_process";
import { copyFileSync, mkdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import * as packrail from "packrail";
import { Cache } from "packrail/cache";
import { MemoryStore } from "packrail/stores";
import { describe, expect, test } from "vitest";
import { equal } from "../../src/values/equality/equal.js";
import { hasZstdDictionaries } from "../formats/compression/support.js";
import { expectSame } from "../support/assertions.js";
import { projectRoot } from "../support/folders.js";
import { cacheEntries, zstdPayloads } from "./0.2.0/entries.js";
import { written } from "./0.2.0/written.js";

const here = (path: string) => join(projectRoot, "test/releases", path);
const recorded = (path: string) => JSON.parse(readFileSync(here(path), "utf8"));

/** An example finds the project's files one folder up. */
function runExample(path: string): string {
  const copy = join(projectRoot, "generated", path.replaceAll("/", "-"));
  mkdirSync(join(projectRoot, "generated"), { recursive: true });
  copyFileSync(here(path), copy);
  return execFileSync(process.execPath, ["--import", "tsx", copy], { cwd: projectRoot, encoding: "utf8" });
}

test("every release's programs compile, but for the four lines of 0.1.0 that say a dump is no Buffer", () => {
  const tsc = join(projectRoot, "node_modules/typescript/bin/tsc");
  const { stdout } = spawnSync(process.execPath, [tsc, "-p", "."], { cwd: here(""), encoding: "utf8" });
  expect(stdout.match(/^\S+?(?=,\d+\)|:| )/gm)).toEqual([36, 43, 70, 72].map((line) => `0.1.0/usage.ts(${line}`));
});

test("the example of 0.1.0 runs", () => {
  expect(runExample("0.1.0/examples/change-format.ts")).toMatch(/reads as an[\s\S]*unreadable[\s\S]*freshly computed/);
});

describe("0.2.0", () => {
  const [payloads, entries] = [recorded("0.2.0/written.json"), recorded("0.2.0/entries.json")];

  test("its example runs", () => {
    expect(runExample("0.2.0/examples/cache.ts")).toMatch(
      /(\d{3}) of \1 old records are hits[\s\S]*Set\(2\)[\s\S]*\1 of \1 rewritten[\s\S]*unreadable[\s\S]*freshly computed/,
    );
  });

  test.each(Object.keys(payloads))("its payload opens: %s", (name) => {
    const [coder, value] = written[name];
    expect(equal(coder.load(Buffer.from(payloads[name], "hex")), value)).toBe(true);
  });

  test.each(Object.entries<any>(cacheEntries))("its cache entry opens: %s", async (name, [key, value, options]) => {
    const store = new MemoryStore();
    await store.set(entries.cache[name].key, Buffer.from(entries.cache[name].hex, "hex"));
    expectSame(await new Cache(store).read(key, options), value);
  });

  test.skipIf(!hasZstdDictionaries)("its Zstd payloads open", () => {
    for (const [name, [coder, value]] of Object.entries<any>(zstdPayloads(packrail)))
      expect(coder.load(Buffer.from(entries.zstd[name], "hex"))).toBe(value);
  });
});
