import { readdirSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path/posix";
import { expect, test } from "vitest";
import { projectRoot } from "../support/folders.js";

/** `import type` and `export type` leave nothing in the build, so they do not count. */
function valueImports(file: string, source: string): string[] {
  const statements = source.matchAll(/^(?:import|export) (?!type )(?:[\w\s{},*$]+ from )?"(\..*)\.js";$/gm);
  return Array.from(statements, ([, name]) => join(dirname(file), `${name}.ts`));
}

/** The files of one circle, ending where it began; undefined if there is none. */
function findCircle(sources: Map<string, string>): string[] | undefined {
  const cleared = new Set<string>();
  const follow = (file: string, trail: string[]): string[] | undefined => {
    if (trail.includes(file)) return [...trail.slice(trail.indexOf(file)), file];
    if (cleared.has(file)) return undefined;
    for (const target of valueImports(file, sources.get(file) ?? "")) {
      const circle = follow(target, [...trail, file]);
      if (circle) return circle;
    }
    cleared.add(file);
    return undefined;
  };
  return Array.from(sources.keys(), (file) => follow(file, [])).find(Boolean);
}

test("the files of src import no values in a circle", () => {
  const root = `${projectRoot}src`;
  const files = readdirSync(root, { recursive: true, encoding: "utf8" }).filter((file) => file.endsWith(".ts"));
  expect(files.length).toBeGreaterThan(300);
  expect(findCircle(new Map(files.map((file) => [file, readFileSync(`${root}/${file}`, "utf8")])))).toBeUndefined();
});

test.each([
  ['import { a } from "../a.js";', true],
  ['import {\n  a,\n  type A,\n} from "../a.js";', true],
  ['import * as a from "../a.js";', true],
  ['import "../a.js";', true],
  ['export { a } from "../a.js";', true],
  ['import type { A } from "../a.js";', false],
  ['export type { A } from "../a.js";', false],
])("whether %j closes a circle: %s", (statement, closes) => {
  const sources = new Map([
    ["a.ts", 'import { b } from "./b.js";'],
    ["b.ts", 'import { c } from "./inner/c.js";'],
    ["inner/c.ts", statement],
  ]);
  expect(findCircle(sources)).toEqual(closes ? ["a.ts", "b.ts", "inner/c.ts", "a.ts"] : undefined);
});
