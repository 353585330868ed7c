import fc from "fast-check";
import {
  Decimal,
  Field,
  Float,
  IndifferentHash,
  PackError,
  RubyClass,
  RubyModule,
  RubyObject,
  RubyStruct,
  StringHash,
  SymbolHash,
  Time,
  TypedStruct,
  UnpackError,
  UnsupportedType,
  VersionMismatchError,
} from "packrail";
import { Jsonish } from "packrail/jsonish";
import { describe, expect, test } from "vitest";
import { withTraits } from "../../../src/values/ruby-traits.js";
import { jsonLeaves, objectOf, symbol, treeOf, wideInteger } from "../../support/arbitraries.js";
import { expectFailure, expectSame } from "../../support/assertions.js";
import { valueFrom, vectors } from "../../support/vectors.js";

const sym = Symbol.for;
const Exact = Jsonish.with({ exact: true });
const escaped = (text: string) => `{"_ruby_class":"String","value":${JSON.stringify(text)}}`;

function expectText(coder: any, value: unknown, text: string) {
  expect(coder.dump(value)).toBe(text);
  expectSame(coder.load(text), value);
}

describe("RightSupport's form", () => {
  // biome-ignore format: one value a line
  test.each([
    [[0, true, null, ["a", false], 1.5], '[0,true,null,["a",false],1.5]'],
    [sym("two words"), '":two words"'],
    [sym(""), '":"'],
    [sym(":a\nb"), '"::a\\nb"'],
    [Time.at(1_709_210_096), '"2024-02-29T12:34:56Z"'],
    [Time.at(-62_167_219_200), '"0000-01-01T00:00:00Z"'],
    [Time.at(253_402_300_799), '"9999-12-31T23:59:59Z"'],
    [new RubyClass("Shop::Line"), '{"_ruby_class":"Class","name":"Shop::Line"}'],
    [new RubyModule("Kernel"), '{"_ruby_class":"Module","name":"Kernel"}'],
    [new RubyObject("Shop::Line", { sku: ":a", kind: sym("b") }), `{"_ruby_class":"Shop::Line","sku":${escaped(":a")},"kind":":b"}`],
    [SymbolHash.from({ a: 1, _ruby_class: 2 }), '{":a":1,":_ruby_class":2}'],
    [new Map<unknown, number>([["a", 1], [sym("a"), 2], [Time.at(0), 3]]), '{"a":1,":a":2,"1970-01-01T00:00:00Z":3}'],
  ])("%o", (value, text) => expectText(Jsonish, value, text));

  test.each([":", ":a", "2024-02-29T12:34:56Z", "9999-99-99T99:99:99Z", "a\n:b", "a\n2024-02-29T12:34:56Z\nb"])(
    "escapes %j",
    (text) => expectText(Jsonish, text, escaped(text)),
  );

  test.each(["", "a:b", "a\r:b", "a\u2028:b", "2024-02-29T12:34:56Z\r\n", "2024-02-29T12:34:56.5Z", "2024-02-29"])(
    "does not escape %j",
    (text) => expectText(Jsonish, text, JSON.stringify(text)),
  );

  test("text that another writer left unescaped stays text unless all of it is a symbol or a time", () => {
    expectSame(Jsonish.load('["a\\n:b","2024-02-29T12:34:56Z\\n"]'), ["a\n:b", "2024-02-29T12:34:56Z\n"]);
  });

  test("the marker may come anywhere", () => {
    expectSame(Jsonish.load('{"a":1,"_ruby_class":"Thing"}'), new RubyObject("Thing", { a: 1 }));
  });

  test("a custom marker frees the default one", () => {
    const coder = Jsonish.with({ marker: "$type" });
    expectText(coder, { _ruby_class: ":a" }, '{"_ruby_class":{"$type":"String","value":":a"}}');
    expectFailure(() => coder.dump({ $type: 1 }), PackError);
    expectFailure(() => Jsonish.with({ marker: ":type" }).dump(SymbolHash.from({ type: 1 })), PackError);
    expectText(Jsonish.with({ marker: "__proto__" }), new RubyObject("A"), '{"__proto__":"A"}');
  });
});

describe("the value model", () => {
  test("any tree comes back", () => {
    const lines = fc
      .array(fc.constantFrom(":", "a", "\n", "\r", "2024-02-29T12:34:56Z"))
      .map((parts) => parts.join(""));
    const time = fc.integer({ min: -62_167_219_200, max: 253_402_300_799 }).map((seconds) => Time.at(seconds));
    const data = treeOf([...jsonLeaves, lines, symbol, time, wideInteger], (tree) => [
      objectOf(tree, 1).map((entries) => SymbolHash.from(entries)),
      objectOf(tree).map((fields) => new RubyObject("Thing", fields)),
    ]);
    fc.assert(
      fc.property(data, (value) => {
        let text: string;
        try {
          text = Jsonish.dump(value);
        } catch (error) {
          return void expect(error.message).toMatch(/^A key would be read as a symbol/);
        }
        expectSame(Jsonish.load(text), value);
      }),
    );
  });

  test.each(vectors("values").map((row) => [JSON.stringify(row.value).slice(0, 60), valueFrom(row.value)]))(
    "%s is kept or refused",
    (_name, value) => {
      let text: string;
      try {
        text = Exact.dump(value);
      } catch (error) {
        expect(error).toBeInstanceOf(PackError);
        return expect(error.code).not.toBe("FOREIGN_ERROR");
      }
      expectSame(Exact.load(text), value);
    },
  );

  test("the documented changes", () => {
    const value = [undefined, 12n, new Float(1), new Date(5000), new Map([["a", 1]]), { gone: undefined }];
    expectSame(Jsonish.load(Jsonish.dump(value)), [null, 12, 1, Time.at(5), { a: 1 }, {}]);
  });

  test("exact keeps whole floats", () => expectText(Exact, [new Float(1), 1], "[1.0,1]"));

  test('keys: "symbol"', () => {
    expectText(Jsonish.with({ keys: "symbol" }), { a: StringHash.from({ b: 1 }) }, '{":a":{"b":1}}');
  });

  test("inherited names are keys like any other", () => {
    const text = '{"__proto__":{"admin":1},"constructor":2}';
    expectText(Jsonish, JSON.parse(text), text);
    expectText(Jsonish, new RubyObject("A", JSON.parse(text)), `{"_ruby_class":"A",${text.slice(1)}`);
  });

  test.each([
    ["bytes", Uint8Array.of(1), "UNSUPPORTED_TYPE"],
    ["a Set", new Set(), "UNSUPPORTED_TYPE"],
    ["an Error", new Error("secret"), "UNSUPPORTED_TYPE"],
    ["a function", () => 1, "UNSUPPORTED_TYPE"],
    ["an unlisted class", class Thing {}, "UNSUPPORTED_TYPE"],
    ["its instance", new (class Thing {})(), "UNSUPPORTED_TYPE"],
    ["a Decimal", new Decimal(1), "UNSUPPORTED_TYPE"],
    ["an inert struct", new RubyStruct("Point"), "UNSUPPORTED_TYPE"],
    ["an IndifferentHash", IndifferentHash.from({}), "UNSUPPORTED_TYPE"],
    ["a hash with a default", withTraits({}, { defaultValue: 0 }), "UNSUPPORTED_TYPE"],
    ["a private symbol", Symbol("secret"), "UNSUPPORTED_TYPE"],
    ["a symbol as a field", new RubyObject("A", { [sym("a")]: 1 }), "UNSUPPORTED_TYPE"],
    ["NaN", Number.NaN, "UNSUPPORTED_TYPE"],
    ["an object named String", new RubyObject("String", { value: "secret" }), "INVALID_VALUE"],
    ["an invalid date", new Date(Number.NaN), "INVALID_VALUE"],
    ["the year 10000", Time.at(253_402_300_800), "INVALID_VALUE"],
    ["the year -1", Time.at(-62_167_219_201), "INVALID_VALUE"],
    ["a lone surrogate", "secret\ud800", "INVALID_TEXT"],
    ["a lone surrogate in long text", "secret\ud800".padEnd(300), "INVALID_TEXT"],
  ])("refuses %s, with its path", (_name, value, code) => {
    const error = expectFailure(() => Jsonish.dump({ rows: [value] }), PackError, { code, path: "rows[0]" });
    expect(error.message).not.toContain("secret");
  });
});

describe("classes", () => {
  class Account {
    static className = "Bank::Account";
    constructor() {
      throw new Error("No constructor runs");
    }
    set owner(_name: string) {
      throw new Error("No setter runs");
    }
  }
  class Price extends TypedStruct("Price", { amount: Field.float, currency: Symbol }) {}
  const coder = Jsonish.with({ classes: [Account, Price] });
  const account = '{"_ruby_class":"Bank::Account","owner":":me"}';

  test("only a listed class is revived", () => {
    const loaded = coder.load(account);
    expect(loaded).toBeInstanceOf(Account);
    expect(Object.entries(loaded as object)).toEqual([["owner", sym("me")]]);
    expect(coder.dump(loaded)).toBe(account);
    expectText(Jsonish, new RubyObject("Bank::Account", { owner: sym("me") }), account);
    for (const name of ["Function", "Object", "constructor", "__proto__"]) {
      expectText(coder, new RubyObject(name), `{"_ruby_class":"${name}"}`);
    }
  });

  test("a listed class is a value too", () => {
    expectText(coder, Account, '{"_ruby_class":"Class","name":"Bank::Account"}');
  });

  test("a struct's fields are checked", () => {
    const text = '{"_ruby_class":"Price","amount":2.0,"currency":":usd"}';
    expectText(coder, new Price({ amount: 2, currency: sym("usd") }), text);
    expectFailure(() => coder.load('{"_ruby_class":"Price","amount":2.0}'), VersionMismatchError);
    expectFailure(() => coder.load(`[${text.replace(":usd", "usd")}]`), UnpackError, { path: "[0].currency" });
  });

  test("a class whose content is not in its fields is refused both ways", () => {
    class Tags extends Set {}
    const listed = Jsonish.with({ classes: [Tags, Map] });
    expectFailure(() => listed.dump(new Tags([1])), PackError, { code: "UNSUPPORTED_TYPE" });
    for (const name of ["Tags", "Map"]) expectFailure(() => listed.load(`{"_ruby_class":"${name}"}`), UnsupportedType);
  });
});

test("a wrong option is refused when the coder is built", () => {
  for (const options of [{ marker: "name" }, { marker: "value" }, { allowLoss: ["all"] }, { exact: 1 }]) {
    expect(() => Jsonish.with(options as never)).toThrow(RangeError);
  }
  for (const options of [{ marker: 1 }, { allowLoss: true }, { encoder: {} }, { classes: [String] }, { lossy: true }]) {
    expect(() => Jsonish.with(options as never)).toThrow(TypeError);
  }
});
