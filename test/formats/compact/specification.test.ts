import fc from "fast-check";
import { Compact } from "packrail";
import { expect, test } from "vitest";
import { countries, halves } from "../../../bench/real-data.js";
import { bytes, jsonLeaves, objectOf, symbol, text, treeOf } from "../../support/arbitraries.js";
import { expectSame } from "../../support/assertions.js";
import { readCompact } from "./second-reader.js";

const leaves = [
  ...[...jsonLeaves, fc.double(), fc.bigInt(), fc.date({ noInvalidDate: true }), symbol, bytes],
  fc.tuple(fc.integer(), fc.nat(8)).map(([digits, places]) => Number(`${digits}e-${places}`)),
  text.map((start) => `${start}\ud800`),
  fc.constantFrom(/a/gu, new URL("https://a.example/"), Buffer.of(1), Int16Array.of(0x102), Object(1), [undefined]),
];

const values = treeOf(leaves, (tree) => [
  fc.array(tree, { maxLength: 3 }).map((members) => new Set(members)),
  fc.array(fc.tuple(tree, tree), { maxLength: 3 }).map((entries) => new Map(entries)),
  objectOf(tree).map((fields) => Object.setPrototypeOf(fields, null)),
  tree.map((item) => Object.assign([], { 3: item })),
  tree.map((item) => ({ "\udc00": item, again: "again" })),
  tree.map((item) => ({ [Symbol.for("key")]: item })),
  tree.map((detail) => Object.assign(new TypeError("a"), { detail })),
]);

test("a reader that follows the specification reads any value", () => {
  fc.assert(fc.property(values, (value) => expectSame(readCompact(Compact.dump([value, value])), [value, value])));
});

test("and a page of real records, with a dictionary and without", () => {
  const { training, measured } = halves(countries());
  const dictionary = Compact.train(training);
  const page = [...measured, ...measured];
  expectSame(readCompact(Compact.dump(page)), page);
  expectSame(readCompact(Compact.with({ dictionary }).dump(page), dictionary), page);
});

test("and shared objects", () => {
  const inner = { name: "inner" };
  const outer = [inner];
  const value = [outer, inner, outer];
  const read = readCompact(Compact.with({ references: true }).dump(value));
  expectSame(read, value);
  expect(read[1]).toBe(read[0][0]);
  expect(read[2]).toBe(read[0]);
});
