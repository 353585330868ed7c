import { Float, Json, MessagePack, Yaml } from "packrail";
import { Plist } from "packrail/plist";
import { RailsMessagePack } from "packrail/rails";
import { expect, test } from "vitest";
import { equal } from "../../src/values/equality/equal.js";
import { fromHex } from "../support/vectors.js";

// Inputs that the fuzzer found, each with the value that it must load as, and come back as.
test.each<[string, any, string | Uint8Array, unknown, exact?: boolean]>([
  ["a bare -0", Json, "-0", new Float(-0)],
  ["a small integer in the large form", RailsMessagePack, fromHex("cc80c70901010000000100000000"), -1],
  // `exact` refuses these three, since a load discards the earlier value.
  ["a repeated numeric key in a list", Plist.with({ format: "binary" }), "3=a;b=c;3=d;", { 3: "d", b: "c" }, false],
  ["a repeated numeric key in a map", MessagePack, fromHex("83a13301a16202a13303"), { 3: 3, b: 2 }, false],
  ["a set with two tables", Yaml, "--- !ruby/object:Set\nhash:\n  1: true\nhash:\n  2: true\n", new Set([2]), false],
])("%s", (_, format, payload, value, exact = true) => {
  const { dump, load } = format.with({ exact });
  expect([equal(load(payload), value), equal(load(dump(load(payload))), value)]).toEqual([true, true]);
});
