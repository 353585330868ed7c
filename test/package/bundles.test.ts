import { gzipSync } from "node:zlib";
import { buildSync, type Platform } from "esbuild";
import { expect, test } from "vitest";
import { projectRoot } from "../support/folders.js";

function bundle(contents: string, platform: Platform = "browser") {
  const { outputFiles, metafile } = buildSync({
    stdin: { contents, resolveDir: projectRoot },
    platform,
    bundle: true,
    minify: true,
    format: "esm",
    write: false,
    metafile: true,
  });
  const inputs = Object.entries(Object.values(metafile.outputs)[0].inputs);
  return {
    kibibytes: gzipSync(outputFiles[0].contents, { level: 9 }).length / 1024,
    files: inputs.filter(([, input]) => input.bytesInOutput > 0).map(([path]) => path),
  };
}

// Guard rails against a stray import, each a little above the size in docs/performance.md.
test.each([
  ["chain, Json, SingleBytePrefixVersion", 6],
  ["CodecFactory", 30],
])("a bundle of %s is under %i KiB gzipped, without the YAML parser", (names, limit) => {
  const { kibibytes, files } = bundle(`export { ${names} } from "packrail";`);
  expect(kibibytes).toBeLessThan(limit);
  expect(files.filter((path) => /yaml|fflate/.test(path))).toEqual([]);
});

test.each(["browser", "node"] as const)("a %s bundle of packrail/cache has nothing of Marshal or YAML", (platform) => {
  const { files } = bundle('export * from "packrail/cache";', platform);
  expect(files).toContain("dist/cache/cache.js");
  expect(files.filter((path) => /marshal|yaml/.test(path))).toEqual([]);
});
