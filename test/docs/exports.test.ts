import { expect, test } from "vitest";
import { builtExports } from "../support/exports.js";
import { resolveLink, sectionsOf } from "../support/markdown.js";
import { readPage } from "../support/snippets.js";

const INDEX = "docs/reference/exports.md";
const exported = builtExports();

/** The index's linked names, each under the entry point that its section is named for. */
const indexed = readPage(INDEX)
  .split(/^## /m)
  .slice(1)
  .flatMap((section) =>
    Array.from(section.matchAll(/\[`(\w+)`\]\(([^)]+)\)/g), ([, name, target]) => ({
      entry: /^`(.+)`/.exec(section)?.[1],
      name,
      target,
    })),
  );

const label = ({ entry, name }: { entry?: string; name: string }) => `${entry}: ${name}`;

test("the index has each export of each entry point once, and nothing else", () => {
  expect(indexed.map(label).sort()).toEqual(exported.map(label).sort());
});

test("the index leads each function, class and coder to a section that names it", () => {
  const values = new Set(exported.filter(({ isValue }) => isValue).map(label));
  const astray = indexed.filter((item) => {
    const { file, anchor } = resolveLink(INDEX, item.target);
    const text = anchor ? (sectionsOf(file).get(anchor) ?? "") : readPage(file);
    return values.has(label(item)) && !RegExp(`\\b${item.name}\\b`).test(text);
  });
  expect(astray.map(label)).toEqual([]);
});

const WITHOUT_EXAMPLE = [
  // The example of PackrailError serves its subclasses.
  ...[
    "PackError",
    "UnpackError",
    "ClassMissingError",
    "UnsupportedCodec",
    "UnsupportedType",
    "VersionMismatchError",
  ].map((name) => `packrail: ${name}`),
  // Marshal loads these from rare payloads, and no program builds them.
  ...["EncodedRegexp", "EncodedSymbol", "RubyClassOrModule", "RubyData"].map((name) => `packrail/marshal: ${name}`),
  // Deprecated.
  "packrail/rails: Cache",
];

test("the built declaration of each function, class and coder has an example that uses it", () => {
  const lacking = exported.filter(({ isValue, name, comments }) => {
    const example = /@example\n \* ```ts\n(.*?) \* ```/s.exec(comments)?.[1] ?? "";
    return isValue && !RegExp(`\\b${name}\\b`).test(example.replace(/^ \* import .*$/gm, ""));
  });
  expect(lacking.map(label).sort()).toEqual(WITHOUT_EXAMPLE.toSorted());
});
