import fc from "fast-check";
import { javascriptTypes, Struct, SymbolHash, TypedStruct, temporalTypes } from "packrail";
import { Temporal } from "temporal-polyfill";
import { objectOf, treeOf } from "../../support/arbitraries.js";

export class Cart {
  constructor(readonly items: unknown) {}
}
export class HttpError extends Error {
  status = 404;
}
export class Pair extends Struct("Pair", ["left", "right"]) {}
export class Order extends TypedStruct("Order", { id: BigInt, placedAt: Date }, { named: true }) {}

/** Its hooks pack it as whatever it holds. */
export class Sealed {
  constructor(readonly content: unknown) {}
  asPack() {
    return this.content;
  }
  static fromPack(content: unknown) {
    return new Sealed(content);
  }
}
export class Money {
  constructor(readonly cents: bigint) {}
}
export class Id {
  constructor(readonly byte: number) {}
}

export const types = [
  ...javascriptTypes,
  ...temporalTypes(Temporal),
  ...[Cart, HttpError, Pair, Order, Sealed],
  { type: Money, pack: ({ cents }: Money) => cents, unpack: (cents: bigint) => new Money(cents) },
  { type: Id, code: 100, raw: true, pack: ({ byte }: Id) => Uint8Array.of(byte), unpack: ([byte]) => new Id(byte) },
] as any[];

export function withStack<Failure extends Error>(error: Failure): Failure {
  return Object.defineProperty(error, "stack", { value: "at", writable: true, configurable: true });
}

const awkward = fc.constantFrom("$packrail", "\\u0024packrail", "*", "0", "value", "@:a", "@", "toJSON", "__proto__");
const units = fc.constantFrom("a", "\0", "\ud83d", "\ude00", "\\", "u0000", '"', "é", " ");
const anyText = fc.oneof(awkward, fc.string({ unit: units, maxLength: 5 }));

/** Values of every type, with whatever numbers the place that they go to can hold. */
export function richValues(number: fc.Arbitrary<number> = fc.double()) {
  const bytes = fc.uint8Array({ maxLength: 5 });
  const leaves = [
    fc.constantFrom(null, true, -0, Number.NaN, -Infinity, /a\/[/]\0/giu, new URL("https://example.com/?a")),
    number,
    anyText,
    fc.bigInt(),
    fc.date({ noInvalidDate: true }),
    anyText.map((name) => Symbol.for(name)),
    fc.oneof(
      bytes,
      bytes.map((items) => Buffer.from(items)),
      fc.float64Array({ maxLength: 2 }),
    ),
    fc.oneof(anyText, fc.bigInt(), number).map(Object),
    fc.bigInt().map((cents) => new Money(cents)),
    fc.nat(255).map((byte) => new Id(byte)),
  ];
  return treeOf(leaves, (tree) => {
    const item = fc.option(tree, { nil: undefined });
    const fields = fc.array(fc.tuple(anyText, tree), { maxLength: 3 }).map((entries) => Object.fromEntries(entries));
    return [
      fields,
      fields.map((own) => Object.setPrototypeOf({ ...own }, null)),
      fields.map((own) => ({ ...own, [Symbol.for("@")]: 1 })),
      objectOf(tree, 1).map((own) => SymbolHash.from(own)),
      fc.array(item, { maxLength: 3 }),
      fc.sparseArray(item, { maxLength: 4 }),
      fc.array(item, { maxLength: 3 }).map((members) => new Set(members)),
      fc.array(fc.tuple(item, item), { maxLength: 3 }).map((entries) => new Map(entries)),
      item.map((content) => new Sealed(content)),
      tree.map((items) => new Cart(items)),
      tree.map((left) => new Pair({ left })),
      tree.map((cause) => withStack(new HttpError("No", { cause }))),
    ];
  });
}
