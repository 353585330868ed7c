import { runInNewContext } from "node:vm";
import DecimalJs from "decimal.js";
import { PackError, RubyObject, RubySubclass, UnpackError, Yaml } from "packrail";
import { Marshal } from "packrail/marshal";
import { describe, expect, test } from "vitest";
import { expectFailure, expectSame } from "../support/assertions.js";

class Money {
  #cents: number;
  constructor(cents: number) {
    this.#cents = cents;
  }
  get cents() {
    return this.#cents;
  }
}

class Box {
  content: unknown;
}

describe.each<[string, any]>([
  ["Marshal", Marshal],
  ["Yaml", Yaml],
])("%s", (_, format) => {
  test.each<[string, any, (value: any) => unknown, (packed: any) => unknown]>([
    ["Money", new Money(5), (money) => money.cents, (cents) => new Money(cents)],
    ["Decimal", new DecimalJs("1.5"), String, (text) => new DecimalJs(text)],
    ["Error", new Error("no"), (error) => error.message, (message) => new Error(message)],
    ["TypeError", new TypeError("no"), (error) => error.message, (message) => new TypeError(message)],
    ["URL", new URL("https://example.com/a"), String, (text) => new URL(text)],
  ])("the advice for a %s is the same listed or not, and works", (name, value, pack, unpack) => {
    const type = value.constructor;
    for (const coder of [format, format.with({ classes: [type] })]) {
      expect(expectFailure(() => coder.dump(value), PackError).message).toContain(`{ type: ${name}, pack, unpack }`);
    }
    const coder = format.with({ classes: [{ type, pack, unpack }] });
    const [loaded, again] = coder.load(coder.dump([value, value]));
    expect(loaded).toBeInstanceOf(type);
    expect(pack(loaded)).toBe(pack(value));
    expect(again).toBe(loaded);
    expectSame(format.load(coder.dump(value)), new RubyObject(name, { value: pack(value) }));
  });

  test("listing an ordinary class is enough, as its advice says", () => {
    const box = Object.assign(new Box(), { content: 1 });
    expect(expectFailure(() => format.dump(box), PackError).message).toContain("add its class to classes");
    const coder = format.with({ classes: [Box] });
    expectSame(coder.load(coder.dump(box)), box);
  });

  test("a subclass of a built-in with private fields is refused", () => {
    class Stack extends Array {
      #limit = 3;
      isFull() {
        return this.length >= this.#limit;
      }
    }
    expectFailure(() => format.with({ classes: [Stack] }).dump(new Stack()), PackError, { code: "UNSUPPORTED_TYPE" });
  });

  const boxes = format.with({
    classes: [{ type: Box, pack: (box) => box.content, unpack: (content) => Object.assign(new Box(), { content }) }],
  });

  test("a cycle to what unpack makes is refused, on dump and on load", () => {
    const box = new Box();
    box.content = [box];
    expect(expectFailure(() => boxes.dump(box), PackError).message).toContain("cycle");
    const inert = new RubyObject("Box");
    inert.fields.value = [inert];
    expectFailure(() => boxes.load(format.dump(inert)), UnpackError);
  });

  test("a field that unpack would not be given is refused", () => {
    expectFailure(() => boxes.load(format.dump(new RubyObject("Box", { value: 1, note: 2 }))), UnpackError);
  });

  test("hooks outrank the format's own way with a built-in", () => {
    const coder = format.with({
      classes: [{ type: RegExp, pack: (it) => it.flags, unpack: (it) => new RegExp("a", it) }],
    });
    expectSame(coder.load(coder.dump(/a/g)), /a/g);
  });

  test.each([
    "new Date(5)",
    "/a\\/b/i",
    "new Set([1, 'a'])",
    "new Map([[1, new Map([['a', 2]])]])",
    "({ a: [1, { b: new Date(5) }], c: undefined })",
    "Uint8Array.of(0, 255)",
    "Uint8Array.of(0, 255).buffer",
    "(shared => [shared, shared])(new Date(5))",
    "new RubySubclass('Bag', new Map([[1, 2]]))",
    "new RubySubclass('Name', Uint8Array.of(255))",
  ])("%s of another realm is written as a local one", (source) => {
    const local = new Function("RubySubclass", `return ${source}`)(RubySubclass);
    expect(format.dump(runInNewContext(source, { RubySubclass }))).toEqual(format.dump(local));
  });

  test.each(["new Error('no')", "new (class Table extends Map {})()", "new (class Moment extends Date {})(5)"])(
    "%s of another realm is refused as a local one",
    (source) => void expectFailure(() => format.dump(runInNewContext(source)), PackError, { code: "UNSUPPORTED_TYPE" }),
  );
});

test("Marshal refuses private fields that an instance's marshalLoad could not set", () => {
  class Secret extends Money {
    marshalDump() {
      return this.cents;
    }
    marshalLoad() {}
  }
  const error = expectFailure(() => Marshal.with({ classes: [Secret] }).dump(new Secret(5)), PackError);
  expect(error.message).toContain("static");
  Object.assign(Secret, { marshalLoad: (cents: number) => new Secret(cents) });
  expect(Marshal.with({ classes: [Secret] }).clone(new Secret(5)).cents).toBe(5);
});

test("a class with hooks can be named in Yaml's permittedClasses", () => {
  const classes = [{ type: URL, className: "Link", pack: String, unpack: (text: string) => new URL(text) }];
  const coder = Yaml.with({ classes, permittedClasses: [URL] });
  expect(String(coder.load(coder.dump(new URL("https://example.com/"))))).toBe("https://example.com/");
});
