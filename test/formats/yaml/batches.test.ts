import { Yaml } from "packrail";
import { expect, test } from "vitest";
import { expectSame } from "../../support/assertions.js";

/** A comment this long makes a batch due at the end of its line. */
const PADDING = ` #${"x".repeat(1 << 14)}`;
const linesOf = (text: string) => text.trimEnd().split("\n");
const paddedAt = (lines: string[], at: number) => `${lines.with(at, lines[at] + PADDING).join("\n")}\n`;

const LINES = linesOf(`a: &list
- 1
- 2
-
- - x
  - y
  - z
b:
  c: 3
  []: 4
  d:
  ? - 5
    - 6
    - 7
  : *list
  <<: { c: 8 }
e: !!set
  f:
  g:
  h:
i: 9
`);
const list = [1, 2, null, ["x", "y", "z"]];
const b = new Map<unknown, unknown>([
  ["c", 8],
  [[], 4],
  ["d", null],
  [[5, 6, 7], list],
]);
const VALUE = { a: list, b, e: new Set(["f", "g", "h"]), i: 9 };

test("a long text has the same value wherever its batches end", () => {
  for (let at = 0; at < LINES.length; at++) expectSame(Yaml.load(paddedAt(LINES, at)), VALUE);
  expectSame(Yaml.load(LINES.map((line) => `${line}${PADDING}\n`).join("")), VALUE);
});

test.each([
  ["a bad escape", 2, '- "\\q"', "line 3, column 4"],
  ["a missing anchor", 5, "  - *nothing", "line 6, column 5"],
  ["a fraction without its parts", 16, "e: !ruby/object:Rational", "line 18, column 3"],
  ["a key out of line", 20, " i: 9", "line 20,"],
])("%s is placed alike wherever the batches end", (_, line, fault, place) => {
  const lines = LINES.with(line, fault);
  for (let at = 0; at < lines.length; at++) expect(() => Yaml.load(paddedAt(lines, at))).toThrow(place);
});

test("a directive holds for all of a long text", () => {
  const items = `- !symbol a${PADDING}\n`.repeat(5);
  expectSame(Yaml.load(`%TAG !! !ruby/\n---\n${items.replaceAll("!", "!!")}`), Array(5).fill(Symbol.for("a")));
});
