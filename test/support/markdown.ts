import { posix } from "node:path";
import { readPage } from "./snippets.js";

const CODE_BLOCK = /^```[\s\S]*?^```$/gm;

/** Where a link of the page leads: a file from the project's root, and perhaps a heading in it. */
export function resolveLink(page: string, target: string): { file: string; anchor?: string } {
  const [path, anchor] = target.split("#");
  return { file: path ? posix.join(posix.dirname(page), path) : page, anchor };
}

/** A page's links within the project. */
export const linksIn = (page: string) =>
  Array.from(
    readPage(page)
      .replace(CODE_BLOCK, "")
      .matchAll(/\]\((?!https:)([^)]+)\)/g),
    ([, target]) => ({
      target,
      ...resolveLink(page, target),
    }),
  );

/** The text under each heading, subsections included, by the anchor that GitHub gives the heading. */
export function sectionsOf(page: string): Map<string, string> {
  const text = readPage(page);
  const prose = text.replace(CODE_BLOCK, (block) => " ".repeat(block.length));
  const headings = [...prose.matchAll(/^(#+) (.+)$/gm)];
  const sections = new Map<string, string>();
  for (const { index, 1: level, 2: title } of headings) {
    const end = headings.find((next) => next.index > index && next[1].length <= level.length)?.index;
    const name = title
      .toLowerCase()
      .replace(/[^\p{L}\p{N}_ -]/gu, "")
      .replaceAll(" ", "-");
    let anchor = name;
    for (let repeat = 1; sections.has(anchor); repeat++) anchor = `${name}-${repeat}`;
    sections.set(anchor, text.slice(index, end));
  }
  return sections;
}
