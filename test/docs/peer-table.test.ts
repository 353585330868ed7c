import { isDeepStrictEqual } from "node:util";
import * as devalue from "devalue";
import { Packr } from "msgpackr";
import { CodecFactory, javascriptTypes } from "packrail";
import superjson from "superjson";
import { test } from "vitest";
import { expectTable } from "./tables.js";

const codec = CodecFactory.build(javascriptTypes, { references: true });
const packr = new Packr({ structuredClone: true });

const copiers = {
  Packrail: (value) => codec.load(codec.dump(value)),
  "`structuredClone`": (value) => structuredClone(value),
  devalue: (value) => devalue.parse(devalue.stringify(value)),
  superjson: (value) => superjson.parse(superjson.stringify(value)),
  msgpackr: (value) => packr.unpack(Buffer.from(packr.pack(value))),
};

const shared = {};
const cycle: any = {};
cycle.self = cycle;
const buffer = new ArrayBuffer(2);
const sameError = (a, b) => a.constructor === b.constructor && a.message === b.message;

/** Each value, and how to tell that it was kept where deep equality would not, or differs between versions of Node. */
const values: Record<string, [value: unknown, isKept?: (copy: any, original: any) => boolean]> = {
  "`undefined` in an array": [[undefined]],
  "`undefined` as a property": [{ a: undefined }],
  "`-0`": [-0],
  "`NaN`, infinities": [[Number.NaN, -Infinity]],
  "`bigint`": [[12n, 2n ** 70n]],
  "Lone surrogate": ["\ud800"],
  "`Symbol.for`": [Symbol.for("a")],
  "Boxed primitives": [[Object(1), Object("a"), Object(true), Object(1n)]],
  "Array with holes": [Object.assign([], { 2: 1 })],
  "Array with named properties": [Object.assign([1], { index: 0 })],
  "Object with no prototype": [Object.assign(Object.create(null), { a: 1 })],
  "A property named `__proto__`": [JSON.parse('{"__proto__":1}')],
  "`Map`, `Set`": [new Map([[{}, new Set([1, 1n, null, undefined])]])],
  "`Date`": [new Date(5)],
  "Invalid `Date`": [new Date(Number.NaN), (copy) => copy instanceof Date && Number.isNaN(copy.getTime())],
  "`RegExp`": [/a/giu],
  "`Buffer`": [Buffer.of(1)],
  "`ArrayBuffer`, typed arrays": [[new ArrayBuffer(1), Uint8Array.of(1), Float64Array.of(1.5)]],
  "`DataView`": [new DataView(Uint8Array.of(1).buffer)],
  "Two views of one buffer": [
    [new Int8Array(buffer), new Int16Array(buffer)],
    ([a, b]) => a.buffer === b.buffer && b.buffer.byteLength === 2,
  ],
  "An error's class and message": [new RangeError("a"), sameError],
  "An error's stack": [new Error("a"), (copy, original) => copy.stack === original.stack],
  "An error's cause": [new Error("a", { cause: 1 }), (copy) => copy.cause === 1],
  "An error's own properties": [Object.assign(new Error("a"), { code: 1 }), (copy) => copy.code === 1],
  "`AggregateError`": [new AggregateError([1], "a"), (a, b) => sameError(a, b) && a.errors[0] === 1],
  "Shared objects": [[shared, shared], ([a, b]) => a === b],
  Cycle: [cycle, (copy) => copy.self === copy],
};

/** Whether Node's `structuredClone` keeps these depends on its version, so that column is not run for them. */
const hostValues: typeof values = {
  "`URL`": [new URL("https://a.test/"), (copy) => copy instanceof URL && copy.href === "https://a.test/"],
  "`URLSearchParams`": [new URLSearchParams("a=1"), (copy) => copy instanceof URLSearchParams && copy.has("a")],
  "`DOMException`": [new DOMException("a", "AbortError"), (a, b) => sameError(a, b) && a.name === b.name],
};

function outcome(copy, [value, isKept = isDeepStrictEqual]: (typeof values)[string]) {
  let result;
  try {
    [result] = copy([value]);
  } catch {
    return "refused";
  }
  return result !== null && isKept(result, value) ? "kept" : "**changed**";
}

test("the table of peers is true", () => {
  const names = Object.keys(copiers);
  const rows = Object.entries({ ...values, ...hostValues }).map(([name, row]) => [
    name,
    ...Object.entries(copiers).map(([peer, copy]) =>
      name in hostValues && peer.includes("structuredClone") ? "varies" : outcome(copy, row),
    ),
  ]);
  expectTable("docs/reference/types.md", ["Value", ...names], rows);
});
