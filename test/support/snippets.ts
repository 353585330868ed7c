import { mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { projectRoot } from "./folders.js";

const inDocs = readdirSync(join(projectRoot, "docs"), { recursive: true, encoding: "utf8" });
export const pages = ["README.md", ...inDocs.filter((name) => name.endsWith(".md")).map((name) => `docs/${name}`)];
export const readPage = (page: string) => readFileSync(join(projectRoot, page), "utf8");

export const blocksIn = (page: string, language: string) =>
  [...readPage(page).matchAll(new RegExp(`^\`\`\`${language}\\n([^]*?)^\`\`\``, "gm"))].map((match) => match[1]);

const needsHost = (code: string) =>
  /from "(?!\.\/|packrail|node:|zod|valibot|arktype|@msgpack|decimal\.js|bson|temporal-polyfill)/.test(code);

/** Leaves only the settings of a strict TypeScript project in the folder. */
export function emptyProject(folder: string, compilerOptions = {}) {
  rmSync(folder, { recursive: true, force: true });
  mkdirSync(folder, { recursive: true });
  const options = {
    target: "es2022",
    module: "preserve",
    types: ["node"],
    strict: true,
    noEmit: true,
    skipLibCheck: true,
  };
  writeFileSync(join(folder, "tsconfig.json"), JSON.stringify({ compilerOptions: { ...options, ...compilerOptions } }));
}

/** The `@example` blocks of the source's doc comments, each under a name made from its file's. */
function commentExamples(): [name: string, code: string][] {
  const files = readdirSync(join(projectRoot, "src"), { recursive: true, encoding: "utf8" });
  return files
    .filter((file) => file.endsWith(".ts"))
    .flatMap((file) =>
      Array.from(
        readPage(`src/${file}`).matchAll(/^ +\* ```ts\n(.*?)^ +\* ```$/gms),
        ([, code], i): [string, string] => [
          `src-${file.slice(0, -3).replaceAll("/", "-")}-${i + 1}.ts`,
          code.replace(/^ +\* ?/gm, ""),
        ],
      ),
    );
}

/** A block that opens with `// name.ts` has that name, so that others can import it. */
const pageExamples = () =>
  pages.flatMap((page) =>
    blocksIn(page, "ts").map((code, i): [string, string] => [
      /^\/\/ ([\w-]+\.ts)\n/.exec(code)?.[1] ??
        `${page.replace(/^docs\/|\.md$/g, "").replaceAll("/", "-")}-${i + 1}.ts`,
      code,
    ]),
  );

/**
 * Writes the TypeScript blocks of the docs and doc comments into a folder, as modules in which `statement; // => value`
 * is an assertion. Those that import another library's client belong to the interop tests.
 */
export function writeSnippets(folder: string, hosted: boolean, compilerOptions = {}): string[] {
  emptyProject(folder, compilerOptions);
  return [...pageExamples(), ...commentExamples()].flatMap(([name, code]) => {
    if (needsHost(code) !== hosted) return [];
    const checked = code.replace(/^(.+); \/\/ => (.+)$/gm, "shown($1, $2);");
    writeFileSync(
      join(folder, name),
      `import { deepStrictEqual } from "node:assert";\nconst shown: (a: unknown, b: unknown) => void = deepStrictEqual;\n${checked}`,
    );
    return [name];
  });
}
