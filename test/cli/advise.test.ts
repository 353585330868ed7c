import { randomBytes } from "node:crypto";
import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { CodecFactory, javascriptTypes, Zlib } from "packrail";
import { keyvOptions } from "packrail/adapters";
import { Marshal } from "packrail/marshal";
import { expect, test } from "vitest";
import { scratchFolder } from "../support/folders.js";
import { toHex } from "../support/vectors.js";
import { fileOf, hasZstd, packrail, user } from "./support.js";

const linesOf = (count: number, line: (i: number) => unknown) =>
  Array.from({ length: count }, (_, i) => JSON.stringify(line(i))).join("\n");
const advised = async (lines: string, ...args: string[]) =>
  JSON.parse((await packrail(["advise", "--lines", "--json", ...args], lines)).out);

test("plain JSON gets JavaScript's types beside it, and the saving for a million entries", async () => {
  // 14 bytes of JSON are 10 of MessagePack, and one for the version.
  const { out } = await packrail("advise", '{"name":"Ann"}');
  expect(out).toMatch(/As stored +14.0 MB\n +As recommended +11.0 MB +saves 3.0 MB \(21%\)/);
  expect(out).toContain("{ 0: Json, 1: CodecFactory.build(javascriptTypes) }, { unprefixed: 0 }");
  expect(out).toMatch(/at least 16 samples.*writes bytes, not text/s);
});

test("Ruby's values rule formats out, and large ones are compressed", async () => {
  const sample = (id: number) => toHex(Marshal.dump({ id, tags: new Set(["a"]), text: "lorem ipsum ".repeat(100) }));
  const { samples, trials, recommended } = await advised([1, 2, 3].map(sample).join("\n"));
  const names = (survives: boolean) => trials.filter((trial) => trial.survives === survives).map(({ name }) => name);
  expect([samples, names(false)]).toEqual([3, ["Json", "MessagePack"]]);
  expect([/Zlib/, /Brotli/, /Zstd/].map((name) => name.test(names(true).join()))).toEqual([true, true, hasZstd]);
  expect(recommended).toMatchObject({
    threshold: 1024,
    code: expect.stringMatching(/ConditionalCompressor\(Z\w+, 1024\)/),
  });
});

test("a line in no format, such as a title, is pointed out", async () => {
  expect((await packrail("advise --lines", "Exported today\n[1]")).error).toMatch(/line 1 .* counts as a string/);
});

test("a codec that is already in use stays, if a change would save nothing", async () => {
  const { recommended, bytesPerMillion } = await advised(keyvOptions().serialize({ value: user(1) }));
  expect(recommended).toMatchObject({ name: "the stored format", code: expect.stringMatching(/keyvOptions\(\);$/) });
  expect(bytesPerMillion.recommended).toBe(bytesPerMillion.stored);
});

test("a saved dictionary saves about what was promised, on new entries", async () => {
  const file = join(scratchFolder(), "users.dict");
  const { recommended, bytesPerMillion } = await advised(linesOf(100, user), "--save-dictionary", file);
  expect(recommended.name).toBe("javascriptTypes codec + Zlib + dictionary");
  const compressor = Zlib.with({ dictionary: readFileSync(file) });
  const { dump } = CodecFactory.build(javascriptTypes);
  const fresh = Array.from({ length: 100 }, (_, i) => compressor.dump(dump(user(100 + i))).length + 1);
  expect((fresh.reduce((a, b) => a + b) * 1e4) / bytesPerMillion.recommended).toBeCloseTo(1, 0.5);
});

test("a dictionary gets no credit for the samples that it was trained on", async () => {
  // Each token is in two samples of the same half, so a dictionary that had seen them would hold them all.
  const tokens = Array.from({ length: 20 }, () => randomBytes(60).toString("base64"));
  const { trials, bytesPerMillion } = await advised(linesOf(40, (i) => ({ token: tokens[i % 20] })));
  expect(trials.find(({ name }) => name.endsWith("Zlib + dictionary")).bytes).toBeGreaterThan(40 * 60);
  expect(bytesPerMillion.withDictionary ?? Infinity).toBeGreaterThan(60e6);
});

test("no dictionary is written over a file, or from too few samples", async () => {
  const [kept, absent] = [fileOf("in use"), join(scratchFolder(), "new.dict")];
  expect((await packrail(["advise", "-l", "--save-dictionary", kept], linesOf(20, user))).error).toContain("exists");
  expect((await packrail(["advise", "--save-dictionary", absent], "[1]")).error).toContain("at least 16 samples");
  expect([readFileSync(kept, "utf8"), existsSync(absent)]).toEqual(["in use", false]);
});
