import fc from "fast-check";
import { CalendarDate, DateTime, Decimal, IndifferentHash, SymbolHash, Time, TimeWithZone } from "packrail";

export const text = fc.oneof(
  fc.string(),
  fc.string({ unit: "binary" }),
  fc.string({ unit: "grapheme", maxLength: 90, size: "max" }),
);
export const key = fc.oneof(text, fc.constantFrom("id", "name", "__proto__", "constructor", "toString", "7", ""));
export const symbol = key.map((name) => Symbol.for(name));
export const bytes = fc.uint8Array({ maxLength: 300, size: "max" });
export const wideInteger = fc
  .bigInt({ min: -(2n ** 130n), max: 2n ** 130n })
  .filter((n) => !Number.isSafeInteger(Number(n)));
export const decimal = fc
  .tuple(fc.bigInt(), fc.integer({ min: -40, max: 40 }))
  .map(([digits, power]) => new Decimal(`${digits}e${power}`));

const seconds = fc.integer({ min: -2_000_000_000, max: 8_000_000_000 });
const nanoseconds = fc.nat(999_999_999);
const offset = fc.integer({ min: -48, max: 56 }).map((quarters) => quarters * 900);
export const time = fc.tuple(seconds, nanoseconds, offset).map((parts) => Time.at(...parts));
export const dateTime = fc.tuple(seconds, nanoseconds, offset).map((parts) => DateTime.at(...parts));
export const timeWithZone = fc
  .tuple(
    fc.nat(2_000_000_000),
    nanoseconds,
    fc.constantFrom("UTC", "Tokyo", "Europe/Paris", "Eastern Time (US & Canada)"),
  )
  .map((parts) => TimeWithZone.at(...parts));
export const calendarDate = fc
  .tuple(fc.integer({ min: 1000, max: 9999 }), fc.integer({ min: 1, max: 12 }), fc.integer({ min: 15, max: 28 }))
  .map((parts) => new CalendarDate(...parts));

export const objectOf = (value, minLength = 0) =>
  fc.array(fc.tuple(key, value), { minLength, maxLength: 5 }).map((entries) => Object.fromEntries(entries));

/** Trees of these leaves, in arrays, plain objects and whatever `more` builds from a subtree. */
export function treeOf(leaves: fc.Arbitrary<unknown>[], more: (tree: any) => fc.Arbitrary<unknown>[] = () => []) {
  return fc.letrec((tie) => ({
    tree: fc.oneof(
      { maxDepth: 3 },
      fc.oneof(...leaves),
      fc.array(tie("tree"), { maxLength: 5 }),
      objectOf(tie("tree")),
      ...more(tie("tree")),
    ),
  })).tree;
}

export const jsonLeaves = [
  fc.constant(null),
  fc.boolean(),
  fc.maxSafeInteger(),
  fc.integer(),
  fc.double({ noNaN: true, noDefaultInfinity: true }),
  text,
];
export const plainData = treeOf(jsonLeaves);

/** Everything that Paquito, Marshal and Psych all hold. */
export const rubyData = treeOf(
  [...jsonLeaves, fc.double(), symbol, bytes, wideInteger, decimal, time, dateTime, timeWithZone, calendarDate],
  (tree) => [
    objectOf(tree, 1).map((entries) => SymbolHash.from(entries)),
    objectOf(fc.oneof(...jsonLeaves)).map((entries) => IndifferentHash.from(entries)),
    fc.array(fc.oneof(text, symbol, fc.integer()), { maxLength: 5 }).map((members) => new Set(members)),
    fc.array(fc.tuple(fc.integer(), tree), { minLength: 1, maxLength: 4 }).map((entries) => new Map(entries)),
  ],
);
