import fc from "fast-check";
import { PackError, UnpackError, Yaml } from "packrail";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { doublingLists, expectFailure, expectSame } from "../../support/assertions.js";
import { vectors } from "../../support/vectors.js";
import { awkwardText } from "./arbitraries.js";
import { LIBYAML_TEXTS } from "./libyaml-texts.js";

test.each(LIBYAML_TEXTS)("reads %j as Psych does", (yaml, value) => {
  expectSame(Yaml.load(yaml), value);
});

test.each(["LOG_TOKENS", "LOG_STREAM"])("prints nothing when %s is set, and leaves it set", (name) => {
  const printers = [vi.spyOn(console, "log"), vi.spyOn(console, "dir")];
  vi.stubEnv(name, "yes");
  onTestFinished(() => {
    vi.unstubAllEnvs();
    vi.restoreAllMocks();
  });
  expect(Yaml.load("key: private")).toEqual({ key: "private" });
  expectFailure(() => Yaml.load("key: [private"), UnpackError);
  for (const printer of printers) expect(printer).not.toHaveBeenCalled();
  expect(process.env[name]).toBe("yes");
});

describe("files as people save them", () => {
  const clean = "# Menu\n\nname: crème 😀\nnote: |\n  one\n\n  two\nlong: 'a\n  b'\nlist: [1,\n  2]\n";
  const value = { name: "crème 😀", note: "one\n\ntwo\n", long: "a b", list: [1, 2] };
  const encodings = {
    text: (text: string) => text,
    "UTF-8": (text: string) => Buffer.from(text),
    "an ArrayBuffer": (text: string) => new TextEncoder().encode(text).buffer,
    "UTF-16LE": (text: string) => Buffer.from(text, "utf16le"),
    "UTF-16BE": (text: string) => Buffer.from(text, "utf16le").swap16(),
  };

  test.each(Object.keys(encodings))("%s, with any line ending, with and without a mark", (name) => {
    for (const mark of ["", "\ufeff"]) {
      for (const ending of ["\n", "\r\n", "\r"]) {
        expectSame(Yaml.load(encodings[name](mark + clean.replaceAll("\n", ending))), value);
      }
    }
  });

  test.each([Buffer.from("a: crème", "latin1"), "a: \ud800", "a\0:\0 \0"])(
    "invalid text names the encoding",
    (payload) => {
      expect(expectFailure(() => Yaml.load(payload), UnpackError).message).toContain("encoding");
    },
  );
});

test.each([
  ["a: 1\nsecret: b: c\n", "line 2, column 9"],
  ["a: 1\r\n\r\n# note\r\nb: @secret\r\n", "line 4, column 4"],
  ['a:\n  - "secret\\q"\n', "line 2, column 12"],
  ["a:\n\t- secret\n", "line 2, column 1"],
  ["? a: 1\n secret: 2\n", "line 2, column 2"],
  ["?\n   - a\n  - secret\n: 1\n", "line 3, column 3"],
  ["- &a:secret\n", "line 1, column 5"],
  ["a: 'secret\n", "line 2, column 1"],
  ["a: [secret\n", "line 2, column 1"],
  ["a: *secret\n", "line 1, column 4"],
  ["a: secret\x07\n", "line 1, column 10"],
  ['a: "secret\\ud800"\n', "line 1, column 4"],
  ["a: 1\n---\nsecret: 2\n", "line 2, column 1"],
  ["a: 1\n... secret\n", "line 2, column 5"],
  ["... secret\n", "line 1, column 5"],
  ["a: !binary secret!\n", "line 1, column 12"],
  ["a: !ruby/object:BigDecimal secret\n", "line 1, column 28"],
  ["a: !ruby/object:Rational\n  numerator: 1\n  denominator: 0\n", "line 2, column 3"],
  ["&a\n<<: *a\n", "line 2, column 5"],
])("%j fails at %s, without being quoted", (yaml, place) => {
  const { message } = expectFailure(() => Yaml.load(yaml), UnpackError, { code: "MALFORMED" });
  expect(message).toContain(place);
  expect(message).not.toContain("secret");
});

test("damaged text gives a value or an error of our own", () => {
  const texts = [...vectors("values"), ...vectors("psych-reads")].flatMap((row) => row.yaml ?? []);
  const seeds = fc.constantFrom(...texts, ...LIBYAML_TEXTS.map(([yaml]) => yaml));
  const property = fc.property(seeds, fc.nat(), fc.nat(9), fc.oneof(awkwardText, seeds), (seed, at, cut, insert) => {
    const start = at % (seed.length + 1);
    try {
      Yaml.load(seed.slice(0, start) + insert + seed.slice(start + cut));
    } catch (error: any) {
      expect(error).toBeInstanceOf(UnpackError);
      expect(error.code).not.toBe("FOREIGN_ERROR");
    }
  });
  fc.assert(property, { numRuns: 3000 });
});

describe("limits", () => {
  const nested = (depth: number, wrap: (inner: unknown) => unknown) =>
    Array.from({ length: depth }).reduce(wrap, "leaf");
  const lines = (count: number, line: (i: number) => string) =>
    Array.from({ length: count }, (_, i) => line(i)).join("\n");

  test.each([(inner) => [inner], (inner) => ({ a: inner })])("512 levels pass, and 513 do not", (wrap) => {
    expectSame(Yaml.load(Yaml.dump(nested(512, wrap))), nested(512, wrap));
    expectFailure(() => Yaml.dump(nested(513, wrap)), PackError, { code: "TOO_DEEP" });
    const deeper = Yaml.with({ limits: { maxDepth: 513 } }).dump(nested(513, wrap));
    expectFailure(() => Yaml.load(deeper), UnpackError, { code: "TOO_DEEP" });
  });

  test.each(["[", "{a: ", "- ", "? ", "[a: "])("%j without end is refused, whatever the limit", (opening) => {
    expectFailure(() => Yaml.load(opening.repeat(1e6)), UnpackError, { code: "TOO_DEEP" });
    const unlimited = Yaml.with({ limits: { maxDepth: 1e9 } });
    expectFailure(() => unlimited.load(opening.repeat(30_000)), UnpackError, { code: "TOO_DEEP" });
  });

  test("lists that double stay shared, or are refused", () => {
    const yaml = Yaml.dump(doublingLists(30));
    expect(yaml.length).toBeLessThan(5000);
    const loaded: any = Yaml.load(yaml);
    expect(loaded[0]).toBe(loaded[1]);
    expectFailure(() => Yaml.with({ aliases: false }).dump(loaded), PackError, { code: "TOO_LARGE" });
  });

  test("a long scalar that repeats gets an anchor once the output is large", () => {
    const value = Array(5000).fill("\t".repeat(100_000));
    const yaml = Yaml.dump(value);
    expect(yaml.length).toBeLessThan(5e6);
    expect(new Set(Yaml.load(yaml) as string[])).toEqual(new Set(value));
  });

  test("without aliases, a long key or symbol that repeats is refused", () => {
    const long = "\t".repeat(100_000);
    for (const item of [{ [long]: 1 }, Symbol.for(long)]) {
      expectFailure(() => Yaml.with({ aliases: false }).dump(Array(5000).fill(item)), PackError, { code: "TOO_LARGE" });
    }
  });

  test("200 merges of a small map load", () => {
    const loaded: any = Yaml.load(`base: &b { a: 1, b: 2 }\n${lines(200, (i) => `k${i}: { <<: *b, b: ${i} }`)}`);
    expect(loaded.k199).toEqual({ a: 1, b: 199 });
  });

  const wide = `{ ${lines(2000, (i) => `k${i}: 1,`)} }`;
  const digits = "9".repeat(20_000);
  test.each([
    ["merges", wide, "{ <<: *a }"],
    ["sets", wide, "!ruby/object:Set { hash: *a }"],
    ["hashes with variables", wide, "!ruby/hash-with-ivars { elements: *a }"],
    ["fractions", digits, "!ruby/object:Rational { numerator: *a, denominator: 7 }"],
    ["complex numbers", `'${digits}'`, "!ruby/object:Complex { real: *a, image: 1 }"],
    ["names", `'@${digits}'`, "!ruby/struct:A { *a : 1 }"],
  ])("%s cannot multiply what an alias names", (_, anchored, use) => {
    const yaml = `- &a ${anchored}\n${lines(2000, () => `- ${use}`)}`;
    expectFailure(() => Yaml.load(yaml), UnpackError, { code: "TOO_LARGE" });
  });

  test("huge numbers and tag prefixes are refused", () => {
    for (const yaml of ["9".repeat(1e6), `0x${"f".repeat(1e6)}`, `${"9".repeat(1e6)}:00`]) {
      expectFailure(() => Yaml.load(yaml), UnpackError, { code: "TOO_LARGE" });
    }
    expectFailure(() => Yaml.load("!ruby/object:BigDecimal 9:1e999999999"), UnpackError);
    expectFailure(() => Yaml.load(`%TAG ! ${"a".repeat(1000)}\n--- !b c`), UnpackError);
  });

  test("many keys, aliases and comments load", () => {
    const loaded: any = Yaml.load(lines(20_000, (i) => `# note\n\na${i}: &a${i} ${i}\nb${i}: *a${i}`));
    expect(loaded.b19999).toBe(19_999);
  });

  test("maxBytes counts UTF-8", () => {
    const coder = Yaml.with({ limits: { maxBytes: 9 } });
    expect(coder.dump("éé")).toBe("--- éé\n");
    expectFailure(() => coder.dump("ééa"), PackError, { code: "TOO_LARGE" });
  });
});
