import { DateTime, Float, PackError, RubyObject, Time, TimeWithZone } from "packrail";
import { Jsonish } from "packrail/jsonish";
import { expect, test } from "vitest";
import { expectFailure } from "../../support/assertions.js";

const LOSSES = ["fraction", "zone", "keys", "markerKey"] as const;
const keyed = (...keys: unknown[]) => new Map(keys.map((key, i) => [key, i]));
const Lossy = Jsonish.with({ allowLoss: LOSSES });

// biome-ignore format: one loss a line
test.each([
  ["fraction", new Date(1999), '"1970-01-01T00:00:01Z"'],
  ["fraction", Time.at(-1, 1), '"1969-12-31T23:59:59Z"'],
  ["zone", Time.at(0, 0, 3600), '"1970-01-01T00:00:00Z"'],
  ["zone", TimeWithZone.at(0, 0, "UTC"), '"1970-01-01T00:00:00Z"'],
  ["zone", DateTime.at(0), '"1970-01-01T00:00:00Z"'],
  ["keys", keyed(1, 1.5, new Float(2), true, null, 2n ** 64n), '{"1":0,"1.5":1,"2.0":2,"true":3,"":4,"18446744073709551616":5}'],
  ["keys", { ":a": 1 }, '{":a":1}'],
  ["keys", { "2024-02-29T12:34:56Z": 1 }, '{"2024-02-29T12:34:56Z":1}'],
  ["keys", keyed(Symbol.for("a"), "1"), '{"1":1,":a":0}'],
  ["markerKey", { _ruby_class: "Admin", a: 1 }, '{"a":1}'],
  ["markerKey", keyed("_ruby_class"), "{}"],
  ["markerKey", new RubyObject("User", { _ruby_class: "Admin" }), '{"_ruby_class":"User"}'],
] as const)("only %s allows %o", (loss, value, text) => {
  for (const coder of [Jsonish, Jsonish.with({ allowLoss: LOSSES.filter((other) => other !== loss) })]) {
    const error = expectFailure(() => coder.dump({ at: value }), PackError);
    expect(error.message).toContain(`add "${loss}" to allowLoss`);
    expect(error.path).toMatch(/^at/);
  }
  expect(Jsonish.with({ allowLoss: [loss] }).dump(value)).toBe(text);
});

test("under exact, the order of numeric keys counts", () => {
  expect(Jsonish.dump(keyed("10", "2"))).toBe('{"2":1,"10":0}');
  expectFailure(() => Jsonish.with({ exact: true }).dump(keyed("10", "2")), PackError);
});

test("no option lets one entry replace another", () => {
  for (const hash of [keyed(1, "1"), keyed(":a", Symbol.for("a")), keyed(new Date(1), new Date(2))]) {
    expectFailure(() => Lossy.dump(hash), PackError, { message: expect.stringContaining("the same key") });
  }
});

test("no option writes what could not be loaded", () => {
  for (const hash of [keyed([1]), keyed({}), { "2024-13-01T00:00:00Z": 1 }]) {
    expectFailure(() => Lossy.dump(hash), PackError);
  }
});
