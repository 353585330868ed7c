import { inspect } from "node:util";
import { runInNewContext } from "node:vm";
import fc from "fast-check";
import {
  CodecFactory,
  Compact,
  Field,
  javascriptTypes,
  PackrailError,
  Struct,
  TypedStruct,
  temporalTypes,
} from "packrail";
import { Decimal, Float, StringHash, SymbolHash, Time } from "packrail/ruby";
import { Temporal } from "temporal-polyfill";
import { expect, test } from "vitest";
import { bytes, jsonLeaves, key, objectOf, symbol, text, treeOf } from "../../support/arbitraries.js";
import { expectSame } from "../../support/assertions.js";

class Listed {}
class Unlisted {}
class Declined extends Error {}
class Stray extends RangeError {}
class Tags extends Set {}
class Rows extends Array {}
class Secret {
  #state = 1;
  peek = () => this.#state;
}
class Wrapper {
  constructor(public content: unknown) {}
}
class Shown extends Wrapper {
  toJSON() {
    return this.content;
  }
}
class Coded extends Wrapper {}
/** Its hooks call the coder that is calling them. */
class Sealed extends Wrapper {}
const Pair = Struct("Pair", ["left", "right"]);
const Named = TypedStruct("Named", { id: Field.integer, rest: Field.nilable(Array) }, { named: true });

function typesFor(coder: () => any): any[] {
  return [
    ...[Listed, Declined, Pair, Named, ...temporalTypes(Temporal)],
    { type: Wrapper, pack: ({ content }) => content, unpack: (content) => new Wrapper(content) },
    { code: 100, type: Coded, raw: true, pack: ({ content }) => content, unpack: (content) => new Coded(content) },
    {
      type: Sealed,
      pack: ({ content }) => coder().dump(content),
      unpack: (payload) => new Sealed(coder().load(payload)),
    },
  ];
}

function bothWith(options: object) {
  const codec = CodecFactory.build([...javascriptTypes, ...typesFor(() => codec)], options);
  const compact = Compact.with({ types: typesFor(() => compact), ...options });
  return [codec, compact];
}

const made = (...makers: (() => unknown)[]) => fc.constantFrom(...makers).map((make) => make());
const assign = (target: object, fields: object) =>
  Object.defineProperties(target, Object.getOwnPropertyDescriptors(fields));

const builtInLeaves = [
  ...[...jsonLeaves, fc.double(), fc.bigInt(), fc.date(), symbol, bytes, fc.constant(undefined)],
  fc.integer().map((cents) => cents / 100),
  text.map((start) => `${start}\ud800`),
  made(
    ...[() => /a/gu, () => new URL("https://a.example/"), () => new URLSearchParams("a=1"), () => Object(1n)],
    ...[() => Buffer.of(1), () => Float32Array.of(0.5), () => new ArrayBuffer(2), () => ({ "\udc00": 1 })],
    () => new DOMException("a", "AbortError"),
    () => Temporal.Duration.from("P1D"),
  ),
];

const builtInContainers = (tree: fc.Arbitrary<any>) => [
  fc.array(tree, { maxLength: 3 }).map((members) => new Set(members)),
  fc.array(fc.tuple(fc.oneof(key, symbol, tree), tree), { maxLength: 3 }).map((entries) => new Map(entries)),
  objectOf(tree).map((fields) => assign(Object.create(null), fields)),
  tree.map((item) => Object.assign([], { 3: item })),
  fc.tuple(tree, tree).map(([cause, detail]) => Object.assign(new TypeError("a", { cause }), { detail })),
];

const builtIns = treeOf(builtInLeaves, builtInContainers);

const anything = treeOf(
  [
    ...builtInLeaves,
    bytes.map((content) => new Coded(content)),
    made(
      ...[() => () => 1, () => Symbol("local"), () => new Secret(), () => new WeakMap(), () => new Stray("a")],
      ...[
        () => Tags.prototype.add.call(new Tags(), 1),
        () => Rows.of(1),
        () => new Decimal("1.5"),
        () => Object(Symbol.for("a")),
      ],
      ...[() => new Float(1), () => Time.at(1, 0, 0), () => Time.at(1, 1, 3600), () => StringHash.from({ a: 1 })],
      ...[
        () => SymbolHash.from({ a: 1 }),
        () => new Set([1, new Float(1)]),
        () =>
          new Map<unknown, number>([
            [new Float(1), 1],
            [1, 2],
          ]),
      ],
      () => Object.defineProperty(new Listed(), "hidden", { value: 1 }),
      () => Object.defineProperty({}, "broken", { enumerable: true, get: () => JSON.parse("{") }),
      () => runInNewContext("({ list: [new Date(5)], map: new Map([[1, /a/]]) })"),
    ),
  ],
  (tree) => [
    ...builtInContainers(tree),
    fc.tuple(fc.constantFrom(Listed, Unlisted), objectOf(tree)).map(([Class, fields]) => assign(new Class(), fields)),
    fc.tuple(fc.constantFrom(Wrapper, Shown, Sealed), tree).map(([Class, content]) => new Class(content)),
    tree.map((detail) => Object.assign(new Declined("a"), { detail })),
    tree.map((content) => ({ toJSON: () => content })),
    tree.map((content) => new Pair({ left: content, right: 1 })),
    tree.map((content) => new Named({ id: 1, rest: [content] })),
    tree.map((content) => [content, { again: content }]),
  ],
);

/** Trees in which one container also holds one of the tree's objects, which may be around it. */
const graphs = fc.tuple(anything, fc.nat(), fc.nat()).map(([tree, from, to]) => {
  const root = [tree];
  const objects = [...new Set(objectsIn(root))];
  const holders = objects.filter((object) => [Array, Object, Map, Set, Listed, Wrapper].includes(object.constructor));
  const [holder, target] = [holders[from % holders.length], objects[to % objects.length]];
  if (holder instanceof Map) holder.set("link", target);
  else if (holder instanceof Set) holder.add(target);
  else if (Array.isArray(holder)) holder.push(target);
  else holder.content = target;
  return root;
});

/** Each object in the order that a walk meets it, again for each further way to it. */
function objectsIn(value: any, met: any[] = []): any[] {
  if (typeof value !== "object" || value === null) return met;
  const isNew = !met.includes(value);
  met.push(value);
  if (!isNew || ArrayBuffer.isView(value) || value instanceof Sealed) return met;
  const children = Object.values(Object.getOwnPropertyDescriptors(value)).map((property) => property.value);
  if (value instanceof Set) children.push(...value);
  if (value instanceof Map) children.push(...value.keys(), ...value.values());
  for (const child of children) objectsIn(child, met);
  return met;
}

/** What `deepStrictEqual` overlooks or trips on. */
function details(value: unknown) {
  const objects = objectsIn(value);
  return objects.map((object) => [objects.indexOf(object), Object.isFrozen(object), Reflect.ownKeys(object)]);
}

function outcome({ dump, load }: any, value: unknown) {
  let payload: Uint8Array;
  try {
    payload = dump(value);
  } catch (error) {
    if (!(error instanceof PackrailError)) throw error;
    // A codec knows only the position of a positional struct's field, and counts two levels for it in an endless path.
    const path = error.path?.replace(/\.?\bleft\b/g, "[1]").slice(0, 200);
    return { refusal: [error.name, error.code, path] };
  }
  const loaded = load(payload);
  return { shown: inspect(loaded, { depth: null, showHidden: true }), details: details(loaded) };
}

function expectAlike(values: fc.Arbitrary<unknown>, options: object) {
  const [codec, compact] = bothWith(options);
  const kinds = new Set<boolean>();
  const property = fc.property(values, (value) => {
    const expected = outcome(codec, value);
    expectSame(outcome(compact, value), expected);
    kinds.add("refusal" in expected);
  });
  fc.assert(property, { numRuns: 2 * (fc.readConfigureGlobal().numRuns ?? 0) });
  expect(kinds.size).toBe(2);
}

test.each([{}, { unlisted: "plain" }, { freeze: true }])("with %o, it keeps and refuses what a codec does", (options) =>
  expectAlike(anything, options),
);

test.each([{}, { freeze: true }, { unlisted: "plain" }])("and so with references and %o", (options) =>
  expectAlike(graphs, { references: true, ...options }),
);

test.each([0, 1, 2, 3])("with a maxDepth of %i, it stops where a codec does", (maxDepth) =>
  expectAlike(
    fc.oneof(
      builtIns,
      builtIns.map((value) => [[value]]),
    ),
    { limits: { maxDepth } },
  ),
);

test("a load stops at the depth where a dump does", () => {
  const unlimited = Compact.with({ types: temporalTypes(Temporal) });
  const property = fc.property(builtIns, fc.nat(3), (value, maxDepth) => {
    const limited = unlimited.with({ limits: { maxDepth } });
    const { refusal } = outcome(limited, value);
    const load = () => limited.load(unlimited.dump(value));
    if (refusal) expect(load).toThrow(expect.objectContaining({ name: "UnpackError", code: "TOO_DEEP" }));
    else load();
  });
  fc.assert(property);
});
