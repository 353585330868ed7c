// The fixture is spelt out from docs/reference/rich-json.md. Its rows are only ever added.

import { readFileSync } from "node:fs";
import { JsonSafe, RichJson, SymbolHash } from "packrail";
import { Temporal } from "temporal-polyfill";
import { expect, test } from "vitest";
import { equal } from "../../../src/values/equality/equal.js";
import { Cart, HttpError, Id, Money, Order, Pair, Sealed, types, withStack } from "./values.js";

const pinned = JSON.parse(readFileSync(new URL("../../fixtures/rich-json.json", import.meta.url), "utf8"));
const at = new Date(5);
const bytes = Uint8Array.of(0, 255);

const values = {
  "plain data": { a: [1, -2.5, "é😀", true, null, {}] },
  members: { at, id: 12n, n: 1 },
  "a list of records": [{ at }, { n: 1 }],
  "items of one type": { days: [at, null, at] },
  "items of several types": { mixed: [at, "x", undefined, null] },
  undefined: undefined,
  "-0": -0,
  "other numbers": [Number.NaN, -Infinity, 2 ** 53, 1e21],
  "a date past 9999": new Date(Date.UTC(10_000, 0)),
  "an invalid date": new Date(Number.NaN),
  "a symbol": Symbol.for("a"),
  "a Set": new Set([1n, 2n]),
  "a Map": new Map(Object.entries({ b: at, a: at })),
  "a RegExp": /a\/b/gi,
  "a URL": new URL("https://example.com/a"),
  "search parameters": new URLSearchParams({ a: "1", b: " " }),
  bytes: [bytes, Buffer.from(bytes), bytes.buffer, new DataView(bytes.buffer), Int16Array.of(1, -2)],
  "a box": Object(1n),
  holes: Object.assign(new Array(3), { 1: "a" }),
  "no prototype": Object.assign(Object.create(null), { a: 1 }),
  "symbol properties": { "@a": 1, [Symbol.for("b")]: 2 },
  "symbol properties and no prototype": Object.assign(Object.create(null), { [Symbol.for("b")]: 2 }),
  "a SymbolHash": SymbolHash.from({ a: 1 }),
  "escapes in text": "a\0\\\ud83d",
  "escapes in names": { $packrail: at, "\0": 1 },
  "an error": Object.assign(withStack(new TypeError("No", { cause: 1n })), { code: 7 }),
  "an error with an enumerable message": Object.assign(withStack(new Error()), { message: "No" }),
  "a DOMException": withStack(new DOMException("No", "AbortError")),
  "a listed error": withStack(new HttpError("No")),
  Temporal: [
    Temporal.PlainDate.from("2024-02-29"),
    Temporal.ZonedDateTime.from("2024-02-29T12:00[Europe/Paris]"),
    Temporal.Duration.from({ hours: 1, minutes: 30 }),
  ],
  "a duration that text would balance": Temporal.Duration.from({ milliseconds: 1500 }),
  "a class": new Cart([at]),
  "a positional struct": new Pair({ left: 1 }),
  "a named struct": new Order({ id: 7n, placedAt: at }),
  hooks: new Money(1999n),
  "hooks that give an object": new Sealed(new Cart(1)),
  "hooks that give null": new Sealed(null),
  "a code": new Id(7),
};

const [rich, safe] = [RichJson.with({ types }), JsonSafe.with({ types })];

test("each pinned row has a value", () => {
  expect(Object.keys(values)).toEqual(Object.keys(pinned));
});

test.each(Object.entries(values))("%s is written and read as pinned", (name, value) => {
  const text = JSON.stringify(pinned[name]);
  expect(rich.dump(value)).toBe(text);
  expect(safe.dump(value)).toStrictEqual(pinned[name]);
  expect(equal(rich.load(text), value)).toBe(true);
  expect(equal(safe.load(pinned[name]), value)).toBe(true);
});
