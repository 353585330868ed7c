import { readdirSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path/posix";
import { expect, test } from "vitest";
import { projectRoot } from "../support/folders.js";

const LAYERS = [
  "core",
  "values",
  "coders",
  "formats",
  "ruby",
  "crypto",
  "cache",
  "rails",
  "stores",
  "adapters",
  "migration",
  "testing",
  "cli",
];

const imports = readdirSync(`${projectRoot}src`, { recursive: true, encoding: "utf8" })
  .filter((file) => file.endsWith(".ts") && file !== "index.ts")
  .flatMap((file) =>
    [...readFileSync(`${projectRoot}src/${file}`, "utf8").matchAll(/^(?:import|export|\}).* from "(.*)";$/gm)].map(
      ([, name]) => ({
        file,
        target: name.startsWith(".") ? join(dirname(file), name) : name,
      }),
    ),
  );
const layerOf = (path: string) => LAYERS.indexOf(path.split("/")[0]);
const formatOf = (path: string) => /^formats\/(?!shared)([\w-]+)/.exec(path)?.[1];

test("imports point to earlier layers only", () => {
  expect(imports.length).toBeGreaterThan(500);
  expect(imports.filter(({ file, target }) => layerOf(target) > layerOf(file))).toEqual([]);
});

test("no format imports another, but for the two that are built on Json", () => {
  const crossing = imports.filter(
    ({ file, target }) => formatOf(file) && formatOf(target) && formatOf(file) !== formatOf(target),
  );
  expect(crossing).toEqual(
    ["formats/jsonish/options.ts", "formats/rich-json/index.ts"].map((file) => ({
      file,
      target: "formats/json/index.js",
    })),
  );
});

test("only the stores, the command and the files chosen for Node import Node", () => {
  expect(
    imports.filter(
      ({ file, target }) =>
        target.startsWith("node:") && !/^(stores|cli)\/|\/node\.ts$|^formats\/compression\/library\.ts$/.test(file),
    ),
  ).toEqual([]);
});
