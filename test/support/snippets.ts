import { mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { projectRoot } from "./folders.js";

const inDocs = readdirSync(join(projectRoot, "docs"), { recursive: true, encoding: "utf8" });
export const pages = ["README.md", ...inDocs.filter((name) => name.endsWith(".md")).map((name) => `docs/${name}`)];
export const readPage = (page: string) => readFileSync(join(projectRoot, page), "utf8");

export const blocksIn = (page: string, language: string) =>
  [...readPage(page).matchAll(new RegExp(`^\`\`\`${language}\\n([^]*?)^\`\`\``, "gm"))].map((match) => match[1]);

const needsHost = (code: string) =>
  /from "(?!packrail|node:|zod|valibot|arktype|@msgpack|decimal\.js|bson|temporal-polyfill)/.test(code);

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

/**
 * Writes the docs' TypeScript blocks into a folder, as modules in which `statement; // => value` is an assertion.
 * A block that opens with `// name.ts` has that name, so that others can import it. Those that import another library's client belong to the interop tests.
 */
export function writeSnippets(folder: string, hosted: boolean, compilerOptions = {}): string[] {
  emptyProject(folder, compilerOptions);
  return pages.flatMap((page) =>
    blocksIn(page, "ts").flatMap((code, i) => {
      const name =
        /^\/\/ ([\w-]+\.ts)\n/.exec(code)?.[1] ??
        `${page.replace(/^docs\/|\.md$/g, "").replaceAll("/", "-")}-${i + 1}.ts`;
      if (needsHost(code) !== hosted) return [];
      const checked = code.replace(/^(.+); \/\/ => (.+)$/gm, "shown($1, $2);");
      writeFileSync(
        join(folder, name),
        `import { deepStrictEqual } from "node:assert";\nconst shown: (a: unknown, b: unknown) => void = deepStrictEqual;\n${checked}`,
      );
      return [name];
    }),
  );
}
