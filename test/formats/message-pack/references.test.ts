import fc from "fast-check";
import { CodecFactory, javascriptTypes, PackError, Struct, UnpackError, UnsupportedType } from "packrail";
import { expect, test } from "vitest";
import { plainData } from "../../support/arbitraries.js";
import { doublingLists, expectFailure, expectSame, expectSurvivesDamage } from "../../support/assertions.js";
import { fromHex, toHex } from "../../support/vectors.js";

class Node {}
const Box = Struct("Box", ["content"]);
const build = (options = {}) => CodecFactory.build([...javascriptTypes, Node, Box], { references: true, ...options });
const codec = build();
const without = build({ references: false });
const again = (value, coder = codec): any => coder.load(coder.dump(value));

test("the layout", () => {
  const list: unknown[] = [];
  list.push(list);
  expect(toHex(codec.dump(list))).toBe("d65b91d45c00");
  expect(expectFailure(() => without.load(codec.dump(list)), UnsupportedType).message).toContain("references: true");
  expect(expectFailure(() => without.dump(list), PackError).message).toContain("references: true");
});

test("a value that shares nothing has the same bytes as without the option", () =>
  fc.assert(fc.property(plainData, (value) => expectSame(codec.dump(value), without.dump(value)))));

test("any graph comes back with its shape", () => {
  const kinds = [
    () => [],
    () => ({}),
    () => new Map(),
    () => new Set(),
    () => new Node(),
    () => Object.create(null),
    () => new Error("a"),
  ];
  const link = (from, to, i) =>
    Array.isArray(from)
      ? from.push(to)
      : from instanceof Map
        ? from.set(to, i)
        : from instanceof Set
          ? from.add(to)
          : Object.assign(from, { [`k${i}`]: to });
  /** Each object's class and its children's numbers, in the order met. */
  const shapeOf = (root) => {
    const met = [root];
    const shape: unknown[] = [];
    for (const node of met) {
      const children = typeof node.keys === "function" && !Array.isArray(node) ? [...node.keys()] : Object.values(node);
      shape.push(
        Object.getPrototypeOf(node),
        children.map((child) => (met.includes(child) ? met.indexOf(child) : met.push(child) - 1)),
      );
    }
    return shape;
  };
  const graphs = fc
    .tuple(
      fc.array(fc.constantFrom(...kinds), { minLength: 1, maxLength: 6 }),
      fc.array(fc.tuple(fc.nat(), fc.nat()), { maxLength: 20, size: "max" }),
    )
    .map(([makers, edges]) => {
      const nodes = makers.map((make) => make());
      for (const [i, [from, to]] of edges.entries()) link(nodes[from % nodes.length], nodes[to % nodes.length], i);
      return nodes[0];
    });
  fc.assert(
    fc.property(graphs, (root) => expectSame(shapeOf(again(root)), shapeOf(root))),
    { numRuns: 300 },
  );
  expectSurvivesDamage(codec.load, fc.sample(graphs, 30).map(codec.dump), 1000);
});

test("leaves and structs are shared too, however many there are", () => {
  const parts = [new Date(5), Buffer.of(1), new Box({ content: 1 }), ...Array.from({ length: 300 }, () => ({}))];
  const [first, second] = again([parts, [...parts]]);
  expectSame(first, parts);
  expect(first.every((part, i) => part === second[i])).toBe(true);
});

test("freeze reaches a cycle once it is whole", () => {
  const list: any = Object.assign([], { 100: 1 });
  list[0] = { list };
  const loaded = again(list, build({ freeze: true }));
  expect([loaded[0].list === loaded, Object.isFrozen(loaded), loaded.length]).toEqual([true, true, 101]);
});

test("a cycle that a hook would see unfinished is refused", () => {
  const direct: any = {};
  direct.box = new Box({ content: direct });
  const indirect: any = {};
  indirect.child = { parent: indirect };
  indirect.box = new Box({ content: indirect.child });
  for (const value of [direct, indirect]) expectFailure(() => codec.dump(value), PackError, { path: "box" });
  delete indirect.box;
  const [parent, box] = again([indirect, new Box({ content: indirect.child })]);
  expect(box.content.parent).toBe(parent);
  const map = new Map();
  const refusal = expectFailure(() => CodecFactory.build([], { references: true }).dump(map.set(1, map)), PackError);
  expect(refusal.message).toContain("add Map");
});

test("a bad reference is an UnpackError", () => {
  for (const hex of [
    "d45c00",
    "92 d45b90 d45c01",
    "c703 5b d45c00",
    "c703 5c 000000",
    "c705 5b c703 56 d45c00",
    "c706 5b 81 01 d45c00 00",
    "c705 5b 8101 d45c00",
  ])
    expectFailure(() => codec.load(fromHex(hex)), UnpackError);
});

test("the limits hold, and sharing costs no depth or size", () => {
  const shallow = build({ limits: { maxDepth: 30 } });
  expect(shallow.dump(doublingLists(29)).length).toBeLessThan(300);
  const loaded = again(doublingLists(29), shallow);
  expect(loaded[0]).toBe(loaded[1]);
  expectFailure(() => shallow.dump(doublingLists(30)), PackError, { code: "TOO_DEEP" });
  expectFailure(() => shallow.load(codec.dump(doublingLists(30))), UnpackError, { code: "TOO_DEEP" });
  expectFailure(() => build({ limits: { maxBytes: 50 } }).dump(doublingLists(29)), PackError, { code: "TOO_LARGE" });
});
