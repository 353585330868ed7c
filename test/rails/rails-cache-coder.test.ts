import { EncodedString } from "packrail";
import { CacheEntry, RailsCacheCoder, RubyText } from "packrail/rails";
import { expect, test } from "vitest";
import { expectSame } from "../support/assertions.js";
import { fromHex, toHex } from "../support/vectors.js";

test("rails goes to MessagePack", () => {
  const entry = new CacheEntry(new RubyText("IPAddr", "::1"));
  const written = (rails) => toHex(RailsCacheCoder.with({ serializer: "message_pack", rails }).dump(entry));
  expect(written(7.1)).toMatch(/cc80c7030e3a3a31$/);
  expect(written(8.0)).toMatch(/cc80d60ea33a3a31$/);
});

test("rails picks a format that the version reads", () => {
  const heads = [6.1, 7.0, 7.1, 8.2].map((rails) => toHex(RailsCacheCoder.with({ rails }).dump(new CacheEntry(1))));
  expect(heads.map((hex) => hex.slice(0, 4))).toEqual(["0408", "0004", "0011", "0011"]);
  expect(() => RailsCacheCoder.with({ rails: 7.0, format: 7.1 })).toThrow("Rails 7.0 cannot read format 7.1");
  for (const rails of [5.2, "7.1" as any]) expect(() => RailsCacheCoder.with({ rails })).toThrow(RangeError);
});

test("exact keeps the encoding of a string that is not valid in it", () => {
  const exact = RailsCacheCoder.with({ exact: true });
  const payload = fromHex("0011 02 000000000000f0bf ffffffff 61ff");
  expectSame(RailsCacheCoder.load(payload).value, fromHex("61ff"));
  expectSame(exact.load(exact.dump(exact.load(payload))).value, new EncodedString("UTF-8", fromHex("61ff")));
});
