import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect } from "vitest";
import { projectRoot } from "../support/folders.js";
import { readPage } from "../support/snippets.js";

/** Asserts that the page has this table, found by its first two headings. `WRITE_TABLES=1` puts it there. */
export function expectTable(page: string, headings: string[], rows: string[][]) {
  const table = [headings, headings.map(() => "---"), ...rows].map((cells) => `| ${cells.join(" | ")} |`).join("\n");
  const start = `| ${headings[0]} | ${headings[1]} |`;
  const shown = () =>
    readPage(page)
      .split("\n\n")
      .find((block) => block.startsWith(start))
      ?.trimEnd();
  if (process.env.WRITE_TABLES)
    writeFileSync(
      join(projectRoot, page),
      readPage(page).replace(shown(), () => table),
    );
  expect(shown()).toBe(table);
}
