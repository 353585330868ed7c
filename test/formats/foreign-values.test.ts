import { runInNewContext } from "node:vm";
import { PackError } from "packrail";
import { Bytepack } from "packrail/bytepack";
import { Jsonish } from "packrail/jsonish";
import { Plist } from "packrail/plist";
import { RailsMessagePack } from "packrail/rails";
import { describe, expect, test } from "vitest";
import { expectFailure, expectSame } from "../support/assertions.js";

const plists = (["xml", "binary", "ascii"] as const).map((format) => [format, Plist.with({ format })] as const);
const formats: (readonly [string, any])[] = [...plists, ...Object.entries({ Bytepack, Jsonish, RailsMessagePack })];

function outcome(coder, value) {
  try {
    return coder.dump(value);
  } catch (error: any) {
    return [error.name, error.code, error.message];
  }
}

describe.each(formats)("%s", (_, coder) => {
  test.each([
    "new Date(5000)",
    "new Date(5)",
    "new Date(NaN)",
    "[new Date(0), new Date(1000)]",
    "({ a: [{ b: 1 }], c: Object.create(null) })",
    'new Map([["a", new Map([["b", 1]])]])',
    "new Map([[1, 2]])",
    "new Map([[new Date(0), 2]])",
    "new Set([1])",
    "Uint8Array.of(1, 255)",
    "Uint8Array.of(1).buffer",
    "/a+/i",
    "new TypeError('a')",
    "new Float64Array(1)",
    "new (class Day extends Date {})(0)",
    "new (class Bag extends Map {})([['a', 1]])",
    "new (class List extends Array {})()",
  ])("treats another realm's %s as its own", (source) => {
    expectSame(outcome(coder, runInNewContext(source)), outcome(coder, new Function(`return ${source}`)()));
  });
});

class Money {
  #cents: number;
  constructor(cents: number) {
    this.#cents = cents;
  }
  get cents() {
    return this.#cents;
  }
}

const hooks = [
  { value: new Money(5), type: Money, pack: (money) => String(money.cents), unpack: (text) => new Money(Number(text)) },
  { value: new URL("https://example.com/a"), type: URL, pack: String, unpack: (text) => new URL(text) },
  { value: new Error("a"), type: Error, pack: (error) => error.message, unpack: (text) => new Error(text) },
  {
    value: runInNewContext("new Error('a')"),
    type: Error,
    pack: (error) => error.message,
    unpack: (text) => new Error(text),
  },
];

describe.each(hooks)("the advice for $type.name works", ({ value, type, pack, unpack }) => {
  function expectKept(coder) {
    const [loaded] = coder.load(coder.dump([value]));
    expect(loaded).toBeInstanceOf(type);
    expect(pack(loaded)).toBe(pack(value));
  }

  test.each(Object.entries<any>({ Jsonish, RailsMessagePack }))("in %s", (_, format) => {
    for (const coder of [format, format.with({ classes: [type] })]) {
      const { message } = expectFailure(() => coder.dump([value]), PackError, { code: "UNSUPPORTED_TYPE" });
      expect(message).toContain(`{ type: ${type.name}, pack, unpack } to classes`);
    }
    const coder = format.with({ classes: [{ type, pack, unpack }] });
    expectKept(coder);
    // A reader without the hooks keeps the payload as it is.
    expectSame(format.dump(format.load(coder.dump(value))), coder.dump(value));
  });

  test("in Bytepack", () => {
    expect(() => Bytepack.dump([value])).toThrow(`{ code, type: ${type.name}, pack, unpack } to customTypes`);
    const custom = {
      code: 40,
      type,
      pack: (given) => Bytepack.dump(pack(given)),
      unpack(bytes, offset) {
        const [text, end] = Bytepack.unpack(bytes, offset);
        return [unpack(text), end] as const;
      },
    };
    expectKept(Bytepack.with({ customTypes: [custom] }));
  });
});

test.each(plists)("a property list in %s never writes a class with private fields empty", (_, coder) => {
  expect(expectFailure(() => coder.dump([new Money(5)]), PackError).message).toContain("plain object");
});

test("Jsonish loads a reference to a class that has hooks as that class", () => {
  const { value: _, ...conversion } = hooks[0];
  const coder = Jsonish.with({ classes: [conversion] });
  expect(coder.load(coder.dump(Money))).toBe(Money);
});
