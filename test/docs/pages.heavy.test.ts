import { spawnSync } from "node:child_process";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { projectRoot, scratchFolder } from "../support/folders.js";
import { blocksIn, pages, writeSnippets } from "../support/snippets.js";
import { expectCompiles, NEW_PROJECT } from "../support/tools.js";

const folder = join(projectRoot, "test/docs/generated");

test.each(writeSnippets(folder, false, NEW_PROJECT))("%s runs", async (name) => {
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

function runExample(...args: string[]): string {
  const { stdout, status } = spawnSync(process.execPath, ["--import", "tsx", "examples/start.ts", ...args], {
    cwd: projectRoot,
    encoding: "utf8",
  });
  expect([status, stdout]).toEqual([
    0,
    expect.stringMatching(/1970.*Set\(2\)[\s\S]*unreadable[\s\S]*freshly computed/),
  ]);
  expect(stdout).toMatch(
    /in place: refused[\s\S]*at once: refused[\s\S]*first deploy: passes\n.*second deploy: passes/,
  );
  return stdout;
}

test("the example takes over real JSON, in under half the bytes of gzip", () => {
  const output = runExample();
  expect(output).toMatch(/(\d{3}) of \1 old records are hits[\s\S]*\1 of \1 rewritten/);
  const [, gzipped, , ours] = [...output.matchAll(/(\d+) bytes a record/g)].map((match) => Number(match[1]));
  expect(ours).toBeLessThan(gzipped / 2);
});

test("the example takes a user's file", () => {
  const file = join(scratchFolder(), "settings.yml");
  writeFileSync(file, "\ufeffa:\r\n  :since: 2020-01-02\r\nb: [1, 2]\r\n");
  expect(runExample(file)).toMatch(/no dictionary[\s\S]*2 of 2 rewritten/);
});
