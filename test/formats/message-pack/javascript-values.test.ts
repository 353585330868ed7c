import { runInNewContext } from "node:vm";
import { ExtensionCodec } from "@msgpack/msgpack";
import { ObjectId } from "bson";
import { Decimal } from "decimal.js";
import {
  ClassMissingError,
  CodecFactory,
  Json,
  javascriptTypes,
  MessagePack,
  PackError,
  rubyTypes,
  Struct,
  Time,
  TypedStruct,
  temporalTypes,
  UnpackError,
  UnsupportedType,
} from "packrail";
import { Temporal as Polyfill } from "temporal-polyfill";
import { describe, expect, test } from "vitest";
import { equal } from "../../../src/values/equality/equal.js";
import { expectFailure, expectSame, expectSurvivesDamage } from "../../support/assertions.js";
import { fromHex, toHex } from "../../support/vectors.js";

const { Temporal: Native, Float16Array } = globalThis as any;
const withTypes = (...types) => CodecFactory.build([...javascriptTypes, ...types]);
const js = withTypes();
const again = (coder, value): any => coder.load(coder.dump(value));
const stackless = (error) => {
  delete error.stack;
  return error;
};

class Point {
  x = 1;
}

describe("the layouts, spelt out from the docs", () => {
  const codec = withTypes(Point, ...temporalTypes(Polyfill));
  const cases: [unknown, string][] = [
    [undefined, "c700 4e"],
    ["a\ud800", "d6 4f 6100 00d8"],
    [new Date(Number.NaN), "c700 50"],
    [Buffer.of(1), "d4 51 01"],
    [new DataView(Uint8Array.of(1, 2).buffer, 1), "d4 52 02"],
    [new URLSearchParams("a=1"), "c703 53 613d31"],
    [stackless(new TypeError("a")), "c70d 54 05 81 a76d657373616765 a161 80"],
    [stackless(new DOMException("a", "B")), "c707 54 09 a161 a142 80 80"],
    [Polyfill.PlainTime.from("01:02"), "c70a 55 03 a8 30313a30323a3030"],
    [new Polyfill.ZonedDateTime(5n, "UTC"), "c70f 55 01 a135 a3555443 a769736f38363031"],
    [new Polyfill.Duration(1), "c70b 55 07 01 000000000000000000"],
    [Object(true), "d4 56 c3"],
    [Object.assign(Object.create(null), { a: 1 }), "d6 57 81 a161 01"],
    [Object.assign([], { 1: 7 }), "d6 58 93 02 01 07"],
    [new Point(), "c70a 5a a5506f696e74 81 a178 01"],
    ...(Float16Array ? [[Float16Array.of(1), "d5 59 003c"] as [unknown, string]] : []),
  ];

  test.each(cases.map(([value, hex]) => ({ value, hex })))("$hex", ({ value, hex }) => {
    expect(toHex(codec.dump(value))).toBe(hex.replaceAll(" ", ""));
    expect(equal(codec.load(fromHex(hex)), value)).toBe(true);
  });

  test("damage gives an UnpackError", () =>
    expectSurvivesDamage(
      codec.load,
      cases.map(([, hex]) => fromHex(hex)),
    ));

  test("Ruby's types write none of them", () => {
    const value = [undefined, Buffer.of(1), Object.create(null), new Array(1)];
    expect(toHex(CodecFactory.build(rubyTypes).dump(value))).toBe("94c0c401018091c0");
    for (const value of ["\ud800", new Date(Number.NaN), new Error("a")])
      expectFailure(() => CodecFactory.build(rubyTypes).dump(value), PackError);
  });
});

test("a Buffer stays one, and so does a Uint8Array", () => {
  const value = [Buffer.from("hi"), Uint8Array.of(1)];
  expectSame(again(js, value), value);
});

test.each([0, 40, 9000])("a lone surrogate comes back after %i characters, also as a key", (length) => {
  const text = `${"x".repeat(length)}ok 😀`.slice(0, -1);
  const value = [text, { [text]: text, b: 1 }, { a: 1, [text]: 2 }, new Map([[text, 1]]), new RegExp(text)];
  expectSame(again(js, value), value);
});

test("keys that JavaScript tells apart stay apart", () => {
  const value = [new Set([null, undefined, 1, 1n]), new Map([[undefined, undefined]])];
  expectSame(again(js, value), value);
});

test("a vast array with holes takes little room", () => {
  const before = process.memoryUsage().heapUsed;
  const vast = Object.assign([], { 30000000: 1 });
  const loaded = again(js, Array(50).fill(vast));
  expect(equal(loaded[49], vast)).toBe(true);
  expect(process.memoryUsage().heapUsed - before).toBeLessThan(1e8);
});

describe("errors", () => {
  test("keep their class, message, stack, cause and own properties", () => {
    const error = Object.assign(new TypeError("outer", { cause: new Error("inner") }), { at: new Date(5) });
    const loaded = again(js, new AggregateError([error], "all")).errors[0];
    expectSame(loaded, error);
    expect([loaded.stack, loaded.cause.stack, Object.keys(loaded)]).toEqual([
      error.stack,
      (error.cause as Error).stack,
      ["at"],
    ]);
  });

  test("Node's own come back", () => {
    const error = expectFailure(() => Buffer.alloc(-1), RangeError);
    expect(again(js, error)).toMatchObject({ code: "ERR_OUT_OF_RANGE", message: error.message });
    expect(equal(again(js, error), error)).toBe(true);
  });

  test("a subclass comes back once it is listed, without its constructor", () => {
    let built = 0;
    class Declined extends RangeError {
      reason = `funds ${built++}`;
    }
    const error = new Declined("no");
    expect(expectFailure(() => js.dump(error), PackError).message).toContain("add Declined");
    expectSame(again(CodecFactory.build([Declined]), error), error);
    expect(built).toBe(1);
    expectFailure(() => js.load(withTypes(Declined).dump(error)), ClassMissingError);
  });
});

describe.each([["a polyfill", Polyfill], ...(Native ? [["the runtime", Native]] : [])])(
  "Temporal of %s",
  (_, Temporal) => {
    test("every type", () => {
      const codec = Temporal === Native ? js : withTypes(...temporalTypes(Temporal));
      for (const value of [
        new Temporal.Instant(-1n),
        Temporal.ZonedDateTime.from("1970-01-01T00:00[Africa/Monrovia]"),
        Temporal.PlainDate.from("2024-02-29[u-ca=gregory]"),
        Temporal.PlainTime.from("01:02:03.000000004"),
        Temporal.PlainDateTime.from("2024-02-29T01:02"),
        Temporal.PlainYearMonth.from("2024-02"),
        Temporal.PlainMonthDay.from("02-29"),
      ]) {
        const loaded = again(codec, value);
        expect([loaded instanceof value.constructor, value.equals(loaded), equal(loaded, value)]).toEqual([
          true,
          true,
          true,
        ]);
      }
      expect(again(codec, Temporal.Duration.from({ milliseconds: -1500 })).milliseconds).toBe(-1500);
    });
  },
);

test.skipIf(Native)("without Temporal, the error says what to add", () => {
  expect(expectFailure(() => js.load(js.dump(new Polyfill.Instant(0n))), PackError).message).toContain("temporalTypes");
  expectFailure(() => js.load(withTypes(...temporalTypes(Polyfill)).dump(new Polyfill.Instant(0n))), UnsupportedType);
});

describe("classes", () => {
  class Money {
    #cents;
    constructor(cents) {
      this.#cents = cents;
    }
    get cents() {
      return this.#cents;
    }
  }

  test("a plain one runs no constructor or setter, and takes no prototype from a payload", () => {
    class Guarded {
      set x(_) {
        throw new Error("ran");
      }
    }
    const value = Object.defineProperties(
      new Guarded(),
      Object.getOwnPropertyDescriptors(JSON.parse('{"x":1,"__proto__":{}}')),
    );
    expectSame(again(withTypes(Guarded), value), value);
    expectFailure(() => js.load(withTypes(Guarded).dump(value)), ClassMissingError);
  });

  test("private fields are refused, listed or not, and the hooks that the error asks for work", () => {
    for (const codec of [js, withTypes(Money), CodecFactory.build([], { classes: [Money] })])
      expect(expectFailure(() => codec.dump(new Money(5)), PackError).message).toContain(
        "{ type: Money, pack, unpack }",
      );
    for (const format of [Json, MessagePack])
      expect(expectFailure(() => format.dump(new Money(5)), PackError).message).toContain("use CodecFactory");
    const hooks = { type: Money, pack: (money) => money.cents, unpack: (cents) => new Money(cents) };
    expect(again(withTypes(hooks), new Money(5)).cents).toBe(5);
  });

  test.each<any>([
    [new Point(), "add Point"],
    [new Decimal("1.5"), "{ type: Decimal, pack, unpack }"],
    [new (class Tags extends Set {})([1]), "{ type: Tags, pack, unpack }"],
    [Object.assign(new Point(), { [Symbol("state")]: 1 }), "{ type: Point, pack, unpack }"],
    [Object(1), "add javascriptTypes"],
    [Object.create({ a: 1 }), 'set unlisted: "plain"'],
    [new DataView(new ArrayBuffer(0)), "add DataView"],
  ])("%o is refused with: %s", (value, advice) => {
    expect(expectFailure(() => CodecFactory.build().dump(value), PackError).message).toContain(advice);
  });

  test("the advice for an ObjectId works", () => {
    const id = new ObjectId();
    expect(expectFailure(() => js.dump(id), PackError).message).toContain("add ObjectId");
    expect(again(withTypes(ObjectId), id).equals(id)).toBe(true);
  });

  test("subclasses go to the nearest type that takes them", () => {
    const taking = (code, type) => ({ code, type, subclasses: true, pack: () => 0, unpack: () => new type(code) });
    const codec = withTypes(taking(100, Error), taking(101, TypeError));
    const errors = [new RangeError(), new (class extends TypeError {})(), runInNewContext("new RangeError()")];
    expect(again(codec, errors).map(String)).toEqual(["Error: 100", "TypeError: 101", "Error: 100"]);
  });

  test("a struct's untyped field keeps a Buffer", () => {
    const File = Struct("File", ["data"]);
    expectSame(again(withTypes(File), new File({ data: Buffer.of(1) })).data, Buffer.of(1));
  });

  test("an ExtensionCodec keeps the values and the codes that it has", () => {
    for (const type of [20, 84]) {
      const extensions = new ExtensionCodec();
      extensions.register({
        type,
        encode: (value) => (value instanceof Error ? Uint8Array.of(1) : null),
        decode: () => "mine",
      });
      expect(again(CodecFactory.build(javascriptTypes, { extensions }), new Error("a"))).toBe("mine");
    }
  });
});

describe("another realm", () => {
  test.each([
    "[new ArrayBuffer(1), Int16Array.of(1), new DataView(new ArrayBuffer(1)), /a/g]",
    "[Object(1), Object(1n), new Date(NaN), [1, , 3], new Map([['a', new Set([{}])]])]",
  ])("%s is written as a local value", (source) => {
    expect(toHex(js.dump(runInNewContext(source)))).toBe(toHex(js.dump(new Function(`return ${source}`)())));
  });

  test("an error loads as a local one", () => {
    const error = runInNewContext("new TypeError('a')");
    expect([again(js, error) instanceof TypeError, equal(again(js, error), error)]).toEqual([true, true]);
  });

  test("in a struct's fields", () => {
    const Event = TypedStruct("Event", { on: Date, at: Time, tags: Map });
    const event = new Event(runInNewContext("({ on: new Date(5), at: new Date(0), tags: new Map([[1, 2]]) })"));
    expectSame(again(withTypes(Event), event), new Event({ on: new Date(5), at: Time.at(0), tags: new Map([[1, 2]]) }));
  });

  test("in Json and MessagePack", () => {
    expect(Json.dump(runInNewContext("({ a: [1n] })"))).toBe('{"a":[1]}');
    const value = runInNewContext("[new Date(5), new Map([[1, Uint8Array.of(2)]])]");
    expectSame(again(MessagePack, value), [new Date(5), new Map([[1, Uint8Array.of(2)]])]);
    expectFailure(() => MessagePack.dump(runInNewContext("new Map([['a', 1]])")), PackError);
  });
});

describe('unlisted: "plain"', () => {
  const plain = CodecFactory.build(javascriptTypes, { unlisted: "plain" });

  test("agrees with JSON", () => {
    const self = Object.assign(new Point(), {
      toJSON() {
        return this;
      },
    });
    const value = [
      new Point(),
      new Decimal("1.5"),
      self,
      Object.assign(Object.create(null), { toJSON: () => 1 }),
      Time.at(0, 1),
      () => {},
      Symbol("a"),
      { a: Symbol("a"), b() {} },
    ];
    expectSame(again(plain, value), JSON.parse(JSON.stringify(value)));
  });

  test("keeps rich values, inside an instance and as its parent class", () => {
    const value = [
      Object.assign(new Point(), { at: new Date(5) }),
      new (class extends Map {})([[1, 2n]]),
      new (class extends Date {})(5),
    ];
    expectSame(again(plain, value), [{ x: 1, at: new Date(5) }, new Map([[1, 2n]]), new Date(5)]);
    const error = again(plain, Object.assign(new (class extends TypeError {})("a"), { status: 4 }));
    expect([error.constructor, error.message, error.status]).toEqual([TypeError, "a", 4]);
  });

  test("does not store an unlisted Set as empty", () => {
    expectFailure(() => CodecFactory.build([], { unlisted: "plain" }).dump(new Set([1])), PackError);
  });
});

test("equal tells the values apart", () => {
  const make = () => [
    ...[
      undefined,
      null,
      Object(1),
      Object(2),
      Object("1"),
      Object(1n),
      {},
      Object.create(null),
      [undefined],
      new Array(1),
    ],
    ...[Buffer.of(1), Uint8Array.of(1), new DataView(Uint8Array.of(1).buffer), new Date(Number.NaN)],
    ...["a=1", "a=2"].map((query) => new URLSearchParams(query)),
    ...[{}, { cause: 1 }, { cause: 2 }].map((options) => stackless(new Error("a", options))),
    ...[{ seconds: 1 }, { milliseconds: 1000 }].map((parts) => Polyfill.Duration.from(parts)),
    ...[0n, 1n].map((time) => new Polyfill.Instant(time)),
  ];
  const others = make();
  for (const [i, a] of make().entries()) expect(others.map((b) => equal(a, b))).toEqual(others.map((_, j) => i === j));
});

test("a malformed array with holes is refused", () => {
  for (const hex of ["d6 58 93 01 01 07", "d5 58 91 ff", "c70a 58 93 01 a66c656e677468 07"])
    expectFailure(() => js.load(fromHex(hex)), UnpackError);
});
