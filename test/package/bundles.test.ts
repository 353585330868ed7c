import { gzipSync } from "node:zlib";
import { buildSync } from "esbuild";
import { expect, test } from "vitest";
import { projectRoot } from "../support/folders.js";

test.each([
  ["chain, Json, SingleBytePrefixVersion", 4],
  ["CodecFactory", 20],
])("a bundle of %s is under %i KiB gzipped, without the YAML parser", (names, kibibytes) => {
  const stdin = { contents: `export { ${names} } from "packrail";`, resolveDir: projectRoot };
  const { outputFiles, metafile } = buildSync({
    stdin,
    bundle: true,
    minify: true,
    format: "esm",
    write: false,
    metafile: true,
  });
  const included = Object.entries(Object.values(metafile.outputs)[0].inputs).filter(
    ([, input]) => input.bytesInOutput > 0,
  );
  expect(gzipSync(outputFiles[0].contents, { level: 9 }).length).toBeLessThan(kibibytes * 1024);
  expect(included.filter(([path]) => /yaml|fflate/.test(path))).toEqual([]);
});
