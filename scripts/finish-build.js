// The compiler leaves one module in dist/ for each source file, and bundlers and browsers use those. This adds:
//   dist/entries/  a file for each name that a user can import, so that one pattern in package.json exports them all
//   dist/node/     the same code in a few large files, since Node spends its start-up on each file that it loads;
//                  as ES modules for `import` and `require` alike, and as CommonJS for loaders such as Jest's
import { copyFileSync, mkdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { relative } from "node:path";
import { build } from "rolldown";
import { ENTRIES } from "./entries.js";

const COMMAND = "dist/cli/bin.js";

/** Each chunk takes the modules that match, and whatever they import that no earlier chunk has. */
const CHUNKS = {
  core: /^(core|values|coders|cache\/(counters|entry-format|expiry|parts|store)\.js|formats\/(shared|message-pack|compression|compact|json|base64|utf8))\b/,
  root: /^(formats\/(yaml|rich-json)\/|migration\/|ruby\/|index\.js$)/,
  // A sweep needs the few files of the cache that are in `core`, and the root entry none of the rest.
  cache: /^cache\//,
  marshal: /^formats\/marshal\//,
  plist: /^formats\/plist\//,
  crypto: /^crypto\//,
  stores: /^stores\//,
  rails: /^rails\//,
};

/** Node's build takes only MD5 from this package, which is several files, and which Jest cannot require. */
const INLINED = "@noble/hashes";

const { dependencies } = JSON.parse(readFileSync("package.json", "utf8"));
const entries = Object.entries(ENTRIES).map(([name, module]) => ({ file: name.split("/")[1] ?? "index", module }));
const pathInDist = (file) => relative("dist", file).replaceAll("\\", "/");

/** Every build points to the compiler's declarations, so that a class has one type however it is reached. */
function writeEntries() {
  const excuse = "// @ts-ignore: some settings forbid CommonJS to import an ES module, even for its types.\n";
  for (const { file, module } of entries) {
    const reexport = (dist) => `export * from "${dist}/${module}.js";\n`;
    // With `declaration`, TypeScript can name a type such as `Coder` only if it has seen the entry that exports it.
    const mainEntry = (extension) => (file === "index" ? "" : `import type {} from "./index.${extension}";\n`);
    writeFileSync(`dist/entries/${file}.js`, reexport(".."));
    writeFileSync(`dist/entries/${file}.d.ts`, mainEntry("js") + reexport(".."));
    writeFileSync(`dist/node/entries/${file}.d.ts`, mainEntry("js") + reexport("../.."));
    writeFileSync(`dist/node/entries/${file}.d.cts`, mainEntry("cjs") + excuse + reexport("../.."));
  }
}

/** Puts libraries.cjs in the place of each format's library.js. */
const lazyLibraries = {
  name: "lazy-libraries",
  resolveId: (name, importer) =>
    name === "./library.js" && pathInDist(importer).startsWith("formats/")
      ? { id: "./libraries.cjs", external: true }
      : null,
};

function bundleForNode(format, extension, options) {
  const input = Object.fromEntries(entries.map(({ file, module }) => [`entries/${file}`, `dist/${module}.js`]));
  return build({
    input: format === "esm" ? { ...input, bin: COMMAND } : input,
    platform: "node",
    external: Object.keys(dependencies).filter((name) => name !== INLINED),
    makeAbsoluteExternalsRelative: false,
    plugins: [lazyLibraries],
    ...options,
    output: {
      dir: "dist/node",
      format,
      strict: format === "cjs",
      entryFileNames: `[name].${extension}`,
      chunkFileNames: `[name].${extension}`,
      codeSplitting: {
        groups: Object.entries(CHUNKS).map(([name, paths]) => ({ name, test: (file) => paths.test(pathInDist(file)) })),
      },
      keepNames: true,
      // One character beyond ASCII makes a whole file slower to decode and to parse.
      charset: "ascii",
      comments: { legal: true, annotation: false, jsdoc: false },
    },
  });
}

for (const folder of ["dist/entries", "dist/node"]) rmSync(folder, { recursive: true, force: true });
for (const folder of ["dist/entries", "dist/node/entries"]) mkdirSync(folder, { recursive: true });
writeEntries();
await bundleForNode("esm", "js");
// Jest's jsdom environment has no global text coders.
await bundleForNode("cjs", "cjs", {
  transform: { inject: { TextDecoder: ["node:util", "TextDecoder"], TextEncoder: ["node:util", "TextEncoder"] } },
});
copyFileSync("scripts/libraries.cjs", "dist/node/libraries.cjs");
copyFileSync(`node_modules/${INLINED}/LICENSE`, "dist/node/LICENSE.noble-hashes");

// `packrail migrate` runs a user's coders, so it must have the classes that their `import` gets.
writeFileSync(COMMAND, '#!/usr/bin/env node\nimport "../node/bin.js";\n');
