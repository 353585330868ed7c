import { runInNewContext } from "node:vm";
import fc from "fast-check";
import {
  ClassMissingError,
  CodecFactory,
  Compact,
  chain,
  evolving,
  Json,
  JsonSafe,
  javascriptTypes,
  PackError,
  RichJson,
  Struct,
  UnpackError,
  UnsupportedType,
  VersionMismatchError,
} from "packrail";
import { describe, expect, test } from "vitest";
import { z } from "zod";
import { watchLoad } from "../../../src/core/load-notes.js";
import { equal } from "../../../src/values/equality/equal.js";
import { text, treeOf } from "../../support/arbitraries.js";
import { doublingLists, expectFailure, expectSame } from "../../support/assertions.js";
import { Cart, Money, richValues, Sealed, types } from "./values.js";

const [rich, safe] = [RichJson.with({ types }), JsonSafe.with({ types })];
const at = new Date(5);
const noted = (data: unknown, note: unknown) => JSON.stringify({ a: { b: data, $packrail: { b: note } } });

describe("the law", () => {
  test("any value comes back, and both coders write the same JSON", () => {
    fc.assert(
      fc.property(richValues(), (value) => {
        const payload = rich.dump(value);
        expect(equal(rich.load(payload), value)).toBe(true);
        expect(
          equal(
            watchLoad(() => rich.load(payload)),
            { outdated: false, value },
          ),
        ).toBe(true);
        expectSame(safe.dump(value), JSON.parse(payload));
        expect(equal(safe.load(JSON.parse(payload)), value)).toBe(true);
      }),
      { numRuns: 500 },
    );
  });

  test("a value that JSON keeps is that JSON", () => {
    const fraction = fc.double({ min: -1e15, max: 1e15, noNaN: true }).map((number) => number + 0);
    const values = treeOf([fc.constant(null), fc.boolean(), fc.maxSafeInteger(), fraction, text]);
    fc.assert(
      fc.property(values, (value) => {
        fc.pre(!JSON.stringify(value).includes("\\u0000"));
        expect(RichJson.dump(value)).toBe(JSON.stringify(value));
      }),
    );
  });

  test("a date is the text that JSON gives it", () => {
    const dates = fc.oneof(
      fc.date({ noInvalidDate: true }),
      fc.date({ min: at, max: new Date(4e12), noInvalidDate: true }),
    );
    const days = ["1899-12-31", "1900-02-28", "1969-12-31", "2000-02-29", "2100-02-28", "9999-12-31"];
    const edges = days.flatMap((day) => [0, 1].map((more) => new Date(Date.parse(`${day}T23:59:59.999Z`) + more)));
    for (const date of [...edges, ...fc.sample(dates, 2000)]) {
      const payload = RichJson.dump({ date });
      expect(JSON.parse(payload).date).toBe(date.toJSON());
      expect(RichJson.load(payload)).toEqual({ date });
    }
  });

  test("what was dumped can be dumped again as data", () => {
    const data = JsonSafe.dump({ at, list: [new Set([1n])] });
    expectSame(RichJson.load(RichJson.dump(data)), data);
  });

  test("another realm's values are stored like any others", () => {
    const value = runInNewContext("({ at: new Date(5), list: [new Map([[1, new Set()]])] })");
    expectSame(RichJson.load(RichJson.dump(value)), { at, list: [new Map([[1, new Set()]])] });
    expectSame(JsonSafe.load(runInNewContext(`(${RichJson.dump({ at })})`)), { at });
  });

  test("a hidden toJSON is not called", () => {
    const hide = (target: object) => Object.defineProperty(target, "toJSON", { value: () => "other" });
    expect(RichJson.dump([hide({ a: 1 }), hide([2])])).toBe('[{"a":1},[2]]');
  });

  test("an array with a property named constructor is still an array", () => {
    expect(RichJson.dump(Object.assign([1], { constructor: 5 }))).toBe("[1]");
  });

  test("a hook may use the same coder", () => {
    const hooks = { type: Cart, pack: ({ items }) => coder.dump(items), unpack: (json) => new Cart(coder.load(json)) };
    const coder = RichJson.with({ types: [hooks] });
    const value = { at, cart: new Cart(new Cart(at)), id: 1n };
    expectSame(coder.load(coder.dump(value)), value);
  });

  test("neither coder changes or shares what it is given", () => {
    const inner = Object.freeze({ list: Object.freeze([1]), gone: undefined });
    const value = Object.freeze({ at, inner, sealed: new Sealed(inner) });
    const data = safe.dump(value) as any;
    expect(rich.dump(value)).toBe(JSON.stringify(data));
    expect(data.inner).toStrictEqual({ list: [1] });
    expect(data.inner.list).not.toBe(inner.list);
    const before = structuredClone(data);
    expect((safe.load(data) as any).inner.list).not.toBe(data.inner.list);
    expect(data).toStrictEqual(before);
  });
});

describe("JSON that exists already", () => {
  test.each(['{"id":12345678901234567890,"x":[-0,1.0,1e21]}', '\ufeff {"__proto__":{"a":1}} ', '"\\u0000"', "null"])(
    "%s loads as Json loads it",
    (json) => {
      expectSame(RichJson.load(json), Json.load(json));
      expectSame(RichJson.load(Buffer.from(json, "utf16le")), Json.load(json));
    },
  );

  test("a wide integer beside a note stays whole", () => {
    const json = '{"at":"1970-01-01T00:00:00.005Z","id":12345678901234567890,"$packrail":{"at":"Date"}}';
    expectSame(RichJson.load(json), { at, id: 12345678901234567890n });
  });

  test.each(["", "{", "[1e999]", '{"a":1} // no'])("%j is refused as Json refuses it", (json) => {
    const { message } = expectFailure(() => Json.load(json), UnpackError);
    expectFailure(() => RichJson.load(json), UnpackError, { message });
  });

  test.each([
    '{"amount":12345678901234567.89}',
    '{"a":1,"a":2}',
    noted("1970-01-01T00:00:00.000005Z", "Date"),
    noted("12345678901234567891", "Number"),
    noted(JSON.parse("[[1,2],[1,3]]"), "Map"),
    '{"value":"1","added":2,"$packrail":["wrapper",{"value":"BigInt"}]}',
  ])("a sweep is told what loading %s loses", (json) => {
    expect(watchLoad(() => RichJson.load(json)).discarded).toBeDefined();
  });
});

describe("data that has changed since it was noted", () => {
  test.each(["Date", "BigInt", "Number", ["Set", { "*": "Date" }], { "*": "Date" }, ["packed Money", "BigInt"]])(
    "a field with the note %j may be gone or null",
    (note) => {
      expect(rich.load(noted(undefined, note))).toStrictEqual({ a: {} });
      expect(rich.load(noted(null, note))).toStrictEqual({ a: { b: null } });
    },
  );

  test.each([
    [5, "-0", 5],
    [5, "Number", 5],
    [5, "BigInt", 5n],
    ["1970-01-01T01:00:00.005+01:00", "Date", at],
    ["1970-01-01 01:00:00.005+01", "Date", at],
    ["1969-12-31T22:30:00.005000-0130", "Date", at],
    ["0001-01-01 00:00:00.000Z", "Date", new Date("0001-01-01T00:00:00Z")],
  ])("%j still fits the note %s", (data, note, value) => {
    expectSame(RichJson.load(noted(data, note)), { a: { b: value } });
  });

  test.each([
    ...["soon", "5", 5, "2023-02-29T00:00:00Z", "2024-01-01T00:00:00", "2024-01-01", {}, []].map((data) => [
      data,
      "Date",
    ]),
    ...["1900-02-29", "2024-04-31", "2024-01-00", "2024-13-01"].map((day) => [`${day}T00:00:00.000Z`, "Date"]),
    ...["", "1.5", 1.5, " 1", "0x1", true].map((data) => [data, "BigInt"]),
    ...["", "1e999", []].map((data) => [data, "Number"]),
    ["abc", "Set"],
    [{}, "Set"],
    [[[1]], "Map"],
    ["*", "Buffer"],
    ["AA==", "Int16Array"],
    ["a", "RegExp"],
    ["/(/", "RegExp"],
    ["a", "URL"],
    [1, "undefined"],
    [1, "escaped"],
    ["a", { "*": "Date" }],
    ["a", "class Cart"],
    ["a", "struct Pair"],
    ["a", "Error"],
    ["a", "Temporal.PlainDate"],
    ...[5, null, [], [5], [{}, "Date"]].map((note) => ["a", note]),
  ])("%j under the note %j is an error with its path", (data, note) => {
    const { code } = expectFailure(() => rich.load(noted(data, note)), UnpackError, { path: "a.b" });
    expect(code).not.toBe("FOREIGN_ERROR");
  });

  /** What a program that knows nothing of the notes would write back. */
  function edited(list: unknown[], edit: (list: unknown[]) => void): string {
    const data = JSON.parse(rich.dump({ list }));
    edit(data.list);
    return JSON.stringify(data);
  }
  const edits = [(list) => list.shift(), (list) => list.unshift(list[1])] as ((list: unknown[]) => void)[];

  test.each([
    [[1, Number.NaN, 1e21]],
    [[[], [at], [at, at]]],
    [[new Set(), new Set([1n]), null]],
    [[new Map(), new Map([["a", at]])]],
  ])("an array of one type keeps it when its items move: %o", (list) => {
    for (const edit of [...edits, (list: unknown[]) => list.reverse()]) {
      const expected = [...list];
      edit(expected);
      expectSame(rich.load(edited(list, edit)), { list: expected });
    }
  });

  test.each([[["x", at]], [["1", 2n, "3"]], [[null, undefined]], [["a", "b\0"]], [[[], new Set()]]])(
    "an array of several types is an error once its length has changed, unless it is empty: %o",
    (list) => {
      for (const edit of edits)
        expectFailure(() => rich.load(edited(list, edit)), UnpackError, { path: "list", code: "TYPE_MISMATCH" });
      expect(rich.load(edited(list, (list) => list.splice(0)))).toEqual({ list: [] });
    },
  );

  test("a type or class that the coder lacks is named", () => {
    expectFailure(() => RichJson.load(noted(1, "Decimal128")), UnsupportedType, { path: "a.b" });
    expectFailure(() => RichJson.load(rich.dump([new Money(1n)])), ClassMissingError, {
      message: expect.stringContaining("Money"),
    });
    expectFailure(() => RichJson.with({ types: [Money] }).load(rich.dump(new Money(1n))), VersionMismatchError);
  });
});

test("no note reaches a prototype", () => {
  const own = '{"__proto__":"1","constructor":{"prototype":{"a":"1"}},"$packrail":{"__proto__":"BigInt"}}';
  const absent = '{"$packrail":{"__proto__":{"toString":"undefined"},"constructor":"undefined","toString":"Date"}}';
  const instance = '{"__proto__":{"polluted":1},"$packrail":"class Cart"}';
  for (const load of [rich.load, (json: string) => safe.load(JSON.parse(json))]) {
    expect(Object.getOwnPropertyDescriptor(load(own), "__proto__")?.value).toBe(1n);
    expectSame(load(absent), {});
    expect(Object.getPrototypeOf(load(instance))).toBe(Cart.prototype);
    for (const name of ["__proto__", "constructor", "class Object"])
      expectFailure(() => load(noted("a", name)), UnpackError);
  }
});

describe.each([
  ["RichJson", RichJson],
  ["JsonSafe", JsonSafe],
] as [string, any][])("%s's limits", (_, format) => {
  test("what is dumped at the limit of depth loads, and no more", () => {
    for (const value of [[[at]], { a: { at } }, new Set([[1]]), new Map([[at, 1]]), new Cart(new Cart(1))]) {
      const [enough, less] = [2, 1].map((maxDepth) => format.with({ types, limits: { maxDepth } }));
      expectSame(enough.load(enough.dump(value)), value);
      expectFailure(() => less.dump(value), PackError, { code: "TOO_DEEP" });
      expectFailure(() => less.load(enough.dump(value)), UnpackError, { code: "TOO_DEEP" });
    }
  });

  test("a cycle, and shared parts that would fill the memory, are refused", () => {
    const cycle = new Cart([]);
    (cycle.items as unknown[]).push(cycle);
    expectFailure(() => format.with({ types }).dump(cycle), PackError, { code: "TOO_DEEP" });
    expectFailure(() => format.dump(doublingLists(40)), PackError, { code: "TOO_LARGE" });
    expectFailure(() => format.with({ limits: { maxBytes: 50 } }).dump(["x".repeat(99)]), PackError, {
      code: "TOO_LARGE",
    });
  });

  test("a vast array of holes stays small", () => {
    expect(format.load(format.dump(new Array(2 ** 31))).length).toBe(2 ** 31);
  });

  test("a value that it cannot hold is an error with its path", () => {
    expectFailure(() => format.dump({ a: [new Set([() => 1])] }), PackError, {
      path: "a[0][0]",
      code: "UNSUPPORTED_TYPE",
    });
  });
});

describe("a named struct's unknown fields", () => {
  class Inner extends Struct("Inner", ["at"], { named: true }) {}
  class Newer extends Struct("User", ["id", "extra"], { named: true }) {}
  class Older extends Struct("User", ["id"], { named: true }) {}
  const formats = {
    RichJson: (types: any[]) => RichJson.with({ types }),
    Compact: (types: any[]) => Compact.with({ types }),
    CodecFactory: (types: any[]) => CodecFactory.build([...javascriptTypes, ...types]),
  } as Record<string, (types: any[]) => any>;
  const pairs = Object.keys(formats).flatMap((from) => Object.keys(formats).map((to) => [from, to]));

  test.each(pairs)("keep classes that the program lacks, from %s to %s", (from, to) => {
    const value = new Newer({ id: 1, extra: [new Inner({ at }), new Sealed(2n)] });
    const older = formats[from]([Older]).load(formats[from]([Newer, Inner, Sealed]).dump(value));
    expectSame(formats[to]([Newer, Inner, Sealed]).load(formats[to]([Older]).dump(older)), value);
  });

  test("do not hide such a class in a field that it knows", () => {
    const payload = formats.RichJson([Newer, Cart]).dump(new Newer({ id: new Cart(1), extra: new Cart(2) }));
    expectFailure(() => formats.RichJson([Older]).load(payload), ClassMissingError, { path: "id" });
  });
});

test("a version stands among the data, and data from before it has none", () => {
  const Visit = evolving(z.object({ at: z.string() })).to(z.object({ at: z.date() }), {
    up: (old) => ({ at: new Date(old.at) }),
  });
  const coder = chain(Visit, RichJson);
  expect(coder.dump({ at })).toBe('{"_v":2,"at":"1970-01-01T00:00:00.005Z","$packrail":{"at":"Date"}}');
  for (const payload of [coder.dump({ at }), JSON.stringify({ at })]) expect(coder.load(payload)).toEqual({ at });
});
