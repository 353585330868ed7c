import { buildSync } from "esbuild";
import { expect, test } from "vitest";
import { projectRoot } from "../../support/folders.js";

test("a browser bundle of RichJson holds no other format than Json", () => {
  const contents = 'export { JsonSafe, javascriptTypes, RichJson, Struct, temporalTypes } from "packrail";';
  const stdin = { contents, resolveDir: projectRoot };
  const { metafile } = buildSync({ stdin, bundle: true, minify: true, format: "esm", write: false, metafile: true });
  const inputs = Object.entries(Object.values(metafile.outputs)[0].inputs);
  const paths = inputs.filter(([, { bytesInOutput }]) => bytesInOutput > 0).map(([path]) => path);
  const formats = new Set(paths.flatMap((path) => /formats\/([\w-]+)/.exec(path)?.[1] ?? []));
  expect([...formats].sort()).toEqual(["json", "rich-json", "shared"]);
  expect(paths.filter((path) => path.includes("msgpack"))).toEqual([]);
});
