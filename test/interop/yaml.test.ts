import { isDeepStrictEqual } from "node:util";
import fc from "fast-check";
import { Complex, Float, Range, Rational, RubyObject, RubyStruct, SymbolHash, Yaml } from "packrail";
import { expect, test } from "vitest";
import { equal } from "../../src/values/equality/equal.js";
import { awkwardText, psychKeepsOffsets, scalarLike } from "../formats/yaml/arbitraries.js";
import { LIBYAML_TEXTS, STREAMS } from "../formats/yaml/libyaml-texts.js";
import { rubyData, text, treeOf } from "../support/arbitraries.js";
import { expectSame } from "../support/assertions.js";
import { identitiesOf, linkedRows } from "../support/large-values.js";
import { valueFrom, vectors } from "../support/vectors.js";
import { ruby } from "./ruby.js";

const exact = Yaml.with({ exact: true });
const psychReads = (texts: string[]): any[] => ruby("yaml", { task: "read", texts });
const sample = <Value>(arbitrary: fc.Arbitrary<Value>, count: number) =>
  fc.sample(arbitrary, count * Number(process.env.SCALE ?? 1));

function attempt(action: () => unknown): unknown {
  try {
    return action();
  } catch (error) {
    return error;
  }
}

/** Loads each text that Psych reads, and lists those for which we get another value. */
function disagreements(texts: string[]) {
  const replies = psychReads(texts);
  const readable = texts.map((yaml, i) => ({ yaml, ...replies[i] })).filter((reply) => !reply.error);
  expect(readable.length).toBeGreaterThan(texts.length / 2);
  return readable
    .map(({ yaml, value }) => ({ yaml, psych: valueFrom(value), ours: attempt(() => exact.load(yaml)) }))
    .filter(({ psych, ours }) => !equal(psych, ours))
    .slice(0, 8);
}

/** Psych reads our dumps as these values, and we read its dumps, at three line widths, as it does. */
function expectBothDirections(values: unknown[]) {
  const texts = values.map(Yaml.dump);
  const replies = psychReads(texts);
  replies.forEach((reply, i) => {
    expect(reply.error, texts[i]).toBeUndefined();
    expect(equal(valueFrom(reply.value, { exact: false }), values[i]), texts[i]).toBe(true);
    expect(equal(Yaml.load(texts[i]), values[i]), texts[i]).toBe(true);
  });
  const written = new Set<string>(replies.flatMap((reply) => reply.dumps));
  expect(disagreements([...written])).toEqual([]);
}

test("Psych reads our dump of every recorded value", () => {
  const rows = vectors("values").filter((row) => row.yaml !== undefined);
  const replies = psychReads(rows.map((row) => Yaml.dump(valueFrom(row.value))));
  for (const [i, row] of rows.entries()) expectSame(valueFrom(replies[i].value), valueFrom(row.value));
});

test("random values pass both ways", () => {
  expectBothDirections(sample(rubyData.filter(psychKeepsOffsets), 500));
});

test("awkward strings pass both ways, as keys and values at any depth", () => {
  const word = fc.oneof(awkwardText, scalarLike);
  const leaf = fc.oneof(word, word.map(Symbol.for));
  const places = (tree) => [
    fc.tuple(leaf, tree, tree).map(
      ([key, a, b]) =>
        new Map([
          [key, a],
          [[], 1],
          [[key], b],
        ]),
    ),
    fc.tuple(tree, tree).map(([x, y]) => new RubyStruct("Point", { x, y })),
    tree.map((field) => new RubyObject("Klass", { field })),
  ];
  expectBothDirections([...sample(leaf, 2000), ...sample(treeOf([leaf], places), 500)]);
});

test("fractions, complex numbers and ranges pass both ways", () => {
  const rational = fc.tuple(fc.bigInt(), fc.bigInt({ min: 1n })).map((parts) => new Rational(...parts));
  const real = fc.oneof(fc.integer(), rational, fc.double({ noNaN: true, noDefaultInfinity: true }));
  const complex = fc.tuple(real, real).map((parts) => new Complex(...parts));
  const range = fc.oneof(...[fc.integer(), text].map((bound) => fc.tuple(bound, fc.option(bound), fc.boolean())));
  expectBothDirections(
    sample(
      fc.oneof(
        rational,
        complex,
        range.map((parts) => new Range(...parts)),
      ),
      500,
    ),
  );
});

test("plain scalars get the type and value that Psych gives them", () => {
  // Ruby goes back a month when the end of a day that does not exist rolls over.
  const scalars = sample(scalarLike, 15_000).filter((scalar) => !/-0?2-(29|31) +(23:59:60|24:)/.test(scalar));
  expect(disagreements([...new Set(scalars)].map((scalar) => `v: ${scalar}\n`))).toEqual([]);
});

test("Psych agrees with what the unit tests expect of libyaml's dialect", () => {
  const replies = psychReads(LIBYAML_TEXTS.map(([yaml]) => yaml));
  const values = replies.map((reply) => reply.error ?? valueFrom(reply.value, { exact: false }));
  expect(LIBYAML_TEXTS.filter(([, value], i) => !isDeepStrictEqual(values[i], value))).toEqual([]);
});

test("Psych agrees with what the unit tests expect of several documents", () => {
  const replies = ruby("yaml", { task: "streams", texts: STREAMS.map(([yaml]) => yaml) });
  expect(replies.map((reply) => valueFrom(reply))).toEqual(STREAMS.map(([, values]) => values));
});

test("everyday data is written in the very text that Psych writes", () => {
  const prose = fc.string({ unit: fc.constantFrom(..."abé  \n\n'\":#-,!1😀\t"), maxLength: 8 });
  // Psych does not read every string back, and we quote a few more than it does.
  const safeProse = prose.filter((string) => !/^[-\d,:]*\d[-\d,:]*$/.test(string));
  const leaves = [fc.constant(null), fc.boolean(), fc.integer(), fc.double().map((n) => new Float(n)), safeProse];
  const name = fc.constantFrom("id", "name", "two words", "on", "7up", "a:b");
  const hash = (tree) => fc.dictionary(name, tree, { minKeys: 1, noNullPrototype: true });
  const data = fc.letrec((tie) => ({
    tree: fc.oneof(
      { maxDepth: 3 },
      fc.oneof(...leaves),
      fc.array(tie("tree"), { maxLength: 3 }),
      hash(tie("tree")),
      hash(tie("tree")).map(SymbolHash.from),
    ),
  })).tree;
  const texts = sample(data, 1000).map(Yaml.dump);
  const replies = psychReads(texts);
  expect(
    texts
      .map((ours, i) => [ours, replies[i].dumps[0]])
      .filter(([ours, psych]) => ours !== psych)
      .slice(0, 8),
  ).toEqual([]);
});

test("whatever Ruby wrote comes back to it unchanged", () => {
  const samples: Record<string, string> = ruby("yaml", { task: "samples" });
  const rewrite = (texts: string[]): string[] => ruby("yaml", { task: "rewrite", texts });
  const originals = Object.values(samples);
  // Which times Psych gives an anchor depends on object identity, so only references to containers are compared.
  const ours = rewrite(originals.map((yaml) => exact.dump(exact.load(yaml))));
  const psychs = rewrite(originals);
  for (const [i, name] of Object.keys(samples).entries()) {
    if (name === "times that share a zone") expectSame(exact.load(ours[i]), exact.load(psychs[i]));
    else expect.soft(ours[i], name).toBe(psychs[i]);
  }
});

test("a list of permitted classes refuses the class that safe_load refuses", () => {
  const named = [
    "symbol",
    "time in UTC",
    "date",
    "decimal 1",
    "rational",
    "complex",
    "range",
    "regexp",
    "empty set",
    "time in an IANA zone",
    "indifferent hash",
  ];
  const lists = [
    [],
    ["Time"],
    ["Symbol", "Date", "Set"],
    ["ActiveSupport::TimeWithZone", "Time"],
    ["ActiveSupport::HashWithIndifferentAccess"],
  ];
  const cases = vectors("values")
    .filter((row) => named.includes(row.name))
    .flatMap((row) => lists.map((list) => [row.yaml, list]));
  const ours = cases.map(([yaml, permittedClasses]) => {
    const result = attempt(() => Yaml.with({ permittedClasses }).load(yaml));
    return result instanceof Error ? /"(.+?)"/.exec(result.message)?.[1] : null;
  });
  expect(cases).toHaveLength(named.length * lists.length);
  expect(ours).toEqual(ruby("yaml", { task: "refusals", cases }));
});

test("Psych rewrites a long document with the same objects shared", () => {
  const rows = linkedRows(3000);
  const loaded = Yaml.load(psychReads([Yaml.dump(rows)])[0].dumps[0]);
  expectSame(loaded, rows);
  expectSame(identitiesOf(loaded), identitiesOf(rows));
});
