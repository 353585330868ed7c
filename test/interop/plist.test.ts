import { execFileSync } from "node:child_process";
import { existsSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import fc from "fast-check";
import { Float, Time, UnpackError, UnsupportedCodec } from "packrail";
import { Plist, Uid } from "packrail/plist";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { isForbiddenInXml, keyedArchive, wholeSeconds } from "../formats/plist/samples.js";
import { bytes, text, treeOf } from "../support/arbitraries.js";
import { expectFailure, expectSame } from "../support/assertions.js";
import { identitiesOf, linkedRows } from "../support/large-values.js";
import { publicFile } from "../support/vectors.js";

const folder = mkdtempSync(join(tmpdir(), "plist-"));
afterAll(() => rmSync(folder, { recursive: true }));

/** Runs a program in the scratch folder, where `input` is the file "in", and returns what it prints. */
function run(program: string, parameters: string[], input: string | Uint8Array = ""): Buffer {
  writeFileSync(join(folder, "in"), input);
  const env = { ...process.env, TZ: "UTC" };
  return execFileSync(program, parameters, { cwd: folder, env, stdio: "pipe", maxBuffer: 2 ** 28 });
}

const xml = Plist.with({ exact: true });
const binary = xml.with({ format: "binary" });
const ascii = xml.with({ format: "ascii" });
const { load } = Plist.with({ exact: true, sortKeys: true });

/** What plist.py builds in Python. */
const sample = {
  text: ["", " a <b> & 'c' \"d\" ", "Crème 日本語 😀", "one\n\ttwo", "\\U0041"],
  integers: [0, 255, 256, 65_536, 2 ** 32, -300, 2n ** 53n + 1n, -(2n ** 63n), 2n ** 64n - 1n],
  reals: [0.1, new Float(2), -1.5],
  flags: [true, false],
  dates: [Time.at(1_709_210_096), Time.at(-62_135_596_800)],
  data: [new Uint8Array(0), Uint8Array.of(255, 0, 128)],
  empty: [[], {}],
};

/** Seeded trees of these leaves and the usual ones, less those with a character that the other program cannot take. */
function randomTrees(leaves: fc.Arbitrary<unknown>[], isUnfit: (char: string) => boolean): unknown[] {
  const fits = (value: any): boolean =>
    typeof value === "string"
      ? ![...value].some(isUnfit)
      : value instanceof Uint8Array || Object.entries(value).flat().every(fits);
  const tree = treeOf([fc.boolean(), fc.maxSafeInteger(), text, bytes, wholeSeconds, ...leaves]);
  return fc.sample(tree.filter(fits), 400);
}

const real = fc.double().map((value) => (Number.isInteger(value) && value !== 0 ? new Float(value) : value || 0.5));

describe("Python's plistlib", () => {
  const script = fileURLToPath(new URL("plist.py", import.meta.url));
  const python = (action: string, flavour: string, input?: string | Uint8Array) =>
    run("python3", [script, action, flavour], input);

  test("writes the same XML, and it loads", () => {
    const written = python("sample", "xml").toString();
    expect(xml.dump(sample)).toBe(written);
    expectSame(load(written), sample);
  });

  test("writes the same binary list, and it loads", () => {
    const value = { ...sample, binary: [new Uid(300), Time.at(1_709_210_096, 123_456_000), "\0\x01\r\n"] };
    const written = python("sample", "binary");
    expectSame(binary.dump(value), written);
    expectSame(load(written), value);
  });

  test("rewrites a large list with the same objects shared", () => {
    const rows = linkedRows(20_000);
    const rewritten = python("convert", "binary", binary.dump(rows));
    expect(rewritten.equals(binary.dump(rows))).toBe(true);
    expectSame(identitiesOf(load(rewritten)), identitiesOf(rows));
  });

  test("converts each flavour to the other", () => {
    const trees = [...randomTrees([real], (char) => isForbiddenInXml(char) || char === "\r"), Infinity, Number.NaN];
    expectSame(load(python("convert", "binary", xml.dump(trees))), trees);
    expectSame(load(python("convert", "xml", binary.dump(trees))), trees);
  });

  test("reads carriage returns, formatting options, archives and long lists", () => {
    const value = ["a\r\nb\r", new Uint8Array(99)];
    const formatted = xml.with({ indentUnit: "", initialIndent: " ", base64Width: 8, base64Indent: false });
    expectSame(load(python("convert", "binary", formatted.dump(value))), value);
    const long = [keyedArchive, Array.from({ length: 70_000 }, (_, i) => i)];
    expectSame(python("convert", "binary", binary.dump(long)), binary.dump(long));
  });
});

describe("libplist's plistutil", () => {
  const plistutil = (format: string, input: string | Uint8Array) => run("plistutil", ["-i", "in", "-f", format], input);
  const value = [sample, -Infinity, Number.NaN, randomTrees([real], (char) => isForbiddenInXml(char) || char === "\r")];

  test("turns XML into a binary list", () => expectSame(load(plistutil("bin", xml.dump(value))), value));

  test("turns a binary list into XML", () => expectSame(load(plistutil("xml", binary.dump(value))), value));

  test("spells a keyed archive's UIDs the same way in XML", () => {
    expect(plistutil("xml", binary.dump(keyedArchive)).toString()).toBe(xml.dump(keyedArchive));
  });

  test("exchanges control characters", () => {
    expectSame(load(plistutil("xml", binary.dump(["a\x01\x1b"]))), ["a\x01\x1b"]);
    expectSame(load(plistutil("bin", xml.with({ xmlVersion: "1.1" }).dump(["a\x01\r"]))), ["a\x01\r"]);
  });
});

describe("GNUstep's plser", () => {
  const plser = (format: string, input: string | Uint8Array) =>
    run("plser", ["-Format", `NSPropertyList${format}`, "in"], input);
  /** Keeps the public identifier, and leaves the other program no address to look up. */
  const local = (document: string) => document.replace(/"http:[^"]*"/, '"plist.dtd"');
  // GNUstep has no 128-bit integers, and prints only 16 digits of a real.
  const common = { ...sample, integers: sample.integers.slice(0, -1) };
  const value = [
    common,
    keyedArchive,
    "\x01\r\n",
    -Infinity,
    randomTrees([], (char) => "\0\ufeff\ufffe\uffff".includes(char)),
  ];

  test.each([
    ["ASCII", () => ascii.dump(value)],
    ["ASCII in UTF-8", () => ascii.with({ encodingComment: true }).dump(value)],
    ["XML with its DTD", () => local(xml.with({ gnuDtd: true }).dump(value))],
    ["a binary list", () => binary.dump(value)],
  ])("reads %s, and its own ASCII loads", (_, dump) => expectSame(load(plser("GNUstepFormat", dump())), value));

  test("its XML loads under gnuDtd", () => {
    const plain = { ...common, text: ["Crème 😀 \x01 <&>"] };
    const written = plser("XMLFormat_v1_0", ascii.dump(plain));
    expectSame(xml.with({ gnuDtd: true }).load(written), plain);
  });

  test("its binary list loads", () => {
    expectSame(load(plser("BinaryFormat_v1_0", ascii.dump(common))), common);
  });

  test("exchanges plain OpenStep, and reads an offset", () => {
    const plain = { text: sample.text, data: sample.data, "/bare": ["$a_b.c", "12"] };
    expectSame(load(plser("OpenStepFormat", ascii.with({ gnuExtension: false }).dump(plain))), plain);
    expectSame(load(plser("GNUstepFormat", ascii.dump([Time.at(1e9, 0, -12_600)]))), [Time.at(1e9)]);
  });

  test("sfparse counts the entries of a .strings file", () => {
    const strings = ascii.with({ wrap: false }).dump({ "Good morning": "Bonjour", cafe: 'café "noir"' });
    expect(run("sh", ["-c", "sfparse in 2>&1"], strings).toString()).toContain("seems ok (2 entries)");
  });

  test.skipIf(!existsSync(publicFile("project.pbxproj")))("reads an Xcode project that was written again", () => {
    const project = load(readFileSync(publicFile("project.pbxproj")));
    const written = ascii.with({ gnuExtension: false, encodingComment: true }).dump(project);
    expectSame(load(plser("XMLFormat_v1_0", written)), project);
  });
});

describe("envelopes from openssl cms", () => {
  // Long enough that a streamed envelope has it in several pieces.
  const profile = { Name: "Crème 😀", DeveloperCertificates: [new Uint8Array(9000).fill(7)], Created: Time.at(1e9) };
  const openssl = (line: string, input?: string | Uint8Array) => run("openssl", line.split(" "), input);
  const sign = (flags: string, input: string | Uint8Array = xml.dump(profile)) =>
    openssl(`cms -sign -in in -signer cert.pem -inkey key.pem ${flags}`, input);

  beforeAll(() => {
    openssl("req -x509 -newkey rsa:2048 -nodes -subj /CN=Test -keyout key.pem -out cert.pem");
  });

  test.each([
    "-binary -outform DER",
    "-binary -outform DER -stream",
    "-outform DER",
    "-binary -outform PEM",
    "-binary -outform SMIME",
    "-outform SMIME -stream -crlfeol",
  ])("%s", (flags) => expectSame(load(sign(`-nodetach ${flags}`)), profile));

  test("a streamed envelope has indefinite lengths, and may hold a binary list", () => {
    const envelope = sign("-nodetach -binary -outform DER -stream", binary.dump(profile));
    expect(envelope[1]).toBe(0x80);
    expectSame(load(envelope), profile);
  });

  test("the signature is not verified", () => {
    const envelope = sign("-nodetach -binary -outform DER");
    envelope.write("Changed", envelope.indexOf("Created"));
    expect(load(envelope)).toHaveProperty("Changed");
  });

  test("detached signatures and encrypted envelopes are refused", () => {
    expect(expectFailure(() => load(sign("-outform DER")), UnpackError).message).toContain("no content");
    expectFailure(() => load(sign("-outform SMIME")), UnsupportedCodec);
    expectFailure(() => load(openssl("cms -encrypt -in in -outform DER cert.pem", "(a)")), UnsupportedCodec);
  });
});
