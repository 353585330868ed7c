import { cpSync, existsSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { expect, test } from "vitest";
import { ENTRIES } from "../../scripts/entries.js";
import { projectRoot, scratchFolder } from "../support/folders.js";
import { expectCompiles } from "../support/tools.js";
import { install, pack, run, version } from "./installed.js";

const entries = Object.keys(ENTRIES);

/** A repository of the working tree as it is now, committed or not. */
function gitUrl(): string {
  const folder = scratchFolder();
  for (const file of run(projectRoot, "git", "ls-files", "--cached", "--others", "--exclude-standard")
    .trim()
    .split("\n")) {
    if (existsSync(join(projectRoot, file))) cpSync(join(projectRoot, file), join(folder, file));
  }
  for (const args of [
    ["init"],
    ["add", "."],
    ["-c", "user.name=test", "-c", "user.email=test@example.com", "commit", "-m", "Snapshot"],
  ])
    run(folder, "git", ...args);
  return `git+${pathToFileURL(folder)}`;
}

test.each([
  ["a tarball", () => pack(scratchFolder())],
  ["a git URL", gitUrl],
])("installed from %s: import, require, the types and the command", (_, source) => {
  const folder = scratchFolder();
  const write = (name: string, text: string) => writeFileSync(join(folder, name), text);
  install(folder, source());

  const use = `const { chain, Json, Zlib } = m0;
    const coder = chain(Json, Zlib);
    console.log(coder.load(coder.dump([${entries.map((_, i) => `Object.keys(m${i}).length > 0`)}])));`;
  const imported = `${entries.map((entry, i) => `import * as m${i} from "${entry}";`).join("\n")}\n${use}`;
  write("use.mjs", imported);
  write("use.cjs", `${entries.map((entry, i) => `const m${i} = require("${entry}");`).join("\n")}\n${use}`);
  for (const file of ["use.mjs", "use.cjs"])
    expect(run(folder, process.execPath, file).match(/true/g)).toHaveLength(entries.length);
  expect(() => run(folder, process.execPath, "--eval", 'require("packrail/index")')).toThrow("PATH_NOT_EXPORTED");

  // With no types of Node's at hand, and with the declarations themselves checked.
  for (const file of ["typed.mts", "typed.cts"]) write(file, `${imported}\n// @ts-expect-error\nchain(Zlib, Json);`);
  write(
    "tsconfig.json",
    JSON.stringify({
      compilerOptions: { module: "nodenext", target: "es2022", strict: true, noEmit: true, types: [] },
      files: ["typed.mts", "typed.cts"],
    }),
  );
  expectCompiles(folder);

  expect(run(folder, join(folder, "node_modules/.bin/packrail"), "--version")).toBe(`${version}\n`);
});

test("publint and attw find nothing", () => {
  const tarball = pack(scratchFolder());
  expect(run(projectRoot, "npx", "publint", "run", tarball, "--strict")).toContain("All good");
  const subpaths = entries.map((entry) => entry.replace("packrail", "."));
  const report = run(projectRoot, "npx", "attw", tarball, "--no-definitely-typed", "--entrypoints", ...subpaths);
  expect(report).toMatch(/No problems found[\s\S]*packrail\/jsonish/);
});
