import { execFileSync } from "node:child_process";
import { expect, test } from "vitest";
import { projectRoot } from "../support/folders.js";

/** Runs a program in a process of its own, and returns the value of its last expression. */
function run(flags: string[], program: string, result: string): any {
  const source = `import { Compact } from "packrail"; ${program}; console.log(JSON.stringify(${result}))`;
  const args = [...flags, "--input-type=module", "--eval", source];
  return JSON.parse(execFileSync(process.execPath, args, { cwd: projectRoot, encoding: "utf8" }));
}

const LIVE =
  "const live = () => { gc(); gc(); gc(); const { heapUsed, external } = process.memoryUsage(); return heapUsed + external; }";

test.each([[[]], [["--disallow-code-generation-from-strings"]]])(
  "with the flags %j, wide objects load whole and fast",
  (flags) => {
    const program = `
    const row = (n) => Object.fromEntries(Array.from({ length: 40 }, (_, i) => ["k" + i, n + i]));
    const rows = Array.from({ length: 200 }, (_, n) => row(n));
    const loaded = Compact.load(Compact.dump(rows))`;
    const result = "[JSON.stringify(loaded) === JSON.stringify(rows), loaded.every((row) => %HasFastProperties(row))]";
    expect(run(["--allow-natives-syntax", ...flags], program, result)).toEqual([true, true]);
  },
);

test("endless new shapes, each common enough for a constructor, do not make the process grow", () => {
  const program = `${LIVE};
    let count = 0;
    const feed = () => {
      for (let i = 0; i < 1500; i++, count++) {
        const row = Object.fromEntries(Array.from({ length: 60 }, (_, field) => [count + "-name-" + field, 0]));
        Compact.load(Compact.dump(Array(70).fill(row)));
      }
      return live();
    };
    const start = live()`;
  const [first, second] = run(["--expose-gc"], program, "[feed() - start, feed() - start]");
  expect(Math.max(first, second)).toBeLessThan(2 ** 25);
});

test("a kept string keeps at most 16 KB of text alive", () => {
  const program = `${LIVE};
    const payloads = ["a", "ж"].map((letter) => Compact.dump(Array.from({ length: 2000 }, (_, i) => letter.repeat(50) + i)));
    for (let i = 0; i < 50; i++) payloads.map(Compact.load);
    const start = live();
    const kept = Array.from({ length: 400 }, (_, i) => Compact.load(payloads[i % 2])[1000])`;
  expect(run(["--expose-gc"], program, "(live() - start) / kept.length")).toBeLessThan(17_000);
});

test("past its tables' limits, a dump still keeps everything", () => {
  const program = `
    const texts = Array.from({ length: 2 ** 20 + 2 }, (_, i) => "#" + i);
    const objects = Array.from({ length: 2 ** 16 + 2 }, (_, i) => ({ ["k" + i]: i }));
    const value = [texts, objects, texts[0], texts.at(-1), objects[0], objects.at(-1)]`;
  expect(run([], program, "JSON.stringify(Compact.load(Compact.dump(value))) === JSON.stringify(value)")).toBe(true);
});
