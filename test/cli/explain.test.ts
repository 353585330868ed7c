import * as root from "packrail";
import { Bytepack } from "packrail/bytepack";
import { Jsonish } from "packrail/jsonish";
import { Marshal } from "packrail/marshal";
import { Plist } from "packrail/plist";
import * as rails from "packrail/rails";
import { expect, test } from "vitest";
import { programFor } from "../../src/cli/code/program.js";
import { explain } from "../../src/cli/explain/explain.js";
import { expectSame } from "../support/assertions.js";
import { fromHex, valueFrom, vectors } from "../support/vectors.js";

const scope = { ...root, ...rails, Bytepack, Jsonish, Marshal, Plist };
const evaluate = (code: string) => new Function(...Object.keys(scope), `return ${code}`)(...Object.values(scope));
function printedCoder(bytes: Uint8Array) {
  const { code } = programFor([{ label: "", bytes, path: explain(bytes).steps }]);
  return evaluate(String(code).split("const coder = ")[1]);
}

const value = { name: "é".repeat(600), list: [1, 2.5] };

test.each([
  ["Json", "JSON"],
  ["Yaml", "YAML"],
  ["Marshal", "Marshal"],
  ["MessagePack", "MessagePack"],
  ["RailsMessagePack", "Rails' MessagePack"],
  ["Bytepack", "bytepack"],
  ["Plist", "XML property list"],
  ['Plist.with({ format: "binary" })', "Binary property list"],
  ['Plist.with({ format: "ascii" })', "Property list"],
  ["chain(Json, Gzip)", "gzip, JSON"],
  ["new SingleBytePrefixVersion(200, { 200: Yaml })", "Version prefix, YAML"],
  ["new CommentPrefixVersion(3, { 3: chain(Marshal, Zlib) })", "Comment prefix, zlib, Marshal"],
  [
    "new SingleBytePrefixVersion(1, { 1: chain(MessagePack, new ConditionalCompressor(Zlib, 10)) })",
    "Version prefix, Compression flag, zlib, MessagePack",
  ],
  [
    "new SingleBytePrefixVersion(2, { 2: chain(Json, new ConditionalCompressor(Zlib, null)) })",
    "Version prefix, Compression flag, JSON",
  ],
])("peels %s, and its code reads it", (code, layers) => {
  const payload = Buffer.from(evaluate(code).dump(value));
  const found = explain(payload);
  expect(found.layers.map((layer) => layer.name).join(", ")).toBe(layers);
  expect([found.value, printedCoder(payload).load(payload)]).toEqual([value, value]);
});

test("peels the cache entries that Ruby wrote", () => {
  for (const row of [...vectors("cache-entries"), ...vectors("cache-entries-6.1")]) {
    // A bare array of one value is just that.
    if (row.format.startsWith("chain") && row.expiresAt === null && row.version === null) continue;
    const found = explain(fromHex(row.payload));
    expect(found.entry).toEqual({ expiresAt: row.expiresAt, version: row.version });
    for (const loaded of [found.value, printedCoder(fromHex(row.payload)).load(fromHex(row.payload)).value])
      expectSame(loaded, valueFrom(row.value));
  }
});

test("broken JSON is damage, not YAML", () => {
  for (const text of ['{"a": 1,}', '["caf\xe9"]'])
    expect(explain(Buffer.from(text, "latin1"))).toMatchObject({
      layers: [{ name: "JSON" }],
      damage: expect.anything(),
    });
});
