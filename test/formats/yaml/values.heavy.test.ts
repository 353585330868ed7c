import fc from "fast-check";
import {
  CalendarDate,
  DateTime,
  EncodedString,
  Field,
  Float,
  IndifferentHash,
  PackError,
  Range,
  RubyClass,
  RubyModule,
  RubyObject,
  RubyRegexp,
  RubyStruct,
  RubySubclass,
  StringHash,
  Struct,
  SymbolHash,
  Time,
  TypedStruct,
  UnpackError,
  UnsupportedType,
  VersionMismatchError,
  Yaml,
} from "packrail";
import { describe, expect, test } from "vitest";
import { parse } from "yaml";
import { equal } from "../../../src/values/equality/equal.js";
import { traitsOf, withTraits } from "../../../src/values/ruby-traits.js";
import { plainData, rubyData, text, treeOf } from "../../support/arbitraries.js";
import { expectFailure, expectSame } from "../../support/assertions.js";
import { awkwardText, psychKeepsOffsets, scalarLike } from "./arbitraries.js";

const exact = Yaml.with({ exact: true });
const copy = (value: unknown, coder = Yaml): any => coder.load(coder.dump(value));

describe("the law", () => {
  test("holds for random values", () => {
    fc.assert(fc.property(rubyData.filter(psychKeepsOffsets), (value) => equal(copy(value), value)));
  });

  test("holds for awkward strings and symbols in every position", () => {
    const word = fc.oneof(awkwardText, scalarLike);
    const leaf = fc.oneof(word, word.map(Symbol.for));
    const keyed = (tree) => [
      fc.tuple(leaf, tree).map(
        ([key, value]) =>
          new Map([
            [key, value],
            [[value], key],
          ]),
      ),
    ];
    fc.assert(
      fc.property(treeOf([leaf], keyed), (value) => equal(copy(value), value)),
      { numRuns: 500 },
    );
  });

  test.each(["1.1", "1.2"] as const)("YAML %s reads our strings and plain data alike", (version) => {
    const strings = fc.oneof(awkwardText, scalarLike, text);
    const same = (value: unknown) => equal(parse(Yaml.dump(value), { version }), value);
    fc.assert(
      fc.property(strings, (string) => same([string, { [`${string}`.replace("<<", "")]: string }])),
      { numRuns: 1000 },
    );
    fc.assert(fc.property(plainData, same));
  });

  test.each(["off", ":80", "7,500", "5e3", "010", "2024-02-29", "0o17", "Y", "e3", "1:2:3:4", "2024-02-30", "-.5"])(
    "%s is quoted",
    (string) => expect(Yaml.dump(string)).toMatch(/^--- (['"]).+\1\n$/),
  );

  test.each([1, 300])("text of length %i keeps a leading mark, and a lone surrogate is refused", (length) => {
    const marked = "\ufeff".padEnd(length, "a");
    expect(copy(marked)).toBe(marked);
    const broken = "\ud800".padEnd(length, "a");
    for (const value of [broken, `a\nb${broken}`, { [broken]: 1 }, Symbol.for(broken), new RubyObject(broken)]) {
      expectFailure(() => Yaml.dump(value), PackError, { code: "INVALID_TEXT" });
    }
  });

  test("keys longer than YAML allows before a colon", () => {
    const value = { ["k".repeat(2000)]: { a: 1 }, "two\nlines": [1] };
    expectSame(copy(value), value);
  });
});

describe("hashes", () => {
  test("keys that objects inherit are own properties, also through a merge", () => {
    const loaded: any = Yaml.load("<<:\n  __proto__: { admin: true }\nconstructor: 1\n");
    expect(Object.keys(loaded)).toEqual(["__proto__", "constructor"]);
    expect(Object.getPrototypeOf(loaded)).toBe(Object.prototype);
    const object: any = Yaml.load("!ruby/object:A\n__proto__: { admin: true }\n");
    expect(Object.keys(object.fields)).toEqual(["__proto__"]);
  });

  test('keys: "symbol"', () => {
    const coder = Yaml.with({ keys: "symbol" });
    const value = { a: StringHash.from({ b: new Range(1, 2) }) };
    expect(coder.dump(value)).toBe("---\n:a:\n  b: !ruby/range\n    begin: 1\n    end: 2\n    excl: false\n");
    expectSame(copy(value, coder), value);
  });

  test("undefined is nil, or left out; symbol properties are symbol keys", () => {
    expect(Yaml.dump({ a: undefined, b: [undefined], [Symbol.for("c")]: 1 })).toBe("---\nb:\n-\n:c: 1\n");
  });

  test("1 and 1.0 are two keys", () => {
    expectFailure(() => Yaml.load("1.0: a\n1: b\n"), UnpackError, { code: "INVALID_VALUE" });
    expectFailure(() => Yaml.load("!ruby/object:Set\nhash: { 1: true, 1.0: true }"), UnpackError, {
      code: "INVALID_VALUE",
    });
    expectSame(
      exact.load("1: a\n1.0: c\n1.0: c\n"),
      new Map<unknown, string>([
        [1, "a"],
        [new Float(1), "c"],
      ]),
    );
    expectFailure(() => Yaml.dump(new Set([1, 1n])), PackError);
  });

  test("symbols load between brackets, where libyaml refuses them", () => {
    expectSame(Yaml.load("[:a, { :b: 1 }]"), [Symbol.for("a"), SymbolHash.from({ b: 1 })]);
  });

  test("YAML's own set", () => {
    expectSame(Yaml.load("!!set { a, b }"), new Set(["a", "b"]));
  });
});

describe("references", () => {
  test("shared containers get anchors as Psych gives them, and load as one", () => {
    const list = [1];
    const empty = {};
    const value = [list, { a: list, b: empty }, empty];
    expect(Yaml.dump(value)).toBe("---\n- &1\n  - 1\n- a: *1\n  b: &2 {}\n- *2\n");
    const loaded = copy(value);
    expect(loaded[1].a).toBe(loaded[0]);
  });

  test("one time in two places is an alias, and two equal times are not", () => {
    const time = Time.at(0);
    const text = "1970-01-01 00:00:00.000000000 Z";
    expect(Yaml.dump([time, time, Time.at(0)])).toBe(`---\n- &1 ${text}\n- *1\n- ${text}\n`);
    expect(Yaml.with({ aliases: false }).dump([time, time])).toBe(`---\n- ${text}\n- ${text}\n`);
  });

  class Node extends Struct("Node", ["next"]) {}
  class Plain {}
  const containers: Record<string, (inner: unknown[]) => object> = {
    object: (inner) => ({ inner }),
    "symbol hash": (inner) => SymbolHash.from({ inner }),
    "indifferent hash": (inner) => IndifferentHash.from({ inner }),
    "map key": (inner) => new Map([[inner, 1]]),
    "key of a subclass": (inner) => new RubySubclass("A", new Map([[inner, 1]]), { note: 1 }),
    set: (inner) => new Set([inner]),
    range: (inner) => new Range(inner, null),
    struct: (inner) => new Node({ next: inner }),
    "listed class": (inner) => Object.assign(new Plain(), { inner }),
    "inert object": (inner) => new RubyObject("A", { inner }),
    "inert struct": (inner) => new RubyStruct("A", { inner }),
    "string's variable": (inner) => new RubySubclass("String", "s", { inner }),
    "array subclass": (inner) => new RubySubclass("A", [inner]),
  };
  test.each(Object.keys(containers))("a cycle through a %s", (name) => {
    const inner: unknown[] = [];
    const value = containers[name](inner);
    inner.push(value);
    const coder = Yaml.with({ classes: [Node, Plain] });
    for (const root of [value, inner]) expect(equal(copy(root, coder), root)).toBe(true);
    expectFailure(() => coder.with({ aliases: false }).dump(value), PackError, { code: "TOO_DEEP" });
  });
});

describe("classes", () => {
  class Price extends TypedStruct("Shop::Price", { cents: Number, rate: Field.float }) {}
  class Account {
    static readonly className = "Billing::Account";
    name = "a";
  }
  const coder = Yaml.with({ classes: [Price, Account] });

  test("listed classes come back, and are inert to a coder that lacks them", () => {
    const value = [new Price({ cents: 5, rate: 1 }), new Account()];
    const yaml =
      "---\n- !ruby/struct:Shop::Price\n  cents: 5\n  rate: 1.0\n- !ruby/object:Billing::Account\n  name: a\n";
    expect(coder.dump(value)).toBe(yaml);
    expectSame(coder.load(yaml), value);
    expect(exact.dump(exact.load(yaml))).toBe(yaml);
  });

  test("a struct is checked", () => {
    expectFailure(() => coder.load("- !ruby/struct:Shop::Price { cents: 5 }"), VersionMismatchError, { path: "[0]" });
    expectFailure(() => coder.load("- !ruby/struct:Shop::Price { cents: a, rate: 1.0 }"), UnpackError, {
      code: "TYPE_MISMATCH",
      path: "[0].cents",
    });
  });

  test.each([
    "--- !ruby/object:A\n:coded: 1\n",
    "--- !ruby/object {}\n",
    "--- !ruby/object:Gr%C3%B6%C3%9Fe {}\n",
    '--- !ruby/struct:A\na: 1\n"@b": 2\n',
    "--- !ruby/exception:KeyError\nmessage: lost\nbacktrace:\nmessage: again\n",
    "--- !ruby/hash-with-ivars:A\nivars:\n  :@b: 1\nelements:\n  c: 2\n",
    "--- !ruby/array:A\ninternal:\n- 1\nivars:\n  :@b: 1\n",
    "--- !ruby/string:A text\n",
    "--- !ruby/string\nstr: text\nb: 1\n",
    "--- !ruby/object:Set\nhash:\n  1: true\nb: 1\n",
    "--- !ruby/encoding UTF-8\n",
    "--- !ruby/regexp /a\\/b/\n",
    "--- !ruby/exception:KeyError\nmessage: a\nbacktrace:\nmesg: b\n",
    "---\n- '090-1234'\n- '0189 a'\n- 070-1234\n",
    "--- !ruby/regexp /\\h\\/ /xn\n",
  ])("%j dumps back unchanged", (yaml) => {
    expect(Yaml.dump(Yaml.load(yaml))).toBe(yaml);
  });

  test("constants and patterns", () => {
    const value = [new RubyClass("A::B"), new RubyModule("C"), /a\/b: é/i, new RubyRegexp("\\A\n#", 2)];
    expectSame(copy(value), value);
    expectSame(Yaml.load("!ruby/regexp /a\\/b/"), /a\/b/);
  });

  test("a variable named like a boolean keeps its name", () => {
    expectSame(Yaml.load("!ruby/object:A\non: on\n"), new RubyObject("A", { on: true }));
  });

  test("variables on built-ins are kept, and a hash's default is dropped", () => {
    for (const value of [[1], { a: 1 }]) {
      expect(traitsOf(copy(withTraits(value, { fields: { b: 2 } })))).toEqual({ fields: { b: 2 } });
    }
    expect(Yaml.dump(withTraits({}, { defaultValue: 0 }))).toBe("--- {}\n");
  });

  test("a marshal_dump is refused", () => {
    expectFailure(() => Yaml.load("!ruby/marshalable:A { 1: 2 }"), UnsupportedType);
  });
});

describe("what is changed", () => {
  test("a Date, a small bigint and another encoding", () => {
    const latin = new EncodedString("ISO-8859-1", Uint8Array.of(0xe9));
    expectSame(copy([new Date(5), 12n, latin]), [Time.at(0, 5e6), 12, "é"]);
    expectFailure(() => exact.dump(latin), PackError, { code: "UNSUPPORTED_TYPE" });
  });

  test("an offset that Psych writes but misreads is loaded as written", () => {
    expectSame(Yaml.load("1970-01-01 00:00:00 -00:30"), Time.at(1800, 0, -1800));
  });
});

test.each<[string, unknown]>([
  ["an Error", new Error("secret")],
  ["an unlisted class", new (class Secret {})()],
  ["an unlisted struct", new (class extends Struct("Secret", []) {})({})],
  ["a subclass of Array", new (class List extends Array {})()],
  ["a subclass of Map", new (class Table extends Map {})()],
  ["a function", () => {}],
  ["a unique symbol", Symbol("secret")],
  ["a typed array", new Float32Array(1)],
  ["a boxed string", Object("secret")],
  ["a global RegExp", /secret/g],
  ["an invalid date", new Date(Number.NaN)],
  ["the year 10000", new Date("+010000-01-01")],
  ["a day before the year 0", new CalendarDate(-1, 1, 1)],
  ["an offset with seconds", Time.at(0, 0, 33_539)],
  ["an offset of -00:30", DateTime.at(0, 0, -1800)],
  ["an object that claims to be a Set", new RubyObject("Set")],
])("%s is refused, with its path", (_, value) => {
  const error = expectFailure(() => Yaml.dump({ orders: [1, { total: value }] }), PackError, {
    path: "orders[1].total",
  });
  expect(error.code).not.toBe("FOREIGN_ERROR");
  expect(error.message).not.toContain("secret");
});

test("a getter may use the same coder, and one that throws does no harm", () => {
  const value = {
    get a() {
      return Yaml.dump([1]);
    },
  };
  const failing = {
    get a() {
      throw new Error("no");
    },
  };
  expectFailure(() => Yaml.dump(failing), PackError, { code: "FOREIGN_ERROR" });
  expectSame(copy(value), { a: "---\n- 1\n" });
});
