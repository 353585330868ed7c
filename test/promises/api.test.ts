import { readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { expect, test } from "vitest";
import { ENTRIES } from "../../scripts/entries.js";
import { projectRoot } from "../support/folders.js";
import { expectCompiles } from "../support/tools.js";

/** A declaration file's top-level statements, without comments and private members. */
const statementsOf = (file: string) =>
  readFileSync(file, "utf8")
    .replace(/^ *\/\*\*[\s\S]*?\*\/\n|^ +(private |#private).*\n/gm, "")
    .trim()
    .split(/\n(?=[a-z])/);

const namesIn = (statement: string) =>
  /^(?:im|ex)port (?:type )?\{(.*)\}/
    .exec(statement)?.[1]
    .match(/\w+/g)
    ?.filter((word) => word !== "type") ?? [];

/** Collects a name's declarations, and those of every name that they use. */
function collect(file: string, name: string, found: Map<string, string>) {
  for (const statement of statementsOf(file)) {
    const from = /from "(\..*)\.js";$/.exec(statement)?.[1];
    if (from && namesIn(statement).includes(name)) collect(join(dirname(file), `${from}.d.ts`), name, found);
    const declared = /^(?:export )?(?:declare )?(?:abstract )?(?:class|interface|type|const|function) (\w+)/.exec(
      statement,
    )?.[1];
    const text = statement.replace(/^(export )?(declare )?/, "");
    if (declared !== name || found.has(text)) continue;
    found.set(text, name);
    for (const word of new Set(text.match(/\b[A-Z]\w*/g))) collect(file, word, found);
  }
}

// A line of this snapshot may be added or widened, never removed or narrowed: released programs rely on each.
test("the public names and their types", async () => {
  const found = new Map<string, string>();
  const entries = Object.entries(ENTRIES).map(([entry, module]) => {
    const file = join(projectRoot, `dist/${module}.d.ts`);
    const names = statementsOf(file)
      .flatMap((statement) =>
        statement.startsWith("export")
          ? (/^export (?:declare )?(?:const|type|interface) (\w+)/.exec(statement)?.[1] ?? namesIn(statement))
          : [],
      )
      .sort();
    for (const name of names) collect(file, name, found);
    return `${entry}\n${names.map((name) => `  ${name}\n`).join("")}`;
  });
  const declarations = [...found].sort(([a, x], [b, y]) => (x + a < y + b ? -1 : 1)).map(([text]) => text);
  await expect(`${[...entries, ...declarations].join("\n")}\n`).toMatchFileSnapshot("../fixtures/api.txt");
});

test("right uses compile without casts, and wrong ones do not compile", () =>
  expectCompiles(join(projectRoot, "test/promises/types")));
