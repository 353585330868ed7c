import { readFileSync } from "node:fs";
import { inflateSync } from "node:zlib";
import { CodecFactory, javascriptTypes } from "packrail";
import { expect, test } from "vitest";
import { equal } from "../../src/values/equality/equal.js";
import { expectSame } from "../support/assertions.js";
import { fromHex, toHex } from "../support/vectors.js";
import { written } from "./written.js";

/** What released code wrote. Rows are only ever added. */
const released = JSON.parse(readFileSync(new URL("../fixtures/released.json", import.meta.url), "utf8"));

test("every case has a fixture", () => expect(Object.keys(released)).toEqual(Object.keys(written)));

test.each(Object.entries(written))("%s still opens, and is still written the same", (name, [coder, value]) => {
  const payload = Buffer.from(released[name], "hex");
  const now = Buffer.from(coder.dump(value));
  expect([payload, now].map((bytes) => equal(coder.load(bytes), value))).toEqual([true, true]);
  // A compressed stream's bytes depend on the zlib that Node was built with, and a ciphertext's on its nonce.
  if (!/^(compressed|random)/.test(name)) expect(toHex(now)).toBe(released[name]);
  else if (name.endsWith("compact"))
    expect([now[0], inflateSync(now.subarray(1))]).toEqual([1, inflateSync(payload.subarray(1))]);
});

// Spelt out from the layouts in the docs.
test.each<[unknown, string]>([
  [new Map([["k", 1]]), "d6 40 81a16b01"],
  [/a/g, "d6 41 a161 a167"],
  [new URL("a:b"), "c703 42 613a62"],
  [Uint8Array.of(1, 2).buffer, "d5 43 0102"],
  [Int8Array.of(-1), "d4 44 ff"],
  [Uint8ClampedArray.of(255), "d4 45 ff"],
  [Int16Array.of(-2), "d5 46 feff"],
  [Uint16Array.of(1), "d5 47 0100"],
  [Int32Array.of(-2), "d6 48 feffffff"],
  [Uint32Array.of(1), "d6 49 01000000"],
  [Float32Array.of(1), "d6 4a 0000803f"],
  [Float64Array.of(1), "d7 4b 000000000000f03f"],
  [BigInt64Array.of(-2n), "d7 4c feffffffffffffff"],
  [BigUint64Array.of(1n), "d7 4d 0100000000000000"],
])("the project's own code for %o", (value, hex) => {
  const codec = CodecFactory.build(javascriptTypes);
  expect(toHex(codec.dump(value))).toBe(hex.replaceAll(" ", ""));
  expectSame(codec.load(fromHex(hex)), value);
});
