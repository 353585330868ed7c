import { execFileSync } from "node:child_process";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { Lz4, trainDictionary } from "packrail";
import { expect, test } from "vitest";
import { expectBytes, noise, records } from "../formats/compression/support.js";
import { scratchFolder } from "../support/folders.js";

function saved(bytes: Uint8Array): string {
  const file = join(scratchFolder(), "file");
  writeFileSync(file, bytes);
  return file;
}

const lz4 = (input: Uint8Array, ...flags: string[]) =>
  execFileSync("lz4", ["-q", "-c", ...flags, saved(input)], { maxBuffer: 2 ** 26 });

const text = (count: number) => Buffer.from(records(count, 1000).join("\n"));
const dictionary = trainDictionary(records(300));
const contents = Object.entries({
  nothing: Buffer.alloc(0),
  "one record": text(1),
  "thirteen equal bytes": Buffer.alloc(13),
  "a page": text(2000),
  "several blocks, of text, noise and zeros": Buffer.concat([text(28_000), noise(4_500_000), Buffer.alloc(300_000)]),
});

test.each(contents)("the command reads %s", (_, content) => {
  expectBytes(lz4(Lz4.dump(content), "-d"), content);
  for (const each of [dictionary, text(1000)])
    expectBytes(lz4(Lz4.with({ dictionary: each }).dump(content), "-d", "-D", saved(each)), content);
});

const FLAGS = ["-1", "-4 -B4 -BD", "-B4 -BX", "-B5 --content-size", "--fast=9 --no-frame-crc", "-B1000 -BD -BX"];

test.each(contents)("the command's frames of %s load", (_, content) => {
  for (const flags of FLAGS) expectBytes(Lz4.load(lz4(content, ...flags.split(" "))), content);
  const coder = Lz4.with({ dictionary: noise(30_000), earlierDictionaries: [dictionary] });
  for (const blocks of ["-BD", "-BI"])
    expectBytes(coder.load(lz4(content, "-B4", blocks, "-D", saved(dictionary))), content);
});

test("a frame that names no size stops at maxBytes", () => {
  const frame = lz4(Buffer.alloc(200_000), "-B4");
  expect(Lz4.with({ limits: { maxBytes: 200_000 } }).load(frame)).toHaveLength(200_000);
  expect(() => Lz4.with({ limits: { maxBytes: 199_999 } }).load(frame)).toThrow(/maxBytes/);
});

test("what could load as other bytes is refused: a dictionary with neither name nor checksum, and the legacy layout", () => {
  const unnamed = lz4(text(1), "--no-frame-crc", "-D", saved(dictionary));
  expect(() => Lz4.with({ dictionary }).load(unnamed)).toThrow(/dictionary that it does not name/);
  expect(() => Lz4.load(lz4(text(1), "-l"))).toThrow(/legacy layout/);
});
