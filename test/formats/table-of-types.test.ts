import { execFileSync } from "node:child_process";
import { inspect } from "node:util";
import fc from "fast-check";
import {
  CodecFactory,
  Compact,
  Field,
  Json,
  JsonSafe,
  javascriptTypes,
  MessagePack,
  PackError,
  RichJson,
  Struct,
  TypedStruct,
  UnsupportedType,
  Yaml,
} from "packrail";
import { Bytepack } from "packrail/bytepack";
import { Jsonish } from "packrail/jsonish";
import { Marshal } from "packrail/marshal";
import { Plist } from "packrail/plist";
import { RailsMessagePack } from "packrail/rails";
import { Float } from "packrail/ruby";
import { describe, expect, test } from "vitest";
import { descriptionOf } from "../../src/core/description.js";
import { installBuiltIns } from "../../src/formats/message-pack/built-ins.js";
import { buildTable } from "../../src/formats/message-pack/codec-factory.js";
import { coderOf } from "../../src/formats/message-pack/coder.js";
import { TypeTable } from "../../src/formats/shared/types/table.js";
import { expectFailure, expectSame } from "../support/assertions.js";
import { projectRoot } from "../support/folders.js";
import { Money, richValues, types } from "./rich-json/values.js";

const withTypes: Record<string, (options?: any) => any> = {
  CodecFactory: ({ types = [], ...options } = {}) => CodecFactory.build([...javascriptTypes, ...types], options),
  RichJson: (options = {}) => RichJson.with(options),
  JsonSafe: (options = {}) => JsonSafe.with(options),
  Compact: (options = {}) => Compact.with(options),
};

test("no two types share a code and variant, or a name", () => {
  const all = new TypeTable("A coder", {}).unnamed;
  expect(new Set(all.map(({ code, variant }) => `${code} ${variant}`)).size).toBe(all.length);
  expect(new Set(all.map(({ name }) => name)).size).toBe(all.length);
});

test("the order of a codec's types changes neither its bytes nor its description", () => {
  const usual = CodecFactory.build(types);
  const orders = fc.shuffledSubarray(types, { minLength: types.length });
  const outcome = (dump: () => unknown) => {
    try {
      return dump();
    } catch (error) {
      return String(error);
    }
  };
  fc.assert(
    fc.property(orders, richValues(), (order, value) => {
      const codec = CodecFactory.build(order);
      expect(outcome(() => codec.dump(value))).toEqual(outcome(() => usual.dump(value)));
      expect(descriptionOf(codec)).toEqual(descriptionOf(usual));
    }),
    { numRuns: 40 },
  );
});

test("a code from 128 up follows the escape, code 95", () => {
  const table = buildTable([]);
  const pack = ({ cents }: Money) => String(cents);
  const unpack = (text: string) => new Money(BigInt(text));
  installBuiltIns(table, [{ code: 300, name: "Money", form: "text", type: Money, pack, unpack }], 1);
  const { dump, load } = coderOf(table);
  const payload = Buffer.from("c7055fcd012c3432", "hex");
  expect(Buffer.from(dump(new Money(42n)))).toEqual(payload);
  expectSame(load(payload), new Money(42n));
  expectFailure(() => load(Buffer.from("c7035fcd012d", "hex")), UnsupportedType);
  expectFailure(() => CodecFactory.build(javascriptTypes).load(payload), UnsupportedType);
});

test.each(Object.keys(withTypes))("%s refuses a Float beside its number, which would load as one key", (name) => {
  const keys = [1, new Float(1)];
  for (const collection of [new Set(keys), new Map(keys.map((key, i) => [key, i]))])
    expectFailure(() => withTypes[name]().dump(collection), PackError, {
      message: expect.stringContaining("same key"),
    });
});

describe("a description", () => {
  const factsOf = (coder: unknown, side: "writes" | "reads" = "writes") =>
    descriptionOf(coder)?.[side]?.map(({ kind, name }) => `${kind} ${name}`);

  test("names what a codec writes, and what more it reads", () => {
    const earlier = [{ fields: ["x"], upgrade: () => ({}) }];
    class Point extends Struct("Point", ["y", "x"], { earlier }) {}
    const codec = CodecFactory.build([Set, Date], { classes: { Point, Spot: Point }, references: true });
    const written = ["type Date", "type Set", "type references", "class Point", "shape Point(y, x)"];
    expect(factsOf(codec)).toEqual(written);
    expect(factsOf(codec, "reads")).toEqual([
      ...written,
      "shape Point(x)",
      "class Spot",
      "shape Spot(y, x)",
      "shape Spot(x)",
    ]);
    expect(factsOf(MessagePack)).toEqual(["type Date"]);
  });

  test("shows the order of a struct's fields only where that is stored", () => {
    const [one, other] = [Struct("Point", ["x", "y"]), Struct("Point", ["y", "x"])].map((type) => ({ types: [type] }));
    expect(factsOf(withTypes.CodecFactory(one))).not.toEqual(factsOf(withTypes.CodecFactory(other)));
    expect(factsOf(withTypes.RichJson(one))).toEqual(factsOf(withTypes.RichJson(other)));
  });

  test.each(Object.keys(withTypes))("of %s gives a named struct's required fields", (name) => {
    const type = TypedStruct("User", { id: Number, bio: Field.nilable(String) }, { named: true });
    const description = descriptionOf(withTypes[name]({ types: [type] }));
    expect(description?.name).toBe(name);
    expect(description?.writes).toContainEqual({ kind: "shape", name: "User(bio, id)", type, required: ["id"] });
  });
});

describe("the rows of database libraries", () => {
  /** As a Prisma client with extensions gives it: only a read gives a computed field's value. */
  const extendedRow = () =>
    new Proxy(
      { id: 1, computed: undefined, [inspect.custom]: () => "row" },
      { get: (row, name) => (name === "computed" ? "x" : row[name]) },
    );
  const ready = { Json, MessagePack, Yaml, Marshal, Plist, Bytepack, Jsonish, RailsMessagePack };
  const coders = [...Object.entries(withTypes).map(([name, build]) => [name, build()]), ...Object.entries(ready)];

  test.each(coders)("%s leaves out a hook for util.inspect", (_, coder) => {
    expect(coder.dump([extendedRow()])).toEqual(coder.dump([{ id: 1, computed: "x" }]));
  });

  class User {
    seenAt = new Date(5);
    [inspect.custom] = () => "user";
  }
  class Result extends Array {
    readonly #count = 1;
    get count() {
      return this.#count;
    }
  }

  describe.each(Object.entries(withTypes))("the advice of %s works", (_, build) => {
    const roundTrip = (coder, value: unknown) => coder.load(coder.dump(value));

    test("for an entity", () => {
      expect(expectFailure(() => build().dump(new User()), PackError).message).toContain("add User");
      const loaded = roundTrip(build({ types: [User] }), new User());
      expect(loaded).toBeInstanceOf(User);
      expect({ ...loaded }).toStrictEqual({ seenAt: new Date(5) });
      expectSame(roundTrip(build({ unlisted: "plain" }), new User()), { seenAt: new Date(5) });
    });

    test("for a subclass of Array", () => {
      const result = Result.of({ at: new Date(5) });
      expect(expectFailure(() => build().dump(result), PackError).message).toMatch(/Array\.from.*unlisted: "plain"/);
      expectSame(roundTrip(build(), Array.from(result)), [{ at: new Date(5) }]);
      expectSame(roundTrip(build({ unlisted: "plain" }), result), [{ at: new Date(5) }]);
    });
  });
});

test("a codec loads wide records in V8's fast mode, once it has met their shape", () => {
  const program = `
    import { CodecFactory } from "packrail";
    const names = Array.from({ length: 40 }, (_, i) => '"field' + i + '":1');
    const payload = CodecFactory.build().dump(JSON.parse("{" + names + "}"));
    const { load } = CodecFactory.build();
    console.log([1, 2, 3].map(() => %HasFastProperties(load(payload))).at(-1));`;
  const flags = ["--allow-natives-syntax", "--input-type=module", "--eval", program];
  expect(execFileSync(process.execPath, flags, { cwd: projectRoot, encoding: "utf8" })).toContain("true");
});
