import { buildSync, type Platform } from "esbuild";
import { expect, test } from "vitest";
import { projectRoot } from "../support/folders.js";

async function bundled(contents: string, platform: Platform) {
  const stdin = { contents, resolveDir: projectRoot };
  const [{ text }] = buildSync({ stdin, platform, bundle: true, format: "esm", write: false }).outputFiles;
  return import(/* @vite-ignore */ `data:text/javascript;base64,${Buffer.from(text).toString("base64")}`);
}

test("a cache on a MemoryStore bundles for browsers", async () => {
  const source = 'export { Cache } from "packrail/cache"; export { MemoryStore } from "packrail/stores";';
  const { Cache, MemoryStore } = await bundled(source, "browser");
  const cache = new Cache(new MemoryStore());
  await cache.write("k", new Set([1]));
  expect(await cache.read("k")).toEqual(new Set([1]));
});

test("a bundle for Node has the other stores too", async () => {
  expect((await bundled('export { FileStore } from "packrail/stores";', "node")).FileStore).toBeTypeOf("function");
});
