import { CodecFactory, javascriptTypes, MessagePack, rubyTypes, TypedStruct, Yaml } from "packrail";
import { Bytepack } from "packrail/bytepack";
import { Jsonish } from "packrail/jsonish";
import { Marshal } from "packrail/marshal";
import { Plist } from "packrail/plist";
import { RailsMessagePack } from "packrail/rails";
import { afterEach, describe, expect, test, vi } from "vitest";
import { equal } from "../../src/values/equality/equal.js";

afterEach(() => void vi.useRealTimers());

const real = new Date(5000);
const builtBefore = CodecFactory.build(javascriptTypes);

// A test runner puts a class of its own in the place of Date.
describe.each<[string, () => unknown]>([
  ["useFakeTimers", () => vi.useFakeTimers()],
  ["setSystemTime", () => vi.setSystemTime(0)],
])("under %s", (_, fake) => {
  test.each<[string, () => any]>([
    ["javascriptTypes", () => CodecFactory.build(javascriptTypes)],
    ["a codec that was built before", () => builtBefore],
    ["a list with Date", () => CodecFactory.build([Date])],
    ["unlisted", () => CodecFactory.build(javascriptTypes, { unlisted: "plain" })],
    ["rubyTypes", () => CodecFactory.build(rubyTypes)],
    ...Object.entries({ MessagePack, RailsMessagePack, Yaml, Marshal, Plist, Bytepack, Jsonish }).map(
      ([name, coder]): any => [name, () => coder],
    ),
    ["a binary Plist", () => Plist.with({ format: "binary" })],
  ])("%s keeps dates", (_, build) => {
    const expected = build().dump([real, new Date(5000)]);
    fake();
    const { dump, load } = build();
    const dates = [real, new Date(5000)];
    expect(dump(dates)).toEqual(expected);
    expect(equal(load(expected), dates)).toBe(true);
  });

  test("a struct's field takes either Date", () => {
    const Before = TypedStruct("Before", { at: Date });
    fake();
    const During = TypedStruct("During", { at: Date });
    for (const Kind of [Before, During]) for (const at of [real, new Date(5000)]) expect(new Kind({ at }).at).toBe(at);
  });
});
