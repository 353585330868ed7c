import fc from "fast-check";
import { RubyDataStruct, RubyObject, RubyStruct, Struct, SymbolHash, Yaml } from "packrail";
import { Marshal, parse, serialize } from "packrail/marshal";
import { beforeAll, expect, test } from "vitest";
import { equal } from "../../src/values/equality/equal.js";
import { psychKeepsOffsets } from "../formats/yaml/arbitraries.js";
import { bytes, jsonLeaves, objectOf, symbol, text, time, treeOf, wideInteger } from "../support/arbitraries.js";
import { fromHex, toHex } from "../support/vectors.js";
import { ruby40 } from "./modern-ruby.js";
import { notationOf } from "./notation-of.js";

/** Both formats as coders of the text that Ruby's script takes. */
function codersWith(options: object) {
  const marshal = Marshal.with(options);
  return {
    marshal: { dump: (value) => toHex(marshal.dump(value)), load: (hex) => marshal.load(fromHex(hex)) },
    yaml: Yaml.with(options),
  };
}

const FORMATS = ["marshal", "yaml"] as const;
const byFormat = (make: (format: (typeof FORMATS)[number]) => unknown) =>
  Object.fromEntries(FORMATS.map((format) => [format, make(format)]));

let written: Record<string, string[]>;
beforeAll(() => {
  written = ruby40("ruby40", { do: "dump", seed: fc.readConfigureGlobal().seed, count: 1000 });
});

test("Ruby's random values have what is new in it", () => {
  const yaml = written.yaml.join("");
  for (const part of ["!ruby/data:Ma%C3%9F", "!ruby/data-with-ivars:", "!ruby/object:Set", "größe: ", "'Café'"]) {
    expect(yaml).toContain(part);
  }
  const marshal = Buffer.from(written.marshal.join(""), "hex").toString("latin1");
  for (const part of ["Ic\nCaf\xC3\xA9", "Io:\bSet", "S:\nPoint"]) expect(marshal).toContain(part);
});

test("Ruby reads back its own random graphs, inert or through listed classes", () => {
  class Point extends Struct("Point", ["x", "y"]) {}
  class Café {}
  const inert = codersWith({ exact: true });
  const listed = codersWith({ exact: true, classes: [Point, Café] });
  // These differ, which shows that the comparison can fail.
  const controls = {
    marshal: [new Set([1]), new Set([2])].map(inert.marshal.dump),
    yaml: [1, 2].map((x) => `--- !ruby/data:Point { x: ${x}, y: 0 }`),
  };
  const pairs = byFormat((format) => [
    controls[format],
    ...[inert[format], listed[format]].flatMap(({ dump, load }) => written[format].map((it) => [it, dump(load(it))])),
  ]);
  expect(ruby40("ruby40", { do: "compare", exact: true, ...pairs })).toEqual(byFormat((format) => [controls[format]]));
  for (const hex of written.marshal) expect(toHex(serialize(parse(fromHex(hex))))).toBe(hex);
});

test("Ruby's YAML is rewritten in the very text, where no line is folded", () => {
  const exact = Yaml.with({ exact: true });
  // Psych folds long lines, gives anchors to keys, and indents a shared list less after a key that takes several lines.
  const laidOutOtherwise = /^.{78}|\\\n|^ *(- )*[&*]\d+ [^!\n]*:( |$)|^[ -]*: &\d+\n *- /m;
  const texts = written.yaml.filter((yaml) => !laidOutOtherwise.test(yaml));
  expect(texts.length).toBeGreaterThan(800);
  const pairs = texts.map((yaml) => [yaml, exact.dump(exact.load(yaml))]);
  expect(pairs.filter(([theirs, ours]) => theirs !== ours).slice(0, 4)).toEqual([]);
});

/** Marshal has one form for a Struct and a Data, and YAML two. */
function randomValues(Data: typeof RubyStruct): unknown[] {
  const tree = treeOf(
    [...jsonLeaves, symbol, bytes.map((tail) => Uint8Array.of(255, ...tail)), wideInteger, time],
    (part) => [
      objectOf(part, 1).map((entries) => SymbolHash.from(entries)),
      fc.array(fc.oneof(text, symbol, fc.integer()), { maxLength: 5 }).map((members) => new Set(members)),
      fc.tuple(part, part).map(([x, y]) => new Data("Point", { x, y })),
      fc.tuple(part, part).map(([größe, 単位]) => new Data("Maß", { größe, 単位 })),
      fc.tuple(part, part).map(([über, unter]) => new RubyStruct("Paar", { über, unter })),
      part.map((größe) => new RubyObject("Café", { größe })),
    ],
  );
  return fc.sample(tree.filter(psychKeepsOffsets), 400);
}

test("random values: Ruby reads ours, and we read Ruby's", () => {
  const coders = codersWith({});
  const values = { marshal: randomValues(RubyStruct), yaml: randomValues(RubyDataStruct) };
  const pairs = byFormat((format) => values[format].map((value) => [notationOf(value), coders[format].dump(value)]));
  const replies = ruby40("ruby40", { do: "check", ...pairs });
  for (const format of FORMATS) {
    expect(replies[format]).toHaveLength(values[format].length);
    replies[format].forEach(({ same, theirs }, i) => {
      expect(same, coders[format].dump(values[format][i])).toBe(true);
      expect(equal(coders[format].load(theirs), values[format][i]), theirs).toBe(true);
    });
  }
});
