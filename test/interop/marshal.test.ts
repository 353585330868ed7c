import fc from "fast-check";
import { Struct } from "packrail";
import { Marshal, parse, serialize } from "packrail/marshal";
import { expect, test } from "vitest";
import { recorded } from "../formats/marshal/support.js";
import { rubyData } from "../support/arbitraries.js";
import { expectSame } from "../support/assertions.js";
import { identitiesOf, linkedRows } from "../support/large-values.js";
import { fromHex, toHex } from "../support/vectors.js";
import { notationOf } from "./notation-of.js";
import { ruby } from "./ruby.js";

const exact = Marshal.with({ exact: true });

/** Rewrites Ruby's payloads, and asks Ruby for the ones that no longer hold the same value. */
function expectRewrites(payloads: string[], coder = exact) {
  expect(payloads.length).toBeGreaterThan(0);
  const pairs = payloads.map((hex) => [hex, toHex(coder.dump(coder.load(fromHex(hex))))]);
  expect(ruby("marshal", { do: "compare", pairs, exact: coder === exact })).toEqual([]);
  for (const hex of payloads) expect(toHex(serialize(parse(fromHex(hex))))).toBe(hex);
}

test("Ruby's comparison notices differences", () => {
  const [one, float, binary, text] = ["04086906", "0408660631", "0408220661", "040849220661063a064554"];
  const [shared, apart] = ["04085b075b004006", "04085b075b005b00"];
  const pairs = [
    [one, float],
    [binary, text],
    [shared, apart],
    [text, text],
  ];
  expect(ruby("marshal", { do: "compare", pairs })).toEqual([one, binary, shared]);
});

test("Ruby reads our dumps of the recorded values", () => {
  expectRewrites(recorded.filter(({ name }) => !/Rails \d/.test(name)).map(({ hex }) => hex));
});

test.each(["times", "edge_cases", "cycles"])("Ruby reads back its own %s", (group) => {
  expectRewrites(ruby("marshal", { do: "dump", group }));
});

test.each(["times", "cycles"])("%s stay equal without exact", (group) => {
  expectRewrites(ruby("marshal", { do: "dump", group }), Marshal);
});

test("Ruby reads back its own random graphs", () => {
  const payloads = ruby("marshal", { do: "dump", seed: fc.readConfigureGlobal().seed, count: 3000 });
  expectRewrites(payloads);
  expectRewrites(payloads.slice(0, 500), exact.with({ keys: "symbol" }));
});

test("random values: Ruby reads ours, and we read Ruby's", () => {
  const values = fc.sample(rubyData, 1500);
  const pairs = values.map((value) => [notationOf(value), toHex(Marshal.dump(value))]);
  ruby("marshal", { do: "check", pairs }).forEach(({ same, theirs }, i) => {
    expect(same, JSON.stringify(pairs[i])).toBe(true);
    expectSame(Marshal.load(fromHex(theirs)), values[i]);
  });
});

test("listed classes pass through Ruby's own, several dumps to a stream", () => {
  class Point extends Struct("Point", ["x", "y"]) {}
  class Klass {
    str = "hello";
  }
  class List extends Array {}
  class Bag extends Map {}
  class Club extends Set {}
  class Dumped {
    data = "é";
    _dump() {
      return this.data;
    }
    static _load(data) {
      return Object.assign(new Dumped(), { data });
    }
  }
  class Marshalled {
    data = [1, "two"];
    marshalDump() {
      return this.data;
    }
    marshalLoad(data) {
      this.data = data;
    }
  }
  const classes = [Point, Klass, List, Bag, Club, Dumped, Marshalled];
  const coder = Marshal.with({ classes });
  const values = [
    new Point({ x: 1, y: new Klass() }),
    List.of(1),
    new Bag([["a", 1]]),
    new Club([1]),
    new Dumped(),
    new Marshalled(),
    Klass,
  ];
  expectSame(coder.loadAll(fromHex(ruby("marshal", { do: "relay", stream: toHex(coder.dumpAll(values)) }))), values);
});

test("Ruby rewrites a large value with the same objects shared", () => {
  const rows = linkedRows(20_000);
  const loaded = Marshal.load(fromHex(ruby("marshal", { do: "relay", stream: toHex(Marshal.dump(rows)) })));
  expectSame(loaded, rows);
  expectSame(identitiesOf(loaded), identitiesOf(rows));
});
