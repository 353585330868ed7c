import { spawnSync } from "node:child_process";
import { join } from "node:path";
import { expect, test } from "vitest";
import { projectRoot } from "../support/folders.js";

test("right steps compile with no cast, and a wrong one gets an error that names the member", () => {
  const tsc = join(projectRoot, "node_modules/typescript/bin/tsc");
  const cwd = join(projectRoot, "test/coders/evolving-types");
  const { stdout } = spawnSync(process.execPath, [tsc, "-p", "."], { cwd, encoding: "utf8" });
  expect(stdout.replace(/,\d+\): error TS\d+/g, ")").split("\n")).toEqual([
    "wrong.ts(7): Property 'last' is missing in type '{ first: string; }' but required in type '{ first: string; last: string; }'.",
    "wrong.ts(8): Property 'nme' does not exist on type '{ name: string; }'.",
    expect.stringMatching(/^wrong.ts\(9\): Type '\(\) => { name: number; }' is not assignable/),
    "  Type '{ name: number; }' is not assignable to type '{ name: string; }'.",
    "    Types of property 'name' are incompatible.",
    "      Type 'number' is not assignable to type 'string'.",
    "",
  ]);
});
