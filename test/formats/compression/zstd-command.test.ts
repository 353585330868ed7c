import { execFileSync, spawnSync } from "node:child_process";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { trainDictionary, UnpackError, Zstd } from "packrail";
import { describe, expect, test } from "vitest";
import { expectFailure } from "../../support/assertions.js";
import { scratchFolder } from "../../support/folders.js";
import { expectBytes, hasZstd, hasZstdDictionaries, noise, records } from "./support.js";

// `npm test` needs only Node. .ci/run installs the command and sets CI, so there its absence is a failure.
const hasCommand = Boolean(process.env.CI) || spawnSync("zstd", ["--version"]).status === 0;

const zstd = (input: Uint8Array | string, ...args: string[]) =>
  execFileSync("zstd", ["-q", ...args], { input, stdio: "pipe", maxBuffer: 2 ** 24 });

function saved(bytes: Uint8Array | string, folder = scratchFolder(), name = "file"): string {
  writeFileSync(join(folder, name), bytes);
  return join(folder, name);
}

function trainedByCommand(): Buffer {
  const folder = scratchFolder();
  const files = records(200).map((record, i) => saved(record, folder, String(i)));
  zstd("", "--train", "--maxdict=4096", "-o", join(folder, "dictionary"), ...files);
  return readFileSync(join(folder, "dictionary"));
}

const [record] = records(1, 5000);
const large = Buffer.concat([Buffer.from(records(2000).join("")), noise(140_000), new Uint8Array(300_000)]);

describe.skipIf(!hasCommand)("the zstd command", () => {
  test("uses a trained dictionary, at any level", () => {
    const file = saved(trainDictionary(records(200)));
    for (const level of ["-1", "-19"]) {
      const payload = zstd(record, level, "-D", file);
      expect(payload.length).toBeLessThan(zstd(record, level).length / 2);
      expectBytes(zstd(payload, "-d", "-D", file), record);
    }
  });

  test.skipIf(!hasZstd)("reads Zstd's frames, and writes frames that Zstd reads", () => {
    for (const data of ["", record, large]) {
      expectBytes(zstd(Zstd.dump(data), "-d"), data);
      for (const args of [[], ["--no-check"], ["--long"], ["--fast=5"]])
        expectBytes(Zstd.load(zstd(data, ...args)), data);
      // Only from a file does it know the size, and declare it.
      expectBytes(Zstd.load(zstd("", "-c", saved(data))), data);
    }
    expectBytes(Zstd.load(zstd("", "-c", saved("x"), saved("yz"))), "xyz");
  });

  test.skipIf(!hasZstdDictionaries).each([
    ["that it trained", trainedByCommand],
    ["from trainDictionary", () => trainDictionary(records(200))],
    ["of plain content", () => records(5).join("")],
  ])("agrees with Zstd on a dictionary %s", (_, make) => {
    const dictionary = make();
    const [file, coder] = [saved(dictionary), Zstd.with({ dictionary })];
    for (const data of ["", record, large]) {
      expectBytes(zstd(coder.dump(data), "-d", "-D", file), data);
      for (const args of [[], ["--no-dictID"]]) expectBytes(coder.load(zstd(data, "-D", file, ...args)), data);
    }
  });

  test.skipIf(!hasZstd)("and a DICTIONARY_MISSING error give the same id", () => {
    const payload = zstd(record, "-D", saved(trainedByCommand()));
    const [, id] = /DictID: (\d+)/.exec(String(zstd("", "-lvv", saved(payload))));
    const { message } = expectFailure(() => Zstd.load(payload), UnpackError, { code: "DICTIONARY_MISSING" });
    expect(message).toContain(`id is ${id};`);
  });
});
