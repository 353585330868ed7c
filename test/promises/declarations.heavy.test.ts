// A package that exports a coder and sets `declaration` compiles only if the coder's type has a name that it can import.

import { cpSync, readFileSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "vitest";
import { ENTRIES } from "../../scripts/entries.js";
import { builtExports } from "../support/exports.js";
import { projectRoot } from "../support/folders.js";
import { writeSnippets } from "../support/snippets.js";
import { expectCompiles } from "../support/tools.js";

const folder = join(projectRoot, "test/promises/generated");
const snippets = writeSnippets(folder, false, {
  noEmit: false,
  declaration: true,
  emitDeclarationOnly: true,
  outDir: "out",
});
const codeOf = (name: string) => readFileSync(join(folder, name), "utf8");
for (const name of snippets)
  writeFileSync(join(folder, name), codeOf(name).replace(/^(?=const |class |function )/gm, "export "));

// Only an installed copy hides the modules that package.json does not export.
const installed = join(folder, "node_modules/packrail");
cpSync(join(projectRoot, "dist"), join(installed, "dist"), {
  recursive: true,
  filter: (path) => path.endsWith(".d.ts") || statSync(path).isDirectory(),
});
cpSync(join(projectRoot, "package.json"), join(installed, "package.json"));
writeFileSync(join(folder, "package.json"), '{ "type": "module" }');

function expectDeclarations(files: string[]) {
  const project = join(folder, "chosen.json");
  writeFileSync(project, JSON.stringify({ extends: "./tsconfig.json", files }));
  expectCompiles(project);
}

test("whatever the docs build can be exported", () => expectDeclarations(snippets));

// Programs export what `cast` returns, which the docs cover, and never the function itself.
const exportable = builtExports().filter(({ isValue, name }) => isValue && name !== "cast");

test.each(Object.keys(ENTRIES))("a program that imports only %s can export its values", (entry) => {
  const values = exportable.filter((item) => item.entry === entry);
  const copies = values.map(({ name }) => `export const ${name} = entry.${name};\n`);
  writeFileSync(join(folder, "values.ts"), `import * as entry from "${entry}";\n${copies.join("")}`);
  const importsNoOther = (name: string) =>
    codeOf(name)
      .match(/(?<=from ")[^"]+/g)
      .every((from) => from === entry || from.startsWith("node:"));
  expectDeclarations(["values.ts", ...snippets.filter(importsNoOther)]);
});
