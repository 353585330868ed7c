import fc from "fast-check";
import {
  CodecFactory,
  chain,
  Field,
  javascriptTypes,
  migrate,
  RichJson,
  SingleBytePrefixVersion,
  Struct,
  TypedStruct,
  UnpackError,
  Utf8,
  VersionMismatchError,
  Yaml,
} from "packrail";
import { Jsonish } from "packrail/jsonish";
import { Marshal } from "packrail/marshal";
import { RailsMessagePack } from "packrail/rails";
import { MemoryStore } from "packrail/stores";
import { describe, expect, test } from "vitest";
import { fromHex, toHex } from "../support/vectors.js";

const named = { named: true } as const;
const first = { id: Field.integer, mail: String };
class Positional extends TypedStruct("User", first) {}
class V1 extends TypedStruct("User", first, named) {}
class Address extends TypedStruct("Address", { city: String }, named) {}
class Point extends Struct("Point", ["x"]) {}
const later = { plan: Field.withDefault(String, "free"), homes: Field.withDefault(Array, []) };
class V2 extends TypedStruct(
  "User",
  { id: Field.integer, email: String, ...later },
  { ...named, storedAs: { email: "mail" } },
) {}
class V3 extends TypedStruct("User", { mail: String, id: Field.integer }, { ...named, retired: ["plan", "homes"] }) {}

const formats: Record<string, (classes: any[]) => any> = {
  CodecFactory: (classes) => CodecFactory.build([...javascriptTypes, ...classes]),
  "CodecFactory with references": (classes) => CodecFactory.build(classes, { references: true }),
  RichJson: (types) => chain(RichJson.with({ types }), Utf8),
  RailsMessagePack: (classes) => RailsMessagePack.with({ classes }),
  Marshal: (classes) => Marshal.with({ classes }),
  Yaml: (classes) => Yaml.with({ classes }),
  Jsonish: (classes) => Jsonish.with({ classes }),
};

describe.each(Object.entries(formats))("%s", (_, coderFor) => {
  const [positional, v1, v2, v3] = [[Positional], [V1], [V2, Address, Point], [V3]].map(coderFor);
  const rich = () =>
    new V2({ id: 1, email: "a", plan: "pro", homes: [new Address({ city: "Oslo" }), new Address({ city: "Bergen" })] });

  test("a later version fills what is missing, from a named payload or a positional one", () => {
    for (const payload of [
      v1.dump(new V1({ id: 1, mail: "a" })),
      positional.dump(new Positional({ id: 1, mail: "a" })),
    ])
      expect(v2.load(payload)).toStrictEqual(new V2({ id: 1, email: "a", plan: "free", homes: [] }));
    expect(positional.load(v1.dump(new V1({ id: 1, mail: "a" })))).toStrictEqual(new Positional({ id: 1, mail: "a" }));
  });

  test("an earlier version cannot see later fields, and writes them back, even of classes that it lacks", () => {
    const user = rich();
    user.homes.push(new Point({ x: 1 }));
    const [seen, again] = v1.load(v2.dump([user, user]));
    expect(Reflect.ownKeys(seen)).toEqual(["id", "mail"]);
    const changed = Object.assign(new V1(again), { mail: "b" });
    expect(v2.load(v1.dump([seen, changed]))).toStrictEqual([user, new V2({ ...user, email: "b" })]);
  });

  test("a retired field is dropped", () => {
    expect(v2.load(v3.dump(v3.load(v2.dump(rich()))))).toStrictEqual(new V2({ id: 1, email: "a" }));
  });

  test("a missing field with no default is a mismatch that lists today's fields", () => {
    const strict = coderFor([TypedStruct("User", { ...first, plan: String }, named)]);
    const load = () => strict.load(v1.dump(new V1({ id: 1, mail: "a" })));
    expect(load).toThrow(VersionMismatchError);
    expect(load).toThrow(/"plan" is not nilable.*id, mail, plan/);
    expect(() => positional.load(v2.dump(new V2({ id: 1, email: "a" })))).toThrow(/today it has id, mail/);
  });

  test("a refresh brings every shape to today's, once, and keeps what it does not know", async () => {
    const store = new MemoryStore();
    const at = (coder) => new SingleBytePrefixVersion(1, { 1: coder });
    await store.set("old", at(positional).dump(new Positional({ id: 1, mail: "a" })));
    await store.set("new", at(v2).dump(rich()));
    expect(await migrate(store, at(v2))).toMatchObject({ rewritten: 0 });
    const extended = coderFor([TypedStruct("User", { ...first, note: Field.nilable(String) }, named)]);
    for (const rewritten of [2, 0])
      expect(await migrate(store, at(extended), { refresh: true })).toMatchObject({ rewritten });
    expect(at(v2).load((await store.get("new")) as any)).toStrictEqual(rich());
    for (const rewritten of [1, 0])
      expect(await migrate(store, at(v3), { refresh: true })).toMatchObject({ rewritten });
  });

  test("an unknown field cannot reach a prototype", () => {
    const members = JSON.parse('{"id":1,"mail":"a","__proto__":{"polluted":1},"constructor":2,"asPack":3}');
    const back = v1.load(v1.dump(V1.fromPack(members)));
    expect([Object.getPrototypeOf(back), back.constructor, back.polluted]).toEqual([V1.prototype, V1, undefined]);
    expect(Object.entries(back.asPack())).toEqual(Object.entries(members));
  });
});

test("a struct in a cycle carries its fields too", () => {
  for (const format of [Marshal, Yaml]) {
    const Old = Struct("Node", ["next"], named);
    const New = Struct("Node", ["next", "label"], named);
    const [older, newer] = [Old, New].map((type) => format.with({ classes: [type] }) as any);
    const node = new New({ label: "kept" });
    node.next = [node];
    expect(newer.load(older.dump(older.load(newer.dump(node)))).label).toBe("kept");
  }
});

// Spelt out from the layout in the docs.
test("the names are written once in a payload", () => {
  const codec = CodecFactory.build([V1]);
  const hex = "92 c7115d 93 a455736572 a26964 a46d61696c 01 a161 d65d 00 02 a162";
  const users = [new V1({ id: 1, mail: "a" }), new V1({ id: 2, mail: "b" })];
  expect([toHex(codec.dump(users)), codec.load(fromHex(hex))]).toStrictEqual([hex.replaceAll(" ", ""), users]);
  for (const bad of [
    "d65d 00 02 a162",
    "d45d 90",
    "c70f5d 93 a455736572 a26964 a26964 01 02 00",
    "c70f5d 93 a455736572 a26964 a46d61696c 01",
  ])
    expect(() => codec.load(fromHex(bad))).toThrow(UnpackError);
  expect(() => CodecFactory.build([]).load(fromHex(hex))).toThrow('The class "User"');
});

test("200 rows take no more bytes than positional ones, with carried fields too", () => {
  const size = (Kind, rows) => CodecFactory.build([Kind]).dump(rows).length;
  const rows = (Kind) => Array.from({ length: 200 }, (_, id) => new Kind({ id, mail: "a" }));
  expect(size(V1, rows(V1))).toBeLessThan(size(Positional, rows(Positional)));
  const newer = CodecFactory.build([V2]).dump(rows(V1).map(({ id }) => new V2({ id, email: "a" })));
  expect(size(V1, CodecFactory.build([V1]).load(newer))).toBe(newer.length);
});

test("whatever two versions' fields are, a pass through one loses nothing of the other", () => {
  const names = fc.shuffledSubarray(["a", "b", "c", "toString", "é"]);
  fc.assert(
    fc.property(names, names, fc.array(fc.jsonValue(), { minLength: 5 }), (ours, theirs, values) => {
      const [Ours, Theirs] = [ours, theirs].map((list) => Struct("S", list, named));
      const [a, b] = [Ours, Theirs].map((type) => CodecFactory.build([...javascriptTypes, type]));
      const value = new Ours(Object.fromEntries(ours.map((name, i) => [name, values[i]])));
      expect(a.load(b.dump(b.load(a.dump([value, value]))))).toEqual(a.load(a.dump([value, value])));
    }),
  );
});

test("earlier shapes: typed ones are checked, and a named struct needs no upgrade", () => {
  const payload = new Positional({ id: 1, mail: "a" }).asPack();
  const Typed = (fields) =>
    TypedStruct("User", { id: String }, { earlier: [{ fields, upgrade: ({ id }) => ({ id: `#${id}` }) }] });
  expect(Typed({ id: BigInt, mail: String }).fromPack(payload).id).toBe("#1");
  expect(() => Typed({ id: String, mail: String }).fromPack(payload)).toThrow(UnpackError);
  const Shorter = TypedStruct("User", { mail: String }, { ...named, earlier: [{ fields: ["id", "mail"] }] });
  expect(Shorter.fromPack(payload).asPack()).toEqual({ mail: "a", id: 1 });
});

test("each instance has a default of its own", () => {
  const Cart = TypedStruct("Cart", {
    lines: Field.withDefault(Object, { items: [] }),
    at: Field.withDefault(Date, () => new Date(5)),
  });
  (new Cart({}).lines.items as number[]).push(1);
  expect({ ...new Cart({}) }).toEqual({ lines: { items: [] }, at: new Date(5) });
});

test.each<any>([
  [{ storedAs: { id: "key" } }],
  [{ ...named, storedAs: { typo: "key" } }],
  [{ ...named, storedAs: { id: "mail" } }],
  [{ ...named, retired: ["mail"] }],
  [{ earlier: [{ fields: ["id"] }] }],
])("the options %j are refused", (options) => {
  expect(() => TypedStruct("User", first, options)).toThrow(TypeError);
});
