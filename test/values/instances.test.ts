import { runInNewContext } from "node:vm";
import { Decimal } from "decimal.js";
import { transformSync } from "esbuild";
import { describe, expect, test } from "vitest";
import { isA, isExactly, localPrototype } from "../../src/core/realm.js";
import { packFields } from "../../src/formats/shared/conversion.js";
import { cannotDumpInstance, checkVisibleState } from "../../src/formats/shared/instances.js";
import { conversionFor, resolveRubyOptions, revive } from "../../src/formats/shared/ruby-options.js";

describe("another realm", () => {
  test.each([
    ["({})", Object],
    ["[]", Array],
    ["new Map()", Map],
    ["new Date(5)", Date],
    ["/a/", RegExp],
    ["new Uint8Array(1)", Uint8Array],
    ["new BigInt64Array(1)", BigInt64Array],
    ["new ArrayBuffer(1)", ArrayBuffer],
    ["new TypeError()", TypeError],
    ["Object(1n)", BigInt],
  ])("%s has a local prototype", (source, type) => {
    expect(localPrototype(runInNewContext(source))).toBe(type.prototype);
  });

  test("a subclass is one of its built-in, but not exactly, whatever its name", () => {
    const value = runInNewContext("new (class Map extends globalThis.Map {})()");
    expect([isA(value, Map), isExactly(value, Map), isA(value, Set)]).toEqual([true, false, false]);
    expect(isA(runInNewContext("new (class extends TypeError {})()"), Error)).toBe(true);
  });

  test("a class that is only named like a built-in is not one", () => {
    const value = runInNewContext("new (class Date {})()");
    expect([isA(value, Date), isExactly(value, Date)]).toEqual([false, false]);
  });
});

describe("private fields", () => {
  const instanceOf = (source, target = "esnext") =>
    new Function(`${transformSync(source, { target }).code}; return new A()`)();

  test.each([
    ["behind a getter", "class A { #c = 1; get c() { return this.#c } }"],
    ["behind a method", "class A { a = 1; #c = 1; c() { return this.#c } }"],
    ["of a parent", "class P { #c = 1; c() { return this.#c } }; class A extends P { a = 1 }"],
    ["compiled to a WeakMap", "class A { #c = 1; get c() { return this.#c } }", "es2020"],
  ])("are refused %s", (_, source, target) => {
    expect(() => checkVisibleState("Yaml", instanceOf(source, target))).toThrow(/private fields; add the hooks/);
  });

  test.each([
    "class A { static #n = 0; static next() { return this.#n++ } a = 1 }",
    "class A { color = '#fff'; get size() { return this.color.length } }",
  ])("are not seen in %s", (source) => {
    expect(() => checkVisibleState("Yaml", instanceOf(source))).not.toThrow();
  });
});

test("a refusal advises listing a class only where that is enough", () => {
  expect(cannotDumpInstance("Yaml", new (class Point {})()).message).toMatch(/Point; add its class to classes$/);
  expect(cannotDumpInstance("Yaml", new Decimal(1)).message).toMatch(/{ type: Decimal, pack, unpack } to classes$/);
});

test("a conversion stands in for its class", () => {
  const conversion = { type: URL, className: "Link", pack: String, unpack: (text) => new URL(text) };
  const settings = resolveRubyOptions({ classes: [conversion] });
  const fields = packFields(conversionFor(URL.prototype, settings), new URL("https://a.test/"));
  expect(fields).toEqual({ value: "https://a.test/" });
  expect(revive(settings.classByName.get("Link"), fields)).toEqual(new URL("https://a.test/"));
  expect(() => revive(settings.classByName.get("Link"), {})).toThrow(/one field/);
});
