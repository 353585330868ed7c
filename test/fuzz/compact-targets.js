import { Compact, Field, Struct, TypedStruct, temporalTypes, UnpackError } from "packrail";
import { Temporal } from "temporal-polyfill";

class Plain {}
class Declined extends Error {}
const Pair = Struct("Pair", ["left", "right"]);
const named = (fields) => TypedStruct("Named", { id: Field.integer, ...fields }, { named: true });
const [Named, LaterNamed] = [named({}), named({ friends: Field.nilable(Array) })];
class Unknown {}

function sampleValues() {
  const cycle = { list: [], map: new Map() };
  cycle.list.push(cycle, cycle.map.set(1, cycle.list));
  const rows = [1, 2, 3].map((id) => ({ id, name: "Zoë", city: "Łódź", price: id * 19.99, tags: ["a", "😀"] }));
  return [
    [null, true, false, undefined, 63, 64, -1, 2 ** 53 - 1, 0.5, -0, Math.PI, 12n, Symbol.for("a")],
    ["", "a", "é".repeat(70), "世".repeat(40), "\ud800", "again", "again"],
    rows,
    JSON.parse('{"__proto__":{"constructor":1},"7":2,"1000":3}'),
    { "\udc00": 1, [Symbol.for("b")]: 2 },
    { "\udc00": 1, b: {} },
    Object.fromEntries(Array.from({ length: 24 }, (_, i) => [`k${i}`, i])),
    [new Date(5), new Date(Number.NaN), /a/g, new URL("a:b"), new URLSearchParams("a=1"), Object(1n)],
    [Uint8Array.of(1), Buffer.of(1), Int16Array.of(1), new ArrayBuffer(1), new DataView(new ArrayBuffer(1))],
    [new Set([1, "a"]), new Map([[{}, [1]]]), Object.assign([], { 100: 1 }), Object.create(null)],
    new AggregateError([new DOMException("a", "AbortError")], "b", { cause: new Declined("c") }),
    [
      Object.assign(new Plain(), { a: 1 }),
      new Pair({ left: 1, right: [2] }),
      new LaterNamed({ id: 1, friends: [new Unknown()] }),
    ],
    [Temporal.PlainDate.from("2024-02-29"), Temporal.Duration.from("P1D"), new Temporal.ZonedDateTime(5n, "UTC")],
    cycle,
  ].flatMap((value) => [value, { a: [value, value], b: { c: value } }, ...(Array.isArray(value) ? value : [])]);
}

/** Most edits that add or remove bytes would fail at the header, so this makes its length of the values fit again. */
function mended(payload) {
  const at = payload[1] === 0x11 ? 8 : 2;
  const length = payload.length - (at + 2) - payload[at + 1];
  if (!(length >= 0 && length < 128)) throw new UnpackError("There is no short length to mend");
  return Buffer.from(payload).fill(length, at, at + 1);
}

function target() {
  // Stacks would make most of an error's payload.
  Error.stackTraceLimit = 0;
  const values = sampleValues();
  Error.stackTraceLimit = 10;
  const types = [Plain, Declined, Pair, ...temporalTypes(Temporal)];
  const writer = Compact.with({ types: [...types, LaterNamed, Unknown], references: true });
  const dictionary = writer.train(values, { size: 300 });
  const coder = Compact.with({ types: [...types, Named], earlierDictionaries: [dictionary] });
  const sharing = coder.with({ references: true });
  const limited = coder.with({ freeze: true, limits: { maxDepth: 3, maxBytes: 200 } });
  return {
    samples: [writer, writer.with({ dictionary })].flatMap(({ dump }) =>
      values.map((value) => Buffer.from(dump(value))),
    ),
    exact: sharing,
    readers: [coder.load, limited.load, (payload) => sharing.load(mended(payload))],
  };
}

function withoutGeneratedCode() {
  globalThis.Function = new Proxy(Function, {
    construct() {
      throw new EvalError("Code generation from strings disallowed for this context");
    },
  });
  return target();
}

export const COMPACT_TARGETS = { compact: target, "compact-without-code": withoutGeneratedCode };
