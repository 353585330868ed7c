import {
  CodecFactory,
  Field,
  Float,
  PackError,
  rubyTypes,
  Struct,
  SymbolHash,
  Time,
  TypedStruct,
  UnpackError,
  VersionMismatchError,
} from "packrail";
import { expect, test } from "vitest";
import { z } from "zod";
import { expectFailure, expectSame } from "../support/assertions.js";
import { toHex, vectors } from "../support/vectors.js";

class MyStruct extends TypedStruct("MyStruct", { foo: String, bar: Number }) {}

test.each<any>(vectors("struct-digests"))("the digest of $fields is Ruby's", ({ fields, digest }) => {
  expect(new (Struct("S", fields))({}).asPack()[0]).toBe(digest);
});

test("packs and unpacks as Paquito does", () => {
  expect(new MyStruct({ foo: "foo", bar: 1 }).asPack()).toEqual([26_450, "foo", 1]);
  expectSame(MyStruct.fromPack([26_450, "foo", 1]), new MyStruct({ foo: "foo", bar: 1 }));
});

test("fields are checked on construction, dump and load, and values are not quoted", () => {
  expect(() => new MyStruct({ foo: 1, bar: 1 } as any)).toThrow(/expected a string, got number \(at foo\)/);
  expect(() => new MyStruct({ foo: "", bar: 1, baz: 1 } as any)).toThrow(/no field "baz"/);
  const changed = Object.assign(new MyStruct({ foo: "", bar: 1 }), { bar: "secret" });
  expectFailure(() => changed.asPack(), PackError, { code: "TYPE_MISMATCH", path: "bar" });
  const error = expectFailure(() => MyStruct.fromPack([26_450, "", "secret"]), UnpackError, {
    code: "TYPE_MISMATCH",
    path: "bar",
  });
  expect(error.message).not.toContain("secret");
  expectFailure(() => MyStruct.fromPack("x"), UnpackError);
  for (const packed of [[], [1, "", 1], [26_450, ""], [26_450, "", 1, 2]])
    expectFailure(() => MyStruct.fromPack(packed), VersionMismatchError);
});

test("integer, float, nilable, array and nested fields", () => {
  class Order extends TypedStruct("Order", {
    id: Field.integer,
    weight: Field.float,
    note: Field.nilable(String),
    items: Field.array(MyStruct),
    at: Time,
    big: BigInt,
    tags: Map,
  }) {
    #label = "order";
    get label() {
      return `${this.#label} ${this.id}`;
    }
  }
  const fields = {
    id: 1,
    weight: 1,
    items: [new MyStruct({ foo: "a", bar: 2 })],
    at: new Date(5),
    big: 3n,
    tags: new Map([["k", 1]]),
  };
  const order = new Order(fields);
  expectSame(order.asPack().slice(1, 4), [1, new Float(1), null]);
  for (const exact of [false, true]) {
    const codec = CodecFactory.build([Time, Order, MyStruct], { exact });
    expect(toHex(codec.dump(order))).toContain("01cb3ff0000000000000c0");
    const loaded = codec.load(codec.dump(order)) as Order;
    expectSame(loaded, order);
    expect(loaded.label).toBe("order 1");
  }
  expect(() => new Order({ ...fields, id: 1.5 })).toThrow(/safe integer/);
  expect(() => new Order({ ...fields, items: [fields.items[0], {}] as any })).toThrow(/at items\[1\]/);
});

test("a subclass's constructor gets the fields by name", () => {
  class Trimmed extends MyStruct {
    constructor(fields) {
      super({ ...fields, foo: fields.foo.trim() });
    }
  }
  class Grandchild extends Trimmed {}
  for (const Class of [Trimmed, Grandchild])
    expectSame(Class.fromPack([26_450, " a ", 1]), new Class({ foo: "a", bar: 1 }));
});

test("Standard Schema fields", () => {
  class User extends TypedStruct("User", {
    email: z.email(),
    profile: z.object({ age: z.number().min(0) }),
    role: z.string().default("guest"),
  }) {}
  const user = new User({ email: "a@example.com", profile: { age: 3 } });
  expect(user.role).toBe("guest");
  expectSame(User.fromPack(user.asPack()), user);
  expectFailure(() => User.fromPack([user.asPack()[0], user.email, { age: -1 }, ""]), UnpackError, {
    path: "profile.age",
  });
  class Doubled extends TypedStruct("Doubled", { n: z.number().transform((n) => n * 2) }) {}
  expect(() => new Doubled({ n: 1 }).asPack()).toThrow(PackError);
  class Later extends TypedStruct("Later", { n: z.number().refine(async () => true) }) {}
  expect(() => new Later({ n: 1 })).toThrow(/asynchronous/);
});

test("a field's type restores what the wire blurs", () => {
  class Row extends TypedStruct("Row", {
    note: z.string().optional(),
    bytes: Buffer,
    options: SymbolHash,
    list: z.array(z.string().optional()),
  }) {}
  const fields = { bytes: Buffer.of(1), options: SymbolHash.from({}), list: ["a"] };
  const codec = CodecFactory.build([Symbol, Row]);
  expectSame(codec.load(codec.dump(new Row(fields))), new Row(fields));
  expectFailure(() => codec.dump(new Row({ ...fields, list: [undefined] })), PackError, { path: "list[0]" });
});

test("an earlier shape is upgraded, and then checked", () => {
  class Next extends TypedStruct(
    "MyStruct",
    { title: String, bar: Number, tags: Set },
    {
      earlier: [{ fields: ["foo", "bar"], upgrade: (old: any) => ({ ...old, title: old.foo, tags: new Set() }) }],
    },
  ) {}
  const payload = CodecFactory.build([MyStruct]).dump(new MyStruct({ foo: "a", bar: 1 }));
  expectSame(CodecFactory.build([...rubyTypes, Next]).load(payload), new Next({ title: "a", bar: 1, tags: new Set() }));
  expectFailure(() => Next.fromPack([26_450, 1, 1]), UnpackError, { path: "title" });
});

test("two shapes with one digest are refused", () => {
  const seen = new Map();
  for (let i = 0; ; i++) {
    const digest = new (Struct("S", [`f${i}`]))({}).asPack()[0];
    if (seen.has(digest)) {
      expect(() => Struct("S", [`f${i}`], { earlier: [{ fields: [seen.get(digest)], upgrade: () => ({}) }] })).toThrow(
        /Two shapes/,
      );
      break;
    }
    seen.set(digest, `f${i}`);
  }
});

test("names that would misbehave are refused, and inherited ones work", () => {
  for (const names of [["a", "a"], ["1"], ["asPack"], ["__proto__"]])
    expect(() => Struct("S", names)).toThrow(TypeError);
  class Odd extends Struct("Odd", ["constructor", "toString"]) {}
  const codec = CodecFactory.build([Odd]);
  expect(Object.entries(codec.load(codec.dump(new Odd({ constructor: 1 } as any))) as object)).toEqual([
    ["constructor", 1],
    ["toString", null],
  ]);
});

test("fields are packed in their declared order, whatever order the instance has them in", () => {
  class Row extends TypedStruct("Row", { a: Field.integer, b: Field.float, c: String }) {}
  const row = new Row({ a: 1, b: 2, c: "x" });
  const [digest] = row.asPack();
  const packed = [digest, 1, new Float(2), "x"];
  expectSame(Object.assign(row, { extra: true }).asPack(), packed);
  delete row.b;
  expectFailure(() => row.asPack(), PackError, { code: "TYPE_MISMATCH", path: "b" });
  expectSame(Object.assign(row, { b: 2 }).asPack(), packed);
});
