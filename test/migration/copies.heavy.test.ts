import * as own from "packrail";
import { expect, test, vi } from "vitest";
import { z } from "zod";
import { sweepList } from "../support/sweep.js";

vi.resetModules();
const other = await import("packrail");
const { Marshal } = await import("packrail/marshal");
const { Jsonish } = await import("packrail/jsonish");

const from = (old, current: any = other.Yaml) =>
  new other.SingleBytePrefixVersion(1, { 0: old, 1: current }, { unprefixed: 0 });

test("the two copies are apart", () => {
  expect(other.UnpackError).not.toBe(own.UnpackError);
});

test.each([
  ["a tag", "a: !Ref b", from(other.Yaml)],
  ["a stripped member", '{"a":1}', other.validated(z.object({}), from(other.Json))],
  ["digits", "[0.1234567890123456789]", from(other.Json)],
  ["a cut payload", "[1", other.missOnError(from(other.Json))],
  ["a value that the current version refuses", "a: :b", from(other.Yaml, other.Json)],
  ["a hash's default", Buffer.from("04087d006906", "hex"), from(Marshal, other.Json)],
  ["a time's zone", "2024-01-02 03:04:05 +02:00", from(other.Yaml, Jsonish.with({ allowLoss: ["zone"] }))],
])("a sweep from another copy leaves %s alone, and says the same", async (_, payload, coder) => {
  const swept = await sweepList([payload], coder);
  expect([swept.stored, Object.keys(swept.problems)]).toEqual([[payload], ["0"]]);
  expect(swept).toEqual(await sweepList([payload], coder, {}, other.migrate));
});

test("a sweep from another copy rewrites what that copy would", async () => {
  const coder = from(other.upgrading(other.Json, (time: number) => new Date(time)));
  expect((await sweepList(["5"], coder)).stored).toEqual([coder.dump(new Date(5))]);
});

test("looking for an earlier copy does not call the dump of a coder of one's own", async () => {
  const dump = vi.fn((value) => JSON.stringify(value));
  await sweepList(["5"], from(other.Json, { dump, load: (bytes) => JSON.parse(Buffer.from(bytes).toString()) }));
  expect(dump.mock.calls).toEqual([[5]]);
});

test("an error of another copy is an instance of the same classes, and of no others", () => {
  class Mine extends own.UnpackError {}
  const classes = [own.PackrailError, own.UnpackError, own.ClassMissingError, own.PackError, own.UnsupportedType, Mine];
  const classesOf = (value) => classes.filter((type) => value instanceof type);
  expect(classesOf(new other.ClassMissingError())).toEqual(classes.slice(0, 3));
  expect(classesOf(new Mine())).toEqual([own.PackrailError, own.UnpackError, Mine]);
  expect([null, undefined, 1, new Error(), Object.create(null), own.PackError].flatMap(classesOf)).toEqual([]);
});

test("combinators take another copy's failures for what they are", () => {
  expect(own.firstOf(other.Json, other.Yaml).load("a: 1")).toEqual({ a: 1 });
  expect(own.missOnError(other.Json).load("[")).toBe(undefined);
  const misbuilt = other.validated(
    z.number().refine(async () => true),
    other.Json,
  );
  expect(() => own.missOnError(new own.TranslateErrors(misbuilt)).load("1")).toThrow(/synchronous/);
});
