import { spawnSync } from "node:child_process";
import { existsSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { expect, test } from "vitest";
import { projectRoot, scratchFolder } from "../support/folders.js";
import { blocksIn, pages, readPage, writeSnippets } from "../support/snippets.js";
import { expectCompiles } from "../support/tools.js";

const folder = join(projectRoot, "test/docs/generated");

test.each(writeSnippets(folder, false))("%s runs", async (name) => {
  await expect(import(join(folder, name))).resolves.toBeDefined();
});

test("the code compiles", () => expectCompiles(folder));

test.each(pages.flatMap((page) => blocksIn(page, "console").map((block) => [page, block])))(
  "%s shows the command's real output (%#)",
  (_, block) => {
    const [command, ...output] = block.split("\n");
    const script = `packrail() { "${process.execPath}" dist/cli/bin.js "$@"; }; ${command.slice(2)} 2>&1`;
    expect(spawnSync("sh", ["-c", script], { cwd: projectRoot, encoding: "utf8" }).stdout).toBe(output.join("\n"));
  },
);

test("every link leads to a page, and the README lists them all", () => {
  const targets = (page) =>
    [...readPage(page).matchAll(/\]\((?!https:|#)([^)#]+)/g)].map((match) => join(dirname(page), match[1]));
  expect(pages.flatMap(targets).filter((target) => !existsSync(join(projectRoot, target)))).toEqual([]);
  expect(targets("README.md")).toEqual(expect.arrayContaining(pages.slice(1)));
});

test("the example runs, on its own input and on a user's", () => {
  const file = join(scratchFolder(), "settings.yml");
  writeFileSync(file, "\ufeffa:\r\n  :since: 2020-01-02\r\nb: [1, 2]\r\n");
  for (const [args, rewritten] of [
    [[], /(\d{3}) of \1 rewritten/],
    [[file], /2 of 2 rewritten/],
  ] as const) {
    const { stdout, status } = spawnSync(process.execPath, ["--import", "tsx", "examples/change-format.ts", ...args], {
      cwd: projectRoot,
      encoding: "utf8",
    });
    expect([status, stdout]).toEqual([0, expect.stringMatching(rewritten)]);
    expect(stdout).toMatch(/SymbolHash \{ id: 7[\s\S]*unreadable[\s\S]*freshly computed/);
  }
});
