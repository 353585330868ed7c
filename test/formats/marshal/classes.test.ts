import { Field, PackError, RubyObject, Struct, TypedStruct, UnpackError, VersionMismatchError } from "packrail";
import { Marshal } from "packrail/marshal";
import { expect, test } from "vitest";
import { expectFailure, expectSame } from "../../support/assertions.js";
import { fromHex, toHex, vectors } from "../../support/vectors.js";
import { bodyOf, payload } from "./support.js";

const recorded = (name: string): string => vectors("marshal").find((row) => row.name === name).payload;

function expectRuby(name: string, classes, value: unknown) {
  const coder = Marshal.with({ classes });
  expectSame(coder.load(fromHex(recorded(name))), value);
  expect(toHex(coder.dump(value))).toBe(recorded(name));
}

test("an object is revived without its constructor or setters", () => {
  let calls = 0;
  class Klass {
    constructor() {
      calls++;
    }
    set str(_) {
      calls++;
    }
  }
  const value: any = Marshal.with({ classes: [Klass] }).load(fromHex(recorded("object")));
  expect(value).toBeInstanceOf(Klass);
  expect({ ...value }).toEqual({ str: "hello\n" });
  expect(calls).toBe(0);
});

test("objects, structs and classes have Ruby's bytes", () => {
  class Inner {
    a = 1;
    b = Symbol.for("b");
  }
  class Point extends TypedStruct("Point", { x: Field.integer, y: Field.float }) {}
  expectRuby("namespaced object", { "Outer::Inner": Inner }, new Inner());
  expectRuby("class", { "Outer::Inner": Inner }, Inner);
  expectRuby("Struct", [Point], new Point({ x: 1, y: 2.5 }));
});

test("subclasses of built-ins have Ruby's bytes", () => {
  class List extends Array {}
  class Bag extends Map {}
  class Name extends String {}
  expectRuby("Array subclass", [List], List.of(1));
  expectRuby("Hash subclass", [Bag], new Bag([[1, 2]]));
  expectRuby("String subclass", [Name], new Name("n"));
  const list = Object.assign(new List(), { note: 1 });
  list.push(list);
  const copy = Marshal.with({ classes: [List] }).clone(list);
  expectSame(copy, list);
  expect(copy[0]).toBe(copy);
});

test("_dump and _load", () => {
  class Dumped {
    data: unknown = fromHex("726177ff");
    _dump() {
      return this.data;
    }
    static _load(data) {
      return Object.assign(new Dumped(), { data });
    }
  }
  expectRuby("_dump", [Dumped], new Dumped());
  expectFailure(() => Marshal.with({ classes: [Dumped] }).dump(Dumped._load(1)), PackError);
});

test("marshalDump and marshalLoad, with a cycle", () => {
  class Marshalled {
    data: unknown[] = [1, "two"];
    marshalDump() {
      return this.data;
    }
    marshalLoad(data) {
      this.data = data;
    }
  }
  expectRuby("marshal_dump", [Marshalled], new Marshalled());
  const value = new Marshalled();
  value.data.push(value);
  const copy = Marshal.with({ classes: [Marshalled] }).clone(value);
  expect(copy.data[2]).toBe(copy);
});

test("a static marshalLoad serves private fields, runs once in a cyclic hash, and cannot be in its own data", () => {
  let loads = 0;
  class Secret {
    readonly #data: unknown;
    constructor(data) {
      this.#data = data;
    }
    marshalDump() {
      return this.#data;
    }
    static marshalLoad(data) {
      loads++;
      return new Secret(data);
    }
  }
  const coder = Marshal.with({ classes: [Secret] });
  const hash: any = { secret: new Secret(7) };
  hash.me = hash;
  expect(coder.clone(hash).secret.marshalDump()).toBe(7);
  expect(loads).toBe(1);
  expectFailure(() => coder.load(payload("U:\vSecret[\x06@\0")), UnpackError, { code: "INVALID_VALUE" });
  const list: unknown[] = [];
  list.push(new Secret(list));
  expectFailure(() => coder.dump(list[0]), PackError, { code: "INVALID_VALUE" });
});

test("structs on a cycle are complete", () => {
  class Line extends TypedStruct("Line", { id: Number, siblings: Field.array(Object), owner: Map }) {}
  const lines: any[] = [];
  const owner = new Map<unknown, unknown>([["lines", lines]]);
  // Ruby's struct holds the array itself, where a field would hold a copy.
  class Loose extends Struct("Line", ["id", "siblings", "owner"]) {}
  lines.push({ line: new Loose({ id: 1, siblings: lines, owner }) }, { last: true });
  const copy: any = Marshal.with({ classes: [Line] }).load(Marshal.with({ classes: [Loose] }).dump(owner));
  const { line } = copy.lines[0];
  expect(line).toBeInstanceOf(Line);
  expect(line.siblings).toHaveLength(2);
  expect(line.siblings[0]).toBe(copy.lines[0]);
  expect(line.owner.get("lines")).toBe(copy.lines);

  const loose = new Loose({});
  loose.owner = loose;
  const again = Marshal.with({ classes: [Loose] }).clone(loose);
  expect(again.owner).toBe(again);
});

test("a changed struct is a mismatch, unless it declares the earlier shape", () => {
  const load = (Point) => Marshal.with({ classes: [Point] }).load(fromHex(recorded("Struct")));
  expectFailure(() => load(Struct("Point", ["x"])), VersionMismatchError);
  expectFailure(() => load(TypedStruct("Point", { x: String, y: Number })), UnpackError, { code: "TYPE_MISMATCH" });
  const Point = Struct("Point", ["x"], { earlier: [{ fields: ["x", "y"], upgrade: ({ y }) => ({ x: y }) }] });
  expectSame(load(Point), new Point({ x: 2.5 }));
});

test.each(["_dump", "marshal_dump", "Array subclass"])("a class that cannot take its %s is a mismatch", (name) => {
  const classes = { Dumped: class {}, Marshalled: class {}, List: class {} };
  expectFailure(() => Marshal.with({ classes }).load(fromHex(recorded(name))), UnpackError, { code: "TYPE_MISMATCH" });
});

test("state that no property shows is refused", () => {
  class Failure extends Error {}
  class Moment extends Date {}
  const coder = Marshal.with({ classes: [Failure, Moment] });
  for (const value of [new Failure("a"), new Moment()]) {
    expectFailure(() => coder.dump(value), PackError, { code: "UNSUPPORTED_TYPE" });
  }
});

test("what a hook throws is the cause", () => {
  const cause = new Error("secret");
  class Broken {
    marshalLoad() {
      throw cause;
    }
  }
  const load = () => Marshal.with({ classes: [Broken] }).load(payload("U:\vBroken0"));
  expectFailure(load, UnpackError, { code: "FOREIGN_ERROR", cause });
});

test("nameUnlisted names an instance, and loads nothing", () => {
  class A {
    a = 1;
  }
  const coder = Marshal.with({ nameUnlisted: (instance) => (instance instanceof A ? "A" : undefined) });
  expect(bodyOf(coder.dump(new A()))).toBe("o:\x06A\x06:\x07@ai\x06");
  expectSame(coder.clone(new A()), new RubyObject("A", { a: 1 }));
  expectFailure(() => coder.dump(new (class B {})()), PackError, { code: "UNSUPPORTED_TYPE" });
});
