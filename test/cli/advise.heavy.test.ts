import { randomBytes } from "node:crypto";
import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { Compact, Zlib } from "packrail";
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

test("plain JSON gets Compact beside it, and the saving for a million entries", async () => {
  // The new payload has one more byte, for its version.
  const size = Compact.dump(user(1)).length + 1;
  const { out } = await packrail("advise", JSON.stringify(user(1)));
  expect(out).toMatch(new RegExp(`As stored +113.0 MB\n +As recommended +${size}.0 MB +saves ${113 - size}.0 MB`));
  expect(out).toContain("{ 0: Json, 1: Compact }, { unprefixed: 0 }");
  expect(out).toMatch(/at least 16 samples.*writes bytes, not text.*--keep-json.*Only JavaScript/s);
});

const page = (n: number) =>
  Array.from({ length: 40 }, (_, i) => ({ id: i, text: `Order ${n}-${i} is on its way to you` }));

test("large values get Lz4, unless they would then grow", async () => {
  const pages = [1, 2, 3].map((n) => JSON.stringify(page(n)));
  expect((await advised(pages.join("\n"))).recommended.name).toBe("Compact + Lz4");
  const compressed = pages.map((text) => toHex(Zlib.dump(text)));
  expect((await advised(compressed.join("\n"))).recommended.name).toMatch(/^Compact \+ Z/);
});

test("a slow compressor is recommended where it saves far more", async () => {
  const digits = () => Array.from(randomBytes(3000), (byte) => byte % 2).join("");
  expect((await advised(linesOf(3, () => ({ digits: digits() })))).recommended.name).toMatch(/^Compact \+ Z/);
});

test("data that must stay JSON gets RichJson, with no version", async () => {
  const { recommended, bytesPerMillion } = await advised(linesOf(20, user), "--keep-json");
  expect(recommended.code).toBe('import { RichJson } from "packrail";\nconst coder = RichJson;');
  expect(bytesPerMillion).toEqual({ stored: bytesPerMillion.stored, recommended: bytesPerMillion.stored });
  expect((await packrail("advise --keep-json --save-dictionary new.dict", "[1]")).status).toBe(2);
});

test("a whole number with a point does not rule JavaScript's formats out", async () => {
  expect((await advised('{"price": 5.0}')).recommended.name).toBe("Compact");
  expect((await advised('{"price": 5.0}', "--keep-json")).recommended.name).toBe("RichJson");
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
  expect(recommended.name).toBe("Compact + dictionary");
  const { dump } = Compact.with({ dictionary: readFileSync(file) });
  const fresh = Array.from({ length: 100 }, (_, i) => dump(user(100 + i)).length + 1);
  expect((fresh.reduce((a, b) => a + b) * 1e4) / bytesPerMillion.recommended).toBeCloseTo(1, 0.5);
});

test("a dictionary gets no credit for the samples that it was trained on", async () => {
  // Each token is in two samples of the same half, so a dictionary that had seen them would hold them all.
  const tokens = Array.from({ length: 20 }, () => randomBytes(60).toString("base64"));
  const { trials, bytesPerMillion } = await advised(linesOf(40, (i) => ({ token: tokens[i % 20] })));
  expect(trials.find(({ name }) => name.endsWith("Zlib + dictionary")).bytes).toBeGreaterThan(40 * 60);
  expect(trials.find(({ name }) => name === "Compact + dictionary").bytes).toBeGreaterThan(40 * 60);
  expect(bytesPerMillion.withDictionary ?? Infinity).toBeGreaterThan(60e6);
});

test("no dictionary is written over a file, or from too few samples", async () => {
  const [kept, absent] = [fileOf("in use"), join(scratchFolder(), "new.dict")];
  expect((await packrail(["advise", "-l", "--save-dictionary", kept], linesOf(20, user))).error).toContain("exists");
  expect((await packrail(["advise", "--save-dictionary", absent], "[1]")).error).toContain("at least 16 samples");
  expect([readFileSync(kept, "utf8"), existsSync(absent)]).toEqual(["in use", false]);
});
