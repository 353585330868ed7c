import { Compact, Field, PackError, Struct, TypedStruct, trainDictionary, UnpackError } from "packrail";
import { describe, expect, test } from "vitest";
import { countries, halves } from "../../../bench/real-data.js";
import { descriptionOf } from "../../../src/core/description.js";
import { watchLoad } from "../../../src/core/load-notes.js";
import { doublingLists, expectFailure, expectSame, expectSurvivesDamage } from "../../support/assertions.js";
import { fromHex, toHex } from "../../support/notation.js";

const expectKept = (value: unknown, { dump, load } = Compact) => expectSame(load(dump(value)), value);
const numbered = <Item>(length: number, make: (i: number) => Item) => Array.from({ length }, (_, i) => make(i));
const withNames = (names: string[]) => Object.fromEntries(names.map((name, i) => [name, i]));
/** Enough objects of one shape for it to get a constructor. */
const often = <Item>(make: (i: number) => Item) => numbered(200, make);

describe("values", () => {
  test("numbers at the edges of each form", () => {
    const edges = [
      1e-7,
      1e-8,
      0.1 + 0.2,
      2 ** 48 / 1e7,
      28_147_497.671_065_5,
      2 ** 28,
      2 ** 31,
      2 ** 32,
      2 ** 53,
      1e21,
    ];
    expectKept(edges.flatMap((edge) => [edge, edge - 1, edge + 1, edge + 0.5]).flatMap((number) => [number, -number]));
  });

  test("strings at the edges of a piece and of a block", () => {
    for (const character of ["a", "é", "ж", "😀"])
      for (const length of [43, 127, 4096, 8191, 8192, 8193, 16_383, 16_384, 16_385, 70_000])
        expectKept(["b", "世", character.repeat(length), "c", "界", `${character.repeat(length)}!`, "\ufeffd"]);
  });

  test("two halves of a character stay in their own strings", () => expectKept(["世\ud83d", "\ude00界", "世\ud83d"]));

  test("objects at the edges of a shape", () => {
    for (const size of [17, 128, 129]) expectKept(often(() => withNames(numbered(size, (i) => `k${i}`))));
    for (const name of ["a".repeat(4094), "a".repeat(4095), "ж".repeat(2048)])
      expectKept([{ [name]: 1 }, { [name]: 2 }]);
  });

  test("names that objects inherit, and indexes, are own properties however often they come", () => {
    const rows = often(() => JSON.parse('{"__proto__":{"a":1},"constructor":2,"toString":3,"1000":4,"7":5}'));
    expectKept(rows);
    expectKept(often((i) => ({ 4294967294: i })));
  });

  test("an array with a property named constructor is still an array", () => {
    const { dump, load } = Compact.with({ references: true });
    const items = Object.assign([1], { constructor: 5 });
    expectSame(Compact.load(Compact.dump(items)), [1]);
    expect(Object.entries(load(dump(items)) as object)).toEqual(Object.entries(items));
  });

  test("names that look like code are only names", () => {
    expectKept(often(() => withNames(['"]=process.exit();//', "`", "\n}", "name0", "reader", ""])));
  });

  test("objects keep the order of their names", () => {
    const rows = often((i) => (i % 2 ? { a: 1, b: 2 } : { b: 2, a: 1 }));
    expect(JSON.stringify(Compact.load(Compact.dump(rows)))).toBe(JSON.stringify(rows));
  });

  test("symbol properties, and a struct's undefined field, come back", () => {
    const Pair = Struct("Pair", ["left", "right"]);
    expectKept(
      [{ a: 1, [Symbol.for("b")]: 2 }, new Pair({ left: undefined, right: 1 })],
      Compact.with({ types: [Pair] }),
    );
  });

  test("a payload may lie anywhere in a buffer, and loaded bytes are copies", () => {
    const payload = Compact.dump([1 / 3, { name: Uint8Array.of(1) }]);
    const padded = Uint8Array.of(9, ...payload, 9);
    const loaded = [Compact.load(padded.subarray(1, -1)), Compact.load(Uint8Array.from(payload).buffer)];
    padded.fill(0);
    expectSame(loaded, Array(2).fill([1 / 3, { name: Uint8Array.of(1) }]));
  });
});

describe("failures", () => {
  test("a load names the path, with a constructor and without", () => {
    class Money {}
    const { dump } = Compact.with({ types: [Money] });
    for (const length of [1, 200]) {
      const rows = numbered(length, (i) => ({
        id: i,
        prices: new Map([["net", i < length - 1 ? 0 : new Money()]]),
        z: 1,
      }));
      expectFailure(() => Compact.load(dump(rows)), UnpackError, {
        code: "CLASS_MISSING",
        path: `[${length - 1}].prices.net`,
      });
    }
  });

  test.each([
    // A header of 5 bytes, 4 of values, 200 of text, and two repeats of 2 bytes that stand for 200 each.
    ["strings", Array(3).fill("a".repeat(200)), 5 + 4 + 200 + 2 * 202],
    // A header of 5 bytes, a list, a shape of 3 + 202 bytes, a value, and two objects of 2 bytes that stand for 202 each.
    ["shapes", Array(3).fill({ ["a".repeat(200)]: 1 }), 5 + 1 + 205 + 1 + 2 * 204],
  ])("repeated %s count towards maxBytes, alike on dump and load", (_, value, size) => {
    expectKept(value, Compact.with({ limits: { maxBytes: size } }));
    const { dump, load } = Compact.with({ limits: { maxBytes: size - 1 } });
    expectFailure(() => dump(value), PackError, { code: "TOO_LARGE" });
    expectFailure(() => load(Compact.dump(value)), UnpackError, { code: "TOO_LARGE" });
  });

  test("only the first 16 long strings are looked for again, since the engine cannot tell them apart by hash", () => {
    const growth = (length: number, index: number) => {
      const texts = numbered(17, (i) => String(i).padStart(length, "x"));
      expectKept([...texts, texts[index]]);
      return Compact.dump([...texts, texts[index]]).length - Compact.dump(texts).length;
    };
    // A repeat takes two bytes, and a string takes a tag and three bytes for its length.
    expect([growth(16_383, 16), growth(16_384, 15), growth(16_384, 16)]).toEqual([2, 2, 4 + 16_384]);
  });

  test.each(["x", "ж"])("a long string of %s that is written each time stops the dump at maxBytes", (letter) => {
    const texts = numbered(17, (i) => String(i).padStart(20_000, letter));
    const value = [...texts, ...Array(100).fill(texts[16]), Symbol("never reached")];
    expectFailure(() => Compact.with({ limits: { maxBytes: 10 ** 6 } }).dump(value), PackError, { code: "TOO_LARGE" });
  });

  test("shared lists do not blow up", () => {
    const limited = Compact.with({ limits: { maxBytes: 2 ** 22 } });
    expectFailure(() => limited.dump(doublingLists(40)), PackError, { code: "TOO_LARGE" });
    expect(limited.with({ references: true }).dump(doublingLists(40)).length).toBeLessThan(200);
  });

  test("damage gives a value or an UnpackError", () => {
    const { dump, load } = Compact.with({ references: true });
    expectSurvivesDamage(load, [dump(countries()[0]), dump([doublingLists(2), new Map([[1n, new Error("a")]])])], 1000);
  });

  test("wrong options throw when the coder is built", () => {
    for (const options of [
      { exact: true },
      { types: Date },
      { dictionary: 1 },
      { earlierDictionaries: Uint8Array.of(1) },
    ])
      expect(() => Compact.with(options as never)).toThrow(TypeError);
    for (const options of [{ freeze: 1 }, { references: "yes" }, { unlisted: "keep" }, { limits: { maxDepth: -1 } }])
      expect(() => Compact.with(options as never)).toThrow(RangeError);
  });
});

describe("what is remembered between calls", () => {
  const rows = () => often((i) => ({ id: i, owner: { name: "Ann" } }));

  test("changes neither bytes nor values", () => {
    const first = toHex(Compact.dump(rows()));
    // Enough to push out everything, and with names that differ only where no hash looks.
    const crowd = numbered(12_000, (i) => ({ [`${"a".repeat(5)}${String(i).padStart(5, "0")}${"a".repeat(90)}`]: i }));
    expectKept(crowd);
    expect(() => Compact.dump([{ owner: 1 }, rows(), () => 1])).toThrow(PackError);
    expect(toHex(Compact.dump(rows()))).toBe(first);
    expectSame(Compact.load(fromHex(first)), rows());
  });

  test("nor does a dump within a dump", () => {
    const calling = {
      get id() {
        expectKept([{ other: "Ann" }, rows()]);
        return 1;
      },
    };
    expect(toHex(Compact.dump([rows(), calling, rows()]))).toBe(toHex(Compact.dump([rows(), { id: 1 }, rows()])));
  });
});

describe("structs and notes", () => {
  const user = (fields: object) => TypedStruct("User", { id: Field.integer, ...fields }, { named: true });

  test("a named struct writes back the fields that it does not know, whatever their class", () => {
    class Plan {
      name = "free";
    }
    const Later = user({ plans: Array });
    const later = Compact.with({ types: [Later, Plan] });
    const earlier = Compact.with({ types: [user({})] });
    const value = new Later({ id: 1, plans: [new Plan()] } as never);
    expectSame(later.load(earlier.dump(earlier.load(later.dump(value)))), value);
    expectFailure(() => earlier.load(later.dump([value, new Plan()])), UnpackError, {
      code: "CLASS_MISSING",
      path: "[1]",
    });
  });

  test("a load that drops a value says so", () => {
    const { value, discarded } = watchLoad(() => Compact.load(fromHex("f710 07 00 ef40 b4 01 02 01 03")));
    expect([value, discarded]).toEqual([new Map([[1, 3]]), "a value of a repeated key"]);
  });
});

describe("dictionaries", () => {
  const { training, measured } = halves(countries().slice(0, 60));
  const dictionary = Compact.train(training);
  const other = Compact.train(measured);
  const coder = Compact.with({ dictionary });

  test("shrink records that they were not trained on", () => {
    for (const record of measured) {
      expectKept(record, coder);
      expect(coder.dump(record).length).toBeLessThan(0.85 * Compact.dump(record).length);
    }
  });

  test("training gives the same bytes each time, from any coder, and keeps to its size", () => {
    expect(toHex(coder.with({ references: true }).train(new Set(structuredClone(training))))).toBe(toHex(dictionary));
    expect(Compact.train(training, { size: 300 }).length).toBeLessThanOrEqual(300);
    expectKept(measured[0], Compact.with({ dictionary: Compact.train([]) }));
  });

  test("training refuses what a dump would, and what is no list", () => {
    expectFailure(() => Compact.train([{ a: () => 1 }]), PackError, { path: "a" });
    for (const values of ["text", { a: 1 }, null]) expect(() => Compact.train(values as never)).toThrow(TypeError);
  });

  test("a missing or wrong one is an error", () => {
    for (const { load } of [Compact, Compact.with({ dictionary: other })])
      expectFailure(() => load(coder.dump(1)), UnpackError, { code: "DICTIONARY_MISSING" });
  });

  test("bytes that training did not make are refused when the coder is built", () => {
    const payloads = [[[["a", "a"]], []], [[], [1]], [[], Array(1)], [[]]].map(Compact.dump);
    for (const bytes of [...payloads, dictionary.subarray(0, -1), trainDictionary(Array(20).fill("a".repeat(99)))])
      expect(() => Compact.with({ dictionary: bytes })).toThrow(/Compact\.train/);
  });

  test("a payload with an earlier dictionary, or none, loads and is outdated", () => {
    const { dump, load } = Compact.with({ dictionary: other, earlierDictionaries: [dictionary] });
    const notes = [dump, coder.dump, Compact.dump].map((write) => watchLoad(() => load(write(measured[0]))));
    expect(notes).toEqual([false, true, true].map((outdated) => ({ outdated, value: measured[0] })));
  });

  test("the description has them, with the types, classes and shapes", () => {
    const types = [Struct("Pair", ["left", "right"])];
    const { name, writes, reads } = descriptionOf(coder.with({ types, earlierDictionaries: [other] })) as any;
    const names = (facts: any[], kind: string) => facts.filter((fact) => fact.kind === kind).map((fact) => fact.name);
    expect([name, names(writes, "class"), names(writes, "shape")]).toEqual([
      "Compact",
      ["Pair"],
      ["Pair(left, right)"],
    ]);
    expect(names(writes, "type")).toContain("Date");
    expect([writes, reads].map((facts) => names(facts, "dictionary").length)).toEqual([1, 2]);
  });
});
