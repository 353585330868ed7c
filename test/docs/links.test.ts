import { existsSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { projectRoot } from "../support/folders.js";
import { linksIn, sectionsOf } from "../support/markdown.js";
import { pages } from "../support/snippets.js";

const leadsSomewhere = ({ file, anchor }: { file: string; anchor?: string }) =>
  existsSync(join(projectRoot, file)) && (anchor === undefined || sectionsOf(file).has(anchor));

test("every link leads to a file, and its anchor to a heading there", () => {
  const links = pages.flatMap((page) => linksIn(page).map((link) => ({ page, ...link })));
  expect(links.filter(({ anchor }) => anchor).length).toBeGreaterThan(50);
  const broken = links.filter((link) => !leadsSomewhere(link));
  expect(broken.map(({ page, target }) => `${page}: ${target}`)).toEqual([]);
});

test("the README lists every page", () => {
  const listed = linksIn("README.md").map(({ file }) => file);
  expect(pages.slice(1).filter((page) => !listed.includes(page))).toEqual([]);
});
