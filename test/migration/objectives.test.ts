import { CodecFactory, Json, Objectives, SymbolHash, Time } from "packrail";
import { Marshal } from "packrail/marshal";
import { expect, test } from "vitest";

const letters = ["a", "b", "c"];

test("packs by purpose, with YAML as the default", () => {
  const objectives = new Objectives();
  expect(objectives.pack(letters)).toBe("---\n- a\n- b\n- c\n");
  for (const name of [undefined, "fast", "compact", "readable"])
    expect(objectives.unpack(objectives.pack(letters, name), name)).toEqual(letters);
  expect(objectives.convert(objectives.pack(letters, "compact"), "compact", "readable")).toBe('["a","b","c"]');
});

test("redefining replaces, in that instance alone", () => {
  const objectives = new Objectives().define("default", JSON).define("compact", Json).define("compact", Marshal);
  expect([objectives.pack(1), objectives.pack(null, "compact"), new Objectives().pack(1)]).toEqual([
    "1",
    Buffer.of(4, 8, 48),
    "--- 1\n",
  ]);
});

test("suitable means that it really comes back", () => {
  const objectives = new Objectives().define("lossy", JSON);
  const suits = (value) => ["fast", "readable", "lossy"].map((name) => objectives.suitable(value, name));
  expect(suits(letters)).toEqual([true, true, true]);
  for (const value of [new Date(5), Time.at(0, 1), SymbolHash.from({ a: 1 }), new Map([["a", 1]]), 5n])
    expect(suits([value])).toEqual([true, false, false]);
});

test("what a class leaves out or hides is not suitable", () => {
  class User {
    constructor(
      public id: number,
      public email?: string,
    ) {}
    asPack() {
      return this.id;
    }
    static fromPack(id) {
      return new User(id);
    }
  }
  class Secret {
    #text = "x";
    get text() {
      return this.#text;
    }
  }
  const objectives = new Objectives()
    .define("codec", CodecFactory.build([User]))
    .define("marshal", Marshal.with({ classes: [Secret] }));
  expect(
    [new User(1), new User(1, "a@example.com"), Object.assign([1], { total: 9 })].map((value) =>
      objectives.suitable(value, "codec"),
    ),
  ).toEqual([true, false, false]);
  expect(objectives.suitable(new Secret(), "marshal")).toBe(false);
});

test("an unknown name is an error", () => {
  const objectives = new Objectives();
  for (const call of [
    () => objectives.pack(1, "constructor"),
    () => objectives.unpack("", "x"),
    () => objectives.suitable(1, "x"),
  ])
    expect(call).toThrow(RangeError);
});
