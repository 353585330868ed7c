// Makes dist/node/ from the compiler's modules in dist/, which bundlers and browsers use as they are. Node spends its
// start-up on each file that it loads, so it gets a few large ones. Jest gets the same again as CommonJS.
import { copyFileSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { basename, posix, relative } from "node:path";
import { build } from "rolldown";

const OUTPUT = "dist/node";
const COMMAND = "dist/cli/bin.js";

/** Each chunk takes the modules that match, and whatever they import that no earlier chunk has. */
const CHUNKS = {
  core: /^(core|values|coders|cache|formats\/(message-pack|compression|json))\//,
  root: /^(formats\/yaml|migration)\//,
  marshal: /^formats\/marshal\//,
  plist: /^formats\/plist\//,
  crypto: /^crypto\//,
  stores: /^stores\//,
  rails: /^rails\//,
};

const manifest = JSON.parse(readFileSync("package.json", "utf8"));
/** The compiler's module for each entry point, by the name of its file in Node's build. */
const entries = Object.fromEntries(
  Object.values(manifest.exports)
    .filter((targets) => targets.node)
    .map((targets) => [basename(targets.node.default, ".js"), targets.default]),
);

const pathInDist = (file) => relative("dist", file).replaceAll("\\", "/");

/** Puts libraries.cjs in the place of these formats' library.js. */
const lazyLibraries = (formats) => ({
  name: "lazy-libraries",
  resolveId(name, importer) {
    const isLazy = name === "./library.js" && formats.includes(pathInDist(importer).split("/")[1]);
    return isLazy ? { id: "./libraries.cjs", external: true } : null;
  },
});

function bundle({ format, extension, inlined, lazy, ...options }) {
  return build({
    ...options,
    platform: "node",
    external: Object.keys(manifest.dependencies).filter((name) => !inlined.includes(name)),
    makeAbsoluteExternalsRelative: false,
    plugins: [lazyLibraries(lazy)],
    output: {
      dir: OUTPUT,
      format,
      strict: format === "cjs",
      entryFileNames: `[name].${extension}`,
      chunkFileNames: `[name].chunk.${extension}`,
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

rmSync(OUTPUT, { recursive: true, force: true });

// Node's build takes only MD5 from @noble/hashes, which would otherwise be several more files.
await bundle({
  input: { ...entries, bin: COMMAND },
  format: "esm",
  extension: "js",
  inlined: ["@noble/hashes"],
  lazy: ["yaml", "message-pack", "compression"],
});

// Jest cannot require @noble/hashes. Its jsdom environment cannot require `yaml` either, and has no text coders.
const inlined = ["@noble/hashes", "yaml"];
await bundle({
  input: entries,
  format: "cjs",
  extension: "cjs",
  inlined,
  lazy: ["message-pack", "compression"],
  transform: { inject: { TextDecoder: ["node:util", "TextDecoder"], TextEncoder: ["node:util", "TextEncoder"] } },
});

copyFileSync("scripts/libraries.cjs", `${OUTPUT}/libraries.cjs`);
const licenses = inlined.map((name) => `${name}\n\n${readFileSync(`node_modules/${name}/LICENSE`, "utf8")}`);
writeFileSync(`${OUTPUT}/LICENSES.txt`, licenses.join("\n\n"));

// One set of declarations, so that a class has one type however it is reached.
for (const [name, module] of Object.entries(entries)) {
  const reason = "// @ts-ignore: some settings forbid CommonJS to import an ES module, even for its types.";
  writeFileSync(`${OUTPUT}/${name}.d.cts`, `${reason}\nexport * from "${posix.relative(OUTPUT, module)}";\n`);
}

// `packrail migrate` runs a user's coders, so it must have the classes that their `import` gets.
writeFileSync(COMMAND, '#!/usr/bin/env node\nimport "../node/bin.js";\n');
