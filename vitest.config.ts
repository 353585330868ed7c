import { readFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { defineConfig } from "vitest/config";
import { ENTRIES } from "./scripts/entries.js";

const manifest = JSON.parse(readFileSync(new URL("package.json", import.meta.url), "utf8"));

/** Points the package's own names at the source, under one import condition. */
function sourceAliases(condition: "node" | "default") {
  const alias = (name: string, built: string) => ({
    find: new RegExp(`^${name}$`),
    replacement: fileURLToPath(new URL(built.replace("dist", "src").replace(/\.js$/, ".ts"), import.meta.url)),
  });
  return [
    ...Object.entries(ENTRIES).map(([name, module]) => alias(name, `./dist/${module}.js`)),
    ...Object.keys(manifest.imports).map((name) => alias(name, manifest.imports[name][condition])),
  ];
}

const project = (name: string, condition: "node" | "default", include: string[], test = {}) => ({
  resolve: { alias: sourceAliases(condition) },
  test: { name, include, setupFiles: ["test/support/setup.ts"], testTimeout: 60_000, ...test },
});

/**
 * Tests that need no server, but take too long for `npm test`, or mock a module. Each of these files has a process to
 * itself. The others share their modules, since loading those afresh takes as long as running the tests.
 */
const HEAVY = "test/**/*.heavy.test.ts";
const PORTABLE = "test/{core,coders,formats,crypto,rails/messages}/**";

export default defineConfig({
  test: {
    maxWorkers: "100%",
    projects: [
      project("node", "node", ["test/**/*.test.ts"], {
        exclude: ["test/interop/**", "test/package/**", HEAVY],
        isolate: false,
      }),
      // The same tests again, on the code that browsers and edge workers get.
      project("portable", "default", [`${PORTABLE}/*.test.ts`], { exclude: [HEAVY], isolate: false }),
      project("heavy", "node", [HEAVY], { exclude: ["test/interop/**", "test/package/**"], testTimeout: 300_000 }),
      project("heavy-portable", "default", [`${PORTABLE}/*.heavy.test.ts`], { testTimeout: 300_000 }),
      project("interop", "node", ["test/interop/*.test.ts"], { testTimeout: 300_000, hookTimeout: 300_000 }),
      project("package", "node", ["test/package/*.test.ts"], { testTimeout: 300_000, fileParallelism: false }),
    ],
  },
});
