import { Float, Json, Yaml } from "packrail";
import { RailsMessagePack } from "packrail/rails";
import { expect, test } from "vitest";
import { equal } from "../../src/values/equal.js";
import { fromHex } from "../support/vectors.js";

// Inputs that the fuzzer found, each with the value that it must load as, and come back as.
test.each<[string, any, string | Uint8Array, unknown]>([
  ["a bare -0", Json, "-0", new Float(-0)],
  ["a small integer in the large form", RailsMessagePack, fromHex("cc80c70901010000000100000000"), -1],
  ["a set with two tables", Yaml, "--- !ruby/object:Set\nhash:\n  1: true\nhash:\n  2: true\n", new Set([2])],
])("%s", (_, format, payload, value) => {
  const { dump, load } = format.with({ exact: true });
  expect([equal(load(payload), value), equal(load(dump(load(payload))), value)]).toEqual([true, true]);
});
