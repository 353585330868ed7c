import { Compact } from "packrail";
import { afterEach, expect, test, vi } from "vitest";
import { compile } from "#platform";
import { expectSame } from "../../support/assertions.js";
import { blocksIn } from "../../support/snippets.js";

const generates = compile("") !== undefined;

/** The text of each function that is generated from now on. */
function watchSources(): string[] {
  const sources: string[] = [];
  const construct = (target: FunctionConstructor, [source]: string[]) => {
    sources.push(source);
    return target(source);
  };
  vi.stubGlobal("Function", new Proxy(Function, { construct }));
  return sources;
}

function loadRows(length: number, ...shapes: string[][]): void {
  const rows = shapes.flatMap((names) =>
    Array.from({ length }, () => Object.fromEntries(names.map((name) => [name, name]))),
  );
  expectSame(Compact.load(Compact.dump(rows)), rows);
}

afterEach(() => vi.unstubAllGlobals());

test("the source depends only on the number of fields, and is never tried outside Node", () => {
  const sources = watchSources();
  loadRows(100, ["first", "second"], ['"]);process.exit();//', "\n"]);
  const [one, other] = sources.map((source) => source.replace(/\/\/ \d+\n/, ""));
  expect(sources).toHaveLength(generates ? 2 : 0);
  expect(one).toBe(other);
  const [shown] = blocksIn("docs/reference/compact.md", "js");
  if (generates) expect(`${one}\n`).toBe(shown.replace("// 1\n", ""));
});

test("a rare shape gets no code, and one load generates little", () => {
  const sources = watchSources();
  loadRows(64, ["rare"]);
  expect(sources).toEqual([]);
  loadRows(70, ...Array.from({ length: 40 }, (_, i) => [`common${i}`]));
  expect(sources).toHaveLength(generates ? 16 : 0);
});
